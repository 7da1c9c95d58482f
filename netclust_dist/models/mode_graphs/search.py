"""A start for `cer`: the best partition, as a set partitioning problem.

The log posterior is a sum over clusters, so a program can choose among any given ones.
Hot chains supply the first candidates. Column generation adds more: the linear relaxation puts a
price on each network, and the neighbours of sets that are nearly worth their prices are tried.
docs/cer.md says what this gains.

The relaxation is nearly whole, so a partition comes from it by fixing one set at a time. Branch and
bound would do no better here, and nothing bounds its work. All solves share one budget of steps.
"""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.alternatives import OUTSIDE, make_alternatives
from kernels.cer.mixture import Mixture
from kernels.cer.tempering import make_ladder
from kernels.jit import Array
from kernels.move_kinds import MIXTURE_MOVES
from kernels.partition_priors import log_group_factors
from kernels.samplers import cer_collapsed
from kernels.search.neighbouring_clusters import neighbouring_marginals
from kernels.trace import make_trace
from netclust_dist.models.base import Checkpoint

# Together these reach the best known partition of 119 scans of 15 people, at each density tried.
RUNGS = 4
SWEEPS = 100  # of the hot chains
ALL_CLUSTERS = 10**9  # An input that is searched is small enough to weigh them all.
EXPLORING = cer_collapsed.Schedule(
    near_clusters=ALL_CLUSTERS, split_merge=20.0, redivide=20.0, tempering=1.0
)
MOST_CLUSTERS = 4000  # If the hot chains visit more, the posterior is too loose to need a search.
ROUNDS = 30  # of column generation
BATCH = 600  # sets whose neighbours a round tries,
MOST_MARGINALS = 72_000  # unless those would be more than so many
PROMISING = 20.0  # nats under its prices, for a set to be kept
PLAUSIBLE = 12.0  # and to be used
PARTITIONS = 16  # that are sought
NOISE = 3.0  # nats by which their gains are scattered, at most
MOST_FIXED = 10  # sets, before a partition is given up
SIMPLEX_WORK = 4 * 10**8  # in steps times nonzeros: a second or two, for each of the two phases
LEAST_STEPS = 50  # what a solve is charged at least, for setting it up
MOST_ALTERNATIVES = 400  # Each sweep looks at them all.


def first_members(cluster: Array) -> Array:
    _, first, place = np.unique(cluster, return_index=True, return_inverse=True)
    return first[place]


class Prices(NamedTuple):
    networks: Array
    opening: float  # of one more cluster, under a cap


class Candidates:
    """Sets of networks, and their log marginals."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self.marginals = mixture, dict[bytes, float]()
        self._expanded: set[bytes] = set()
        self._by_size = log_group_factors(mixture.prior, len(mixture.cluster))
        self._work_left = SIMPLEX_WORK
        self._prices: Prices | None = None  # of the last relaxation that was solved
        for alone, marginal in zip(
            np.eye(len(mixture.alone), dtype=bool), mixture.alone, strict=True
        ):
            self.marginals[alone.tobytes()] = marginal

    @property
    def members(self) -> Array:
        return np.frombuffer(b"".join(self.marginals), bool).reshape(len(self.marginals), -1)

    def explore(self, hottest: float, rng: Generator) -> None:
        """Add the clusters that a tempered chain visits."""
        n = len(self.mixture.cluster)
        firsts = first_members(self.mixture.cluster)
        ladder = make_ladder(np.geomspace(1, hottest, RUNGS), np.tile(firsts, (RUNGS, 1)))
        none = make_alternatives(np.zeros((0, 2, n), np.int64))
        trace = make_trace(1, networks=n, nodes=0, moves=len(MIXTURE_MOVES), learned=0)
        for _ in range(SWEEPS):
            cer_collapsed.advance(self.mixture, ladder, none, EXPLORING, 1, trace, rng)
            for rung, first in np.argwhere(ladder.first_member == np.arange(n)):
                key = (ladder.first_member[rung] == first).tobytes()
                self.marginals[key] = ladder.marginals[rung, first]
            if len(self.marginals) > MOST_CLUSTERS:
                return

    def _log_priors(self, sizes: Array) -> Array:
        return self._by_size[np.clip(sizes, 1, len(self._by_size) - 1)]

    def _gains(self) -> Array:
        """Over the likelihood of the members apart, which keeps the numbers small."""
        members = self.members
        apart = (members * self.mixture.alone).sum(axis=1)
        return self._log_priors(members.sum(axis=1)) + list(self.marginals.values()) - apart

    def _relax(self, members: Array, gains: Array, least: Array) -> Any:
        """The linear program, with at `least` so much of each set. None if the budget runs out."""
        from scipy import optimize, sparse

        cover = sparse.csr_array(members.T, dtype=float)
        if (steps := self._work_left // cover.nnz) < LEAST_STEPS:
            return None
        n = members.shape[1]
        found = optimize.linprog(
            -gains,
            A_ub=np.ones((1, len(members))),
            b_ub=[self.mixture.prior.most or n],
            A_eq=cover,
            b_eq=np.ones(n),
            bounds=np.column_stack([least, np.full(len(least), np.inf)]),
            method="highs-ds",
            options={"maxiter": steps, "presolve": False},  # The limit does not reach the presolve.
        )
        self._work_left -= max(found.nit, LEAST_STEPS) * cover.nnz
        return found if found.success else None

    def _reprice(self) -> bool:
        if relaxed := self._relax(self.members, self._gains(), np.zeros(len(self.marginals))):
            self._prices = Prices(-relaxed.eqlin.marginals, -relaxed.ineqlin.marginals[0])
        return bool(relaxed)

    def _cover(self, members: Array, gains: Array) -> Array | None:
        """Which sets make a good partition."""
        fixed = np.zeros(len(members))
        for _ in range(MOST_FIXED):
            if not (relaxed := self._relax(members, gains, fixed)):
                return None
            fractional = np.where(relaxed.x < 1 - 1e-6, relaxed.x, 0)
            if fractional.max() < 1e-6:
                return relaxed.x > 0.5
            fixed[fractional.argmax()] = 1
        return None

    def _surpluses(self) -> Array:
        """Each set's gain less its prices."""
        assert self._prices
        prices, opening = self._prices
        return self._gains() - (self.members * prices).sum(axis=1) - opening

    def expand(self) -> bool:
        """Add the best neighbours of the best sets that have not had a turn, if there are any."""
        if not self._reprice() or not self._prices:
            return False
        prices, opening = self._prices
        surpluses = self._surpluses()
        keys = list(self.marginals)
        ranked = np.argsort(-surpluses, kind="stable")[: (surpluses > -PROMISING).sum()]
        fresh = [i for i in ranked if keys[i] not in self._expanded]
        fresh = fresh[: min(BATCH, max(MOST_MARGINALS // len(prices), 1))]
        self._expanded.update(keys[i] for i in fresh)
        # A pair may be good though neither of its networks is any good alone.
        alone = np.eye(
            len(prices) if len(prices) ** 2 <= MOST_MARGINALS else 0, len(prices), dtype=bool
        )
        members = np.vstack([self.members[fresh], alone])
        prices = prices + self.mixture.alone
        neighbouring_marginals(self.mixture, members, marginals := np.full(members.shape, -np.inf))
        signs = 1 - 2 * members
        surpluses = marginals + self._log_priors(members.sum(axis=1, keepdims=True) + signs)
        surpluses -= (members * prices).sum(axis=1, keepdims=True) + signs * prices + opening
        best = np.argsort(-surpluses, axis=None, kind="stable")[: (surpluses > -PROMISING).sum()]
        for i, j in zip(*np.divmod(best[: 2 * BATCH], len(prices)), strict=True):
            self.marginals[(members[i] ^ (np.arange(len(prices)) == j)).tobytes()] = marginals[i, j]
        return bool(fresh)

    def good_partitions(self, rng: Generator) -> list[Array]:
        """The best under gains with Gumbel noise, and without; the very best comes first."""
        members = self.members
        gains = self._gains()
        cluster = self.mixture.cluster
        is_present = (members == (cluster == cluster[members.argmax(axis=1), None])).all(axis=1)
        covers = [np.flatnonzero(is_present)]
        if self._prices:
            self._work_left = SIMPLEX_WORK
            is_alone = members.sum(axis=1) == 1  # With those, any fixed sets can be completed.
            among = np.flatnonzero(is_present | is_alone | (self._surpluses() > -PLAUSIBLE))
            for scale in np.linspace(0, NOISE, PARTITIONS):
                noisy = gains[among] + scale * (rng.gumbel(size=len(among)) - np.euler_gamma)
                if (chosen := self._cover(members[among], noisy)) is not None:
                    covers.append(among[chosen])
        covers.sort(key=lambda cover: -gains[cover].sum())
        return [members[cover].argmax(axis=0) for cover in covers]


def alternatives_among(partitions: list[Array]) -> Array:
    """For `make_alternatives`: the least sets that two of these divide in different ways."""
    from scipy.sparse import coo_array, csgraph

    n = len(partitions[0])
    found = {}
    for pair in map(np.array, combinations(map(first_members, partitions), 2)):
        links = coo_array((np.ones(2 * n), (np.tile(np.arange(n), 2), pair.ravel())), (n, n))
        component = csgraph.connected_components(links, directed=False)[1]
        for differing in np.unique(component[pair[0] != pair[1]]):
            ways = np.where(component == differing, pair, OUTSIDE)
            found[frozenset(way.tobytes() for way in ways)] = ways
    return np.array(list(found.values())[:MOST_ALTERNATIVES], np.int64).reshape(-1, 2, n)


def start(mixture: Mixture, hottest: float, rng: Generator) -> Checkpoint:
    candidates = Candidates(mixture)
    candidates.explore(hottest, rng)
    # Neither a posterior so sharp that no rung moves needs a search, nor one that is very loose.
    visited = (candidates.members.sum(axis=1) > 1).sum()
    if not (mixture.n_members > 1).sum() < visited or len(candidates.marginals) > MOST_CLUSTERS:
        return {"cluster": mixture.cluster}
    for _ in range(ROUNDS):
        if not candidates.expand():
            break
    partitions = candidates.good_partitions(rng)
    return {"cluster": partitions[0], "alternatives": alternatives_among(partitions)}
