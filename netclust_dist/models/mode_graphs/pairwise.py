"""Networks under pairwise noise, and the posterior of a cluster's probabilities θ."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.pairwise import Pairwise, make_pairwise
from kernels.hyperparameters import LIKELIHOOD
from kernels.jit import Array
from netclust_dist.models.base import Columns
from netclust_dist.models.hyperpriors import Grid, Hyperpriors, PriorValues, powers_of_two
from netclust_dist.models.mode_graphs.binary import pack
from netclust_dist.models.mode_graphs.neighbours import nearest_by_bits
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Networks

MOST_CELLS = 2**29  # networks × pairs
CONCENTRATIONS = Grid(LIKELIHOOD, powers_of_two(-2, 14), 16.0)


class PairwiseGraphs(NamedTuple):
    shared: SharedNodes
    hyperpriors: Hyperpriors
    shares: Array  # by pair: μ
    varies: Array  # by pair: whether some networks have it and some do not
    present: Array  # network × pair that varies
    neighbours: Array
    concentration: float = np.nan  # once it is `given`
    n_parts: int = 1

    @classmethod
    def of(cls, networks: Networks, hyperpriors: Hyperpriors) -> "PairwiseGraphs":
        """For sums alone. A chain needs them `with_neighbours`."""
        shared = SharedNodes(networks)
        present = _presence(networks, shared)
        shares = present.mean(axis=0)
        varies = (shares > 0) & (shares < 1)
        present = np.ascontiguousarray(present[:, varies])
        return cls(shared, hyperpriors, shares, varies, present, np.zeros((len(present), 0), int))

    def with_neighbours(self) -> "PairwiseGraphs":
        bits = np.array([pack(row) for row in self.present])
        return self._replace(neighbours=nearest_by_bits(bits))

    @property
    def networks(self) -> int:
        return len(self.present)

    def given(self, priors: PriorValues) -> "PairwiseGraphs":
        """As for `BinaryGraphs`, as are the methods below `likelihood`."""
        return self._replace(concentration=priors.number("pair_concentration"))

    def likelihood(self, part: int, slots: int, priors: PriorValues) -> Pairwise:
        return make_pairwise(
            self.present, self.shares[self.varies], priors["pair_concentration"], slots
        )

    def _beta(self, members: Array) -> tuple[Array, Array]:
        """The posterior of θ, by pair that varies."""
        a = self.concentration * self.shares[self.varies] + self.present[members].sum(axis=0)
        return a, self.concentration + len(members) - a

    def mean(self, members: Array) -> Array:
        """That of θ, by pair."""
        a, b = self._beta(members)
        theta = self.shares.copy()
        theta[self.varies] = a / (a + b)
        return theta

    def log_marginal(self, members: Array) -> float:
        from scipy.special import betaln

        return float((betaln(*self._beta(members)) - betaln(*self._beta(members[:0]))).sum())

    def log_likelihoods(self, clusters: list[Array], concentrations: Array) -> Array:
        """Of all these clusters, at each c. Pairs with the same n, μ and h are weighed at once."""
        from scipy.special import betaln

        shares, kinds = np.unique(self.shares[self.varies], return_inverse=True)
        by_size: dict[int, Array] = {}
        for members in clusters:
            cells = self.present[members].sum(axis=0) * len(shares) + kinds
            pairs = np.bincount(cells, minlength=(len(members) + 1) * len(shares))
            by_size[len(members)] = by_size.get(len(members), 0) + pairs
        total = np.zeros(len(concentrations))
        for n, pairs in by_size.items():
            h, kind = np.divmod(np.flatnonzero(pairs), len(shares))
            a = np.outer(concentrations, shares[kind])
            b = concentrations[:, None] - a
            total += ((betaln(a + h, b + n - h) - betaln(a, b)) * pairs[pairs > 0]).sum(axis=1)
        return total

    def log_likelihood_as_one(self) -> float:
        """Of all networks, at c = ∞: one population, in which the partition says nothing."""
        mu = self.shares[self.varies]
        return float(self.networks * (mu * np.log(mu) + (1 - mu) * np.log1p(-mu)).sum())

    def describe(self, clusters: list[Array]) -> tuple[Columns, Columns]:
        """The noise is the share of pairs in which a member differs from the likeliest graph."""
        noise, margins, means = [], [], [self.mean(members) for members in clusters]
        for members, theta in zip(clusters, means, strict=True):
            noise.append(np.minimum(theta, 1 - theta).mean())
            variance = (theta * (1 - theta)).sum() / (self.concentration + len(members) + 1)
            margins.append(1.96 * np.sqrt(variance) / len(theta))
        summary = {
            "noise": noise,
            "lower": np.maximum(np.subtract(noise, margins), 0),
            "upper": np.add(noise, margins),
            "log_marginal": [self.log_marginal(members) for members in clusters],
            "unlisted_mode_probability": np.zeros(len(clusters)),
            "unlisted_predictive": np.zeros(len(clusters)),
        }
        seen = np.flatnonzero(self.shares)
        listed = np.array(means)[:, seen].ravel()
        return summary, self._named(len(clusters), seen) | {
            "mode_probability": listed,
            "predictive": listed,
        }

    def _named(self, clusters: int, pairs: Array) -> Columns:
        return self.shared.named(
            np.repeat(np.arange(clusters), len(pairs)), np.tile(pairs, clusters)
        )

    def predict_pairs(self, clusters: list[Array], steps: int) -> Columns:
        from scipy.stats import betabinom

        k = np.arange(steps + 1)[:, None]
        chances = np.tile((k == steps * self.shares) * 1.0, (len(clusters), 1, 1))
        for by_count, members in zip(chances, clusters, strict=True):
            by_count[:, self.varies] = betabinom.pmf(k, steps, *self._beta(members))
        columns = {f"in_{k}": chances[:, k].ravel() for k in range(steps + 1)}
        return self._named(len(clusters), np.arange(self.shared.pairs)) | columns

    def next_member(self, members: Array) -> tuple[Array, None]:
        return self.mean(members), None

    def simulator(self, members: Array) -> Callable[[Generator], Array]:
        theta = self.mean(members)
        return lambda rng: rng.random(len(theta)) < theta

    def predictive(self, new: Networks) -> Callable[[Array], Array]:
        """Of the pairs that vary in the run: the others are no part of the model."""
        present = _presence(new, self.shared)[:, self.varies]

        def log_densities(members: Array) -> Array:
            a, b = self._beta(members)
            return present @ np.log(a / b) + np.log(b / (a + b)).sum()

        return log_densities


def _presence(networks: Networks, shared: SharedNodes) -> Array:
    present = np.zeros((len(networks), shared.pairs), bool)
    for row, places in zip(present, shared.edge_places(networks), strict=True):
        row[places] = True
    return present
