"""The plain block model: a pair is an edge with probability η ~ Beta(a, b)."""

from dataclasses import dataclass

from numpy.random import Generator

from kernels.jit import Array
from kernels.sbm.bernoulli import make_bernoulli
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import EDGES, EXPOSURE, Likelihood
from netclust_dist.models.hyperpriors import Priors, PriorValues
from netclust_dist.models.sbm.likelihoods.base import (
    QUANTILES,
    BlockLikelihood,
    BlockTable,
    density,
    edge_priors,
    table_length,
)


@dataclass(frozen=True)
class Bernoulli(BlockLikelihood):
    edge_prior: tuple[float, float] | None

    def priors(self) -> Priors:
        odds = 1 / density(self.networks) - 1
        return edge_priors(self.edge_prior, self.networks, least_power=-6, start=odds)

    def compiled(self, graph: Graph, priors: PriorValues, room: int) -> Likelihood:
        return make_bernoulli(
            priors["edge_shape"],
            priors["edge_ratio"],
            table=table_length(self.networks, room),
        )

    def node_pairs(self, exposure: Array, half_loops: Array) -> Array:
        return exposure

    def tables(self, statistics: Array, priors: PriorValues) -> dict[str, BlockTable]:
        from scipy.special import betaincinv

        a, b = _posterior(statistics, priors)
        columns = {"edges": statistics[:, EDGES], "pairs": statistics[:, EXPOSURE]}
        columns["mean"] = a / (a + b)
        columns |= {name: betaincinv(a, b, p) for name, p in QUANTILES.items()}
        return {"edge_probabilities": BlockTable(columns)}

    def mean_rates(self, statistics: Array, priors: PriorValues) -> Array:
        a, b = _posterior(statistics, priors)
        return a / (a + b)

    def draw_rates(self, statistics: Array, priors: PriorValues, rng: Generator) -> Array:
        return rng.beta(*_posterior(statistics, priors))


def _posterior(statistics: Array, priors: PriorValues) -> tuple[Array, Array]:
    """The parameters of η's Beta."""
    a = priors.number("edge_shape")
    b = a * priors.number("edge_ratio")
    edges = statistics[..., EDGES]
    return a + edges, b + statistics[..., EXPOSURE] - edges
