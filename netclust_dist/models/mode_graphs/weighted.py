"""Weighted networks as rows of standardised values, and the posterior of a cluster's mode graph."""

from collections.abc import Callable
from math import log, pi
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.gaussian import Gaussian, make_gaussian
from kernels.jit import Array
from netclust_dist.errors import InputError
from netclust_dist.models.base import Columns
from netclust_dist.models.hyperpriors import Hyperpriors, PriorValues
from netclust_dist.models.mode_graphs.neighbours import nearest
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Networks

MOST_CELLS = 2**29  # networks × pairs


def _weight_rows(networks: Networks, shared: SharedNodes) -> Array:
    """Network × pair, with 0 for no edge."""
    assert networks.weights is not None
    rows = np.zeros((len(networks), shared.pairs))
    weights = np.split(networks.weights, networks.edge_starts[1:-1])
    for row, places, of_network in zip(rows, shared.edge_places(networks), weights, strict=True):
        row[places] = of_network
    return rows


def require_variation(networks: Networks) -> None:
    if not np.ptp(_weight_rows(networks, SharedNodes(networks)), axis=0).any():
        raise InputError(
            "cer --weights needs networks that differ, and no pair's weight does. Add more "
            "networks."
        )


class Scale(NamedTuple):
    """From weights to the model's values, and back."""

    least: float  # w_min on the log scale, and 0 on the linear one
    means: Array  # by pair
    varies: Array
    spread: float

    def standardised(self, weights: Array) -> Array:
        values = np.log1p(weights / self.least) if self.least else weights
        return (values - self.means)[:, self.varies] / self.spread

    def as_weights(self, values: Array) -> Array:
        """From the pairs that vary to all."""
        plain = self.means.copy()
        plain[self.varies] += self.spread * values
        return self.least * np.expm1(plain.clip(0, 700)) if self.least else plain


class Posterior(NamedTuple):
    """Of one cluster: C ~ N(mean, σ²/seen) and σ² ~ InvGamma(shape, rate)."""

    mean: Array
    seen: float
    shape: float
    rate: float

    def log_normaliser(self) -> float:
        from scipy.special import gammaln

        return float(
            gammaln(self.shape) - self.shape * log(self.rate) - len(self.mean) / 2 * log(self.seen)
        )

    def given(self, rows: Array) -> "Posterior":
        seen = self.seen + len(rows)
        total = self.seen * self.mean + rows.sum(axis=0)
        squares = (rows**2).sum() + self.seen * self.mean @ self.mean - total @ total / seen
        return Posterior(total / seen, seen, self.shape + rows.size / 2, self.rate + squares / 2)

    def log_density(self, rows: Array) -> float:
        return (
            self.given(rows).log_normaliser() - self.log_normaliser() - rows.size / 2 * log(2 * pi)
        )


class WeightedGraphs(NamedTuple):
    shared: SharedNodes
    hyperpriors: Hyperpriors
    scale: Scale
    values: Array  # network × pair that varies
    gram: Array
    unit: float
    neighbours: Array
    n_parts: int = 1
    prior: Posterior | None = None  # of a cluster with no members, once it is `given`

    @classmethod
    def of(cls, networks: Networks, hyperpriors: Hyperpriors, scale: str) -> "WeightedGraphs":
        shared = SharedNodes(networks)
        rows = _weight_rows(networks, shared)
        least = float(rows[rows > 0].min()) if scale == "log" else 0.0
        means = (np.log1p(rows / least) if least else rows).mean(axis=0)
        to_values = Scale(least, means, np.ptp(rows, axis=0) > 0, float(np.abs(rows).max()))
        to_values = to_values._replace(
            spread=to_values.spread * np.sqrt((to_values.standardised(rows) ** 2).mean())
        )
        values = to_values.standardised(rows)
        # As whole numbers the products sum exactly, so the order in which BLAS adds cannot matter.
        bits = (min(52, 61 - len(values).bit_length()) - values.size.bit_length()) // 2
        whole = np.round(values * 2.0**bits)
        gram = whole @ whole.T
        return cls(
            shared, hyperpriors, to_values, values, gram.astype(np.int64), 4.0**-bits, nearest(gram)
        )

    @property
    def networks(self) -> int:
        return len(self.values)

    def given(self, priors: PriorValues) -> "WeightedGraphs":
        """As for `BinaryGraphs`."""
        kappa, alpha, variance = (float(value[0]) for value in priors.of_weights)
        zeros = np.zeros(self.values.shape[1])
        return self._replace(prior=Posterior(zeros, kappa, alpha, alpha * variance))

    def likelihood(self, part: int, slots: int, priors: PriorValues) -> Gaussian:
        return make_gaussian(self.gram, self.unit, self.values.shape[1], priors.of_weights, slots)

    def _prior(self) -> Posterior:
        assert self.prior
        return self.prior

    def _by_pair(self, clusters: list[Array], own_noise: float) -> Columns:
        """Each pair's weight and 95% interval: in the mode, or with `own_noise` 1 in a member."""
        from scipy.special import stdtrit

        pairs = np.flatnonzero(self.scale.varies | (self.scale.means != 0))
        rows = []
        for mean, seen, shape, rate in (
            self._prior().given(self.values[members]) for members in clusters
        ):
            margin = stdtrit(2 * shape, 0.975) * np.sqrt(rate / shape * (1 / seen + own_noise))
            rows.append([self.scale.as_weights(mean + sign * margin)[pairs] for sign in (0, -1, 1)])
        named = self.shared.named(
            np.repeat(np.arange(len(clusters)), len(pairs)), np.tile(pairs, len(clusters))
        )
        return named | dict(zip(("weight", "lower", "upper"), np.hstack(rows), strict=True))

    def describe(self, clusters: list[Array]) -> tuple[Columns, Columns]:
        """As for `BinaryGraphs`. The noise is σ, where the input's own spread is 1."""
        from scipy.special import gammaincinv

        prior = self._prior()
        shape, rate = np.array([prior.given(self.values[members])[2:] for members in clusters]).T
        summary: Columns = {
            name: np.sqrt(rate / gammaincinv(shape, p))
            for name, p in (("noise", 0.5), ("lower", 0.975), ("upper", 0.025))
        }
        summary["log_marginal"] = [prior.log_density(self.values[members]) for members in clusters]
        return summary, self._by_pair(clusters, 0.0)

    def predict_pairs(self, clusters: list[Array], steps: int) -> Columns:
        if steps > 1:
            raise InputError(
                "--steps counts edges to come, and this run models weights. Leave it out."
            )
        return self._by_pair(clusters, 1.0)

    def next_member(self, members: Array) -> tuple[Array, Array]:
        """A pair counts as an edge where its weight is over w_min / 2, or if linear over 0."""
        from scipy.special import stdtr

        mean, seen, shape, rate = self._prior().given(self.values[members])
        weights = self.scale.as_weights(mean)
        least = self.scale.standardised(np.full((1, len(weights)), self.scale.least / 2))[0]
        chances = (weights > 0) * 1.0
        chances[self.scale.varies] = stdtr(
            2 * shape, (mean - least) / np.sqrt(rate / shape * (1 + 1 / seen))
        )
        return chances, weights

    def simulator(self, members: Array) -> Callable[[Generator], Array]:
        """As for `BinaryGraphs`."""
        mean, seen, shape, rate = self._prior().given(self.values[members])

        def simulate(rng: Generator) -> Array:
            variance = rate / rng.gamma(shape) * (1 + 1 / seen)
            return self.scale.as_weights(rng.normal(mean, np.sqrt(variance)))

        return simulate

    def predictive(self, new: Networks) -> Callable[[Array], Array]:
        """As for `BinaryGraphs`: the density of the standardised values."""
        rows = self.scale.standardised(_weight_rows(new, self.shared))

        def log_densities(members: Array) -> Array:
            posterior = self._prior().given(self.values[members])
            return np.array([posterior.log_density(row[None]) for row in rows])

        return log_densities
