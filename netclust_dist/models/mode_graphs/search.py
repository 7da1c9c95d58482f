"""A start for `cer`: the best partition, as a set partitioning problem.

The log posterior is a sum over clusters, so an integer program can choose among any given ones.
Hot chains supply the first candidates. Column generation adds more: the linear relaxation puts a
price on each network, and the neighbours of sets that are nearly worth their prices are tried.
"""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.random import Generator

from kernels.cer.alternatives import OUTSIDE, make_alternatives
from kernels.cer.mixture import Mixture
from kernels.cer.tempering import make_ladder
from kernels.jit import Array
from kernels.partition_priors import DIRICHLET_PROCESS
from kernels.samplers import cer_collapsed
from kernels.search.neighbouring_clusters import neighbouring_marginals
from kernels.trace import make_trace
from netclust_dist.models.base import Checkpoint

RUNGS, SWEEPS = 4, 100
EXPLORING = cer_collapsed.Schedule(networks=True, split_merge=20.0, redivide=20.0, tempering=1.0)
ROUNDS, BATCH, MOST_MARGINALS = 30, 600, 72_000  # in all; sets in a round; the work on those
PROMISING, PLAUSIBLE = 20.0, 12.0  # nats under its prices, for a set to be kept, and to be used
PARTITIONS, NOISE = 16, 3.0  # how many are sought, and the most nats by which they are scattered
MOST_CLUSTERS, MOST_NODES = 4000, 50  # from the hot chains; of the branch and bound
MOST_ALTERNATIVES = 400  # Each sweep looks at them all.


def first_members(cluster: Array) -> Array:
    _, first, place = np.unique(cluster, return_index=True, return_inverse=True)
    return first[place]


class Candidates:
    """Sets of networks, and their log marginals."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture, self.marginals = mixture, dict[bytes, float]()
        self._expanded: set[bytes] = set()

    @property
    def members(self) -> Array:
        return np.frombuffer(b"".join(self.marginals), bool).reshape(len(self.marginals), -1)

    def explore(self, hottest: float, rng: Generator) -> None:
        """Add the clusters that a tempered chain visits."""
        n, firsts = len(self.mixture.cluster), first_members(self.mixture.cluster)
        ladder = make_ladder(np.geomspace(1, hottest, RUNGS), np.tile(firsts, (RUNGS, 1)))
        none = make_alternatives(np.zeros((0, 2, n), np.int64))
        trace = make_trace(1, networks=n, nodes=0, moves=2, learned=0)
        for _ in range(SWEEPS):
            cer_collapsed.advance(self.mixture, ladder, none, EXPLORING, 1, trace, rng)
            for rung, first in np.argwhere(ladder.first_member == np.arange(n)):
                key = (ladder.first_member[rung] == first).tobytes()
                self.marginals[key] = ladder.marginals[rung, first]

    def _log_priors(self, sizes: Array) -> Array:
        from scipy.special import gammaln

        c = self.mixture.prior.concentration[0]
        if self.mixture.prior.family == DIRICHLET_PROCESS:
            return gammaln(np.maximum(sizes, 1)) + np.log(c)
        return gammaln(sizes + c) - gammaln(c)

    def _gains(self) -> Array:
        """Over the likelihood of the members apart, which keeps the numbers small."""
        members = self.members
        apart = (members * self.mixture.alone).sum(axis=1)
        return self._log_priors(members.sum(axis=1)) + list(self.marginals.values()) - apart

    def _solve(self, members: Array, gains: Array, **options: Any) -> Any:
        from scipy import optimize, sparse

        n = members.shape[1]
        return optimize.linprog(
            -gains,
            A_ub=np.ones((1, len(members))),
            b_ub=[self.mixture.prior.most or n],
            A_eq=sparse.csr_array(members.T, dtype=float),
            b_eq=np.ones(n),
            **options,
        )

    def _surpluses(self) -> tuple[Array, Array, float]:
        """Each set's gain less its prices; and the prices, of each network and of a cluster."""
        members, gains = self.members, self._gains()
        relaxed = self._solve(members, gains)
        prices, opening = -relaxed.eqlin.marginals, -relaxed.ineqlin.marginals[0]
        return gains - (members * prices).sum(axis=1) - opening, prices, opening

    def expand(self) -> bool:
        """Add the best neighbours of the best sets that have not had a turn, if there are any."""
        (surpluses, prices, opening), keys = self._surpluses(), list(self.marginals)
        ranked = np.argsort(-surpluses, kind="stable")[: (surpluses > -PROMISING).sum()]
        fresh = [i for i in ranked if keys[i] not in self._expanded]
        fresh = fresh[: min(BATCH, max(MOST_MARGINALS // len(prices), 1))]
        self._expanded.update(keys[i] for i in fresh)
        # A pair may be good though neither of its networks is any good alone.
        alone = np.eye(
            len(prices) if len(prices) ** 2 <= MOST_MARGINALS else 0, len(prices), dtype=bool
        )
        members, prices = np.vstack([self.members[fresh], alone]), prices + self.mixture.alone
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
        members, own, gains = self.members, self.mixture.cluster, self._gains()
        is_own = (members == (own == own[members.argmax(axis=1), None])).all(axis=1)
        among = np.flatnonzero(is_own | (self._surpluses()[0] > -PLAUSIBLE))
        limits, covers = {"mip_rel_gap": 0, "mip_max_nodes": MOST_NODES}, [np.flatnonzero(is_own)]
        for scale in np.linspace(0, NOISE, PARTITIONS):
            noisy = gains[among] + scale * (rng.gumbel(size=len(among)) - np.euler_gamma)
            found = self._solve(members[among], noisy, integrality=1, bounds=(0, 1), options=limits)
            covers += [] if found.x is None else [among[found.x > 0.5]]
        covers.sort(key=lambda cover: -gains[cover].sum())
        return [members[cover].argmax(axis=0) for cover in covers]


def alternatives_among(partitions: list[Array]) -> Array:
    """For `make_alternatives`: the least sets that two of these divide in different ways."""
    from scipy.sparse import coo_array, csgraph

    n, found = len(partitions[0]), {}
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
    if not len(set(mixture.cluster)) < len(candidates.marginals) <= MOST_CLUSTERS:
        return {"cluster": mixture.cluster}
    for _ in range(ROUNDS):
        if not candidates.expand():
            break
    partitions = candidates.good_partitions(rng)
    return {"cluster": partitions[0], "alternatives": alternatives_among(partitions)}
