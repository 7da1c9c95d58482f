"""Degree correction: a pair has Poisson(η φᵢ φⱼ) edges, with η ~ Gamma(shape a, rate b)."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import DEGREES
from kernels.jit import Array
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import EDGES, EXPOSURE, Likelihood
from kernels.sbm.poisson import make_poisson
from netclust_dist.models.hyperpriors import Grid, Priors, PriorValues, powers_of_two
from netclust_dist.models.sbm.likelihoods.base import (
    QUANTILES,
    BlockLikelihood,
    BlockTable,
    NetworkFit,
    density,
    edge_priors,
    table_length,
)


@dataclass(frozen=True)
class Poisson(BlockLikelihood):
    edge_prior: tuple[float, float] | None
    degree_concentration: float | None

    @property
    def has_degrees(self) -> bool:
        return True

    def priors(self) -> Priors:
        # On nearly regular networks γ grows without bound.
        learned = Grid(DEGREES, np.append(powers_of_two(-3, 10), inf), 1.0)
        start = 1 / density(self.networks)
        found = edge_priors(self.edge_prior, self.networks, least_power=-2, start=start)
        return found | {"degree_concentration": self.degree_concentration or learned}

    def compiled(self, graph: Graph, priors: PriorValues, room: int) -> Likelihood:
        return make_poisson(
            priors["edge_shape"],
            priors["edge_ratio"],
            priors["degree_concentration"],
            np.diff(graph.indptr),
            table=table_length(self.networks, room),
            largest_network=int(self.networks.sizes.max()),
        )

    def node_pairs(self, exposure: Array, half_loops: Array) -> Array:
        return (exposure - half_loops) // 2

    def tables(self, statistics: Array, priors: PriorValues) -> dict[str, BlockTable]:
        from scipy.special import gammaincinv

        shape, rate = _posterior(statistics, priors)
        columns = {"edges": statistics[:, EDGES], "pairs": statistics[:, EXPOSURE] / 2}
        columns["mean"] = shape / rate
        columns |= {name: gammaincinv(shape, p) / rate for name, p in QUANTILES.items()}
        return {"edge_probabilities": BlockTable(columns)}

    def mean_rates(self, statistics: Array, priors: PriorValues) -> Array:
        shape, rate = _posterior(statistics, priors)
        return shape / rate

    def draw_rates(self, statistics: Array, priors: PriorValues, rng: Generator) -> Array:
        shape, rate = _posterior(statistics, priors)
        return rng.gamma(shape) / rate

    def propensities(self, fit: NetworkFit, rng: Generator | None = None) -> Array:
        """Among the n nodes of a community, φ / n is Dirichlet(γ + their degrees)."""
        gamma = fit.priors.number("degree_concentration")
        if gamma == inf:
            return np.ones(fit.degrees.shape)
        masses = gamma + fit.degrees
        if rng:
            masses = np.maximum(rng.gamma(masses), 1e-300)
        totals = np.array([np.bincount(fit.community, row) for row in masses])
        return masses / totals[:, fit.community] * np.bincount(fit.community)[fit.community]


def _posterior(statistics: Array, priors: PriorValues) -> tuple[Array, Array]:
    """The shape and rate of η's Gamma. Exposure is in half pairs."""
    a = priors.number("edge_shape")
    b = a * priors.number("edge_ratio")
    return a + statistics[..., EDGES], b + statistics[..., EXPOSURE] / 2
