"""Weights that are normal in each block, on top of any likelihood of which pairs are edges."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import EDGES, SQUARES, TOTAL, Likelihood
from kernels.sbm.normal_weights import make_normal_weights
from netclust_dist.models.hyperpriors import Priors, PriorValues, weight_priors
from netclust_dist.models.sbm.likelihoods.base import (
    QUANTILES,
    BlockLikelihood,
    BlockTable,
    Drawn,
    NetworkFit,
    mirrored,
)
from netclust_dist.models.weights import Standardised, has_many_ties

# Standard normal quantiles that part the distribution evenly, over which a weight is averaged.
POINTS = np.array([NormalDist().inv_cdf((i + 0.5) / 32) for i in range(32)])


class _Posterior(NamedTuple):
    """By block: μ ~ N(mean, σ² / seen), and σ² ~ InvGamma(shape, rate)."""

    mean: Array
    seen: Array
    shape: Array
    rate: Array


@dataclass(frozen=True)
class NormalWeights(BlockLikelihood):
    n_statistics = 4

    presence: BlockLikelihood
    scale_name: str
    weight_prior: tuple[float, float, float] | None

    @cached_property
    def scale(self) -> Standardised:
        assert self.networks.weights is not None
        return Standardised.of(self.networks.weights, self.scale_name)

    @property
    def name(self) -> str:
        return f"{self.presence.name}-weights"

    @property
    def has_degrees(self) -> bool:
        return self.presence.has_degrees

    @property
    def edge_values(self) -> Array:
        return self.scale.fixed_point

    def priors(self) -> Priors:
        tied = self.scale_name != "rank" and has_many_ties(self.networks)
        return self.presence.priors() | weight_priors(self.weight_prior, tied=tied)

    def compiled(self, graph: Graph, priors: PriorValues, room: int) -> Likelihood:
        return make_normal_weights(
            self.presence.compiled(graph, priors, room),
            *priors.of_weights,
            unit=self.scale.unit,
            edges=len(self.networks.edges),
            table=room,
        )

    def node_pairs(self, exposure: Array, half_loops: Array) -> Array:
        return self.presence.node_pairs(exposure, half_loops)

    def _posterior(self, statistics: Array, priors: PriorValues) -> _Posterior:
        edges = statistics[..., EDGES]
        alpha = priors.number("weight_alpha")
        seen = priors.number("weight_kappa") + edges
        total = statistics[..., TOTAL] * self.scale.unit
        scatter = statistics[..., SQUARES] * self.scale.unit**2 - total**2 / seen
        rate = alpha * priors.number("weight_variance") + scatter / 2
        return _Posterior(total / seen, seen, alpha + edges / 2, rate)

    def tables(self, statistics: Array, priors: PriorValues) -> dict[str, BlockTable]:
        """Each block's μ, which is Student's t, is given on the user's scale."""
        from scipy.special import stdtrit

        has_edges = statistics[:, EDGES] > 0
        mean, seen, shape, rate = self._posterior(statistics[has_edges], priors)
        columns = {"edges": statistics[has_edges, EDGES], "weight": self.scale.as_weights(mean)}
        for name, p in QUANTILES.items():
            margin = stdtrit(2 * shape, p) * np.sqrt(rate / shape / seen)
            columns[name] = self.scale.as_weights(mean + margin)
        weights = {"edge_weights": BlockTable(columns, has_edges)}
        return self.presence.tables(statistics, priors) | weights

    def mean_rates(self, statistics: Array, priors: PriorValues) -> Array:
        return self.presence.mean_rates(statistics, priors)

    def draw_rates(self, statistics: Array, priors: PriorValues, rng: Generator) -> Array:
        return self.presence.draw_rates(statistics, priors, rng)

    def propensities(self, fit: NetworkFit, rng: Generator | None = None) -> Array:
        return self.presence.propensities(fit, rng)

    def mean_weights(self, statistics: Array, priors: PriorValues) -> Array:
        """With σ² at its typical value: under Student's t, a logged weight has no mean."""
        mean, _, shape, rate = self._posterior(statistics, priors)
        values = mean[..., None] + np.sqrt(rate / shape)[..., None] * POINTS
        return self.scale.as_weights(values).mean(axis=-1)

    def draw_network(self, fit: NetworkFit, rng: Generator) -> Drawn:
        edges = self.presence.draw_network(fit, rng).edges
        mean, seen, shape, rate = self._posterior(fit.statistics, fit.priors)
        sigma = np.sqrt(rate / rng.gamma(shape))
        mu = rng.normal(mean, sigma / np.sqrt(seen))
        if len(fit.degrees) == 1:
            mu, sigma = mirrored(mu), mirrored(sigma)
        block = tuple(fit.community[edges].T)
        return Drawn(edges, self.scale.as_weights(rng.normal(mu[block], sigma[block])))
