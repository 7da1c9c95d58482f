"""All that Python knows of a likelihood: its priors, its tables, and what it predicts."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import ceil, log2
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import LIKELIHOOD
from kernels.jit import Array
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import Likelihood
from kernels.sbm.simulation import draw_edges
from netclust_dist.models.base import Columns
from netclust_dist.models.hyperpriors import Grid, Priors, PriorValues, powers_of_two
from netclust_dist.models.prediction import Drawn
from netclust_dist.networks import NO_PAIRS, Networks

QUANTILES = {"lower": 0.025, "upper": 0.975}


class NetworkFit(NamedTuple):
    """One network under one set of labels."""

    community: Array  # by node: its row in the next two
    possible: Array  # community × community: false where both are on one side of two
    statistics: Array  # community × community × statistic, over the network's whole cluster
    degrees: Array  # direction × node
    priors: PriorValues


class BlockTable(NamedTuple):
    columns: Columns
    rows: Array | slice = slice(None)  # which of the blocks it describes


@dataclass(frozen=True)
class BlockLikelihood(ABC):
    """Of one input. `statistics` are those of `kernels.sbm.likelihood`, along the last axis."""

    n_statistics: ClassVar[int] = 2

    networks: Networks

    @property
    def name(self) -> str:
        """The same for two that compile to the same code."""
        return type(self).__name__.lower()

    @property
    def has_degrees(self) -> bool:
        """Whether the nodes of one community may differ in degree."""
        return False

    @property
    def edge_values(self) -> Array | None:
        """By edge, in fixed point, if the kernels are to sum them."""
        return None

    @abstractmethod
    def priors(self) -> Priors:
        """Its hyperparameters: each one's value, or its grid if it is learned."""

    @abstractmethod
    def compiled(self, graph: Graph, priors: PriorValues, room: int) -> Likelihood:
        """For the kernels, with tables of at most about `room` entries."""

    @abstractmethod
    def node_pairs(self, exposure: Array, half_loops: Array) -> Array:
        """How many pairs of different nodes: the inverse of the kernel's `exposure`."""

    @abstractmethod
    def tables(self, statistics: Array, priors: PriorValues) -> dict[str, BlockTable]:
        """The posterior of the blocks' parameters, by the name of its CSV file."""

    @abstractmethod
    def mean_rates(self, statistics: Array, priors: PriorValues) -> Array:
        """The posterior mean of η."""

    @abstractmethod
    def draw_rates(self, statistics: Array, priors: PriorValues, rng: Generator) -> Array:
        """η from its posterior."""

    def propensities(self, fit: NetworkFit, rng: Generator | None = None) -> Array:
        """φ, direction × node: its posterior mean, or with `rng` a draw."""
        return np.ones(fit.degrees.shape)

    def mean_weights(self, statistics: Array, priors: PriorValues) -> Array | None:
        """What an edge is expected to weigh, on the user's scale, if weights are modelled."""
        return None

    def draw_network(self, fit: NetworkFit, rng: Generator) -> Drawn:
        """Another network on the same nodes, with parameters from their posterior."""
        rates = self.draw_rates(fit.statistics, fit.priors, rng) * fit.possible
        if len(fit.degrees) == 1:
            rates = mirrored(rates)
        propensities = self.propensities(fit, rng)
        community = fit.community.astype(np.int64)
        members = np.lexsort((-propensities[-1], community))
        starts = np.searchsorted(community[members], np.arange(len(rates) + 1))
        room = 2 * int(fit.degrees[0].sum()) + 100
        stream = rng.bit_generator.state
        while True:  # Twice at most, since the same stream gives the same edges.
            edges = np.empty((room, 2), np.int64)
            room = draw_edges(rates, community, propensities, members, starts, edges, rng)
            if room <= len(edges):
                return Drawn(edges[:room])
            rng.bit_generator.state = stream


def mirrored(blocks: Array) -> Array:
    """Undirected blocks have one parameter for both ways."""
    return np.triu(blocks) + np.triu(blocks, 1).T


def density(networks: Networks) -> float:
    """Strictly between 0 and 1."""
    pairs = networks.pair_counts.sum() - len(networks.marked.get("unobserved", NO_PAIRS))
    return float(np.clip(len(networks.edges), 0.5, max(pairs, 1) - 0.5) / max(pairs, 1))


def table_length(networks: Networks, room: int) -> int:
    """No block has more pairs than the input."""
    return min(int(networks.pair_counts.sum()) + len(networks.nodes) + 1, room)


def edge_priors(
    given: tuple[float, float] | None, networks: Networks, *, least_power: int, start: float
) -> Priors:
    """a, and b / a. If learned, the latter's grid runs from 2^least_power past the density."""
    if given:
        return {"edge_shape": given[0], "edge_ratio": given[1] / given[0]}
    ratios = powers_of_two(least_power, max(ceil(log2(16 / density(networks))), 6))
    return {
        "edge_shape": Grid(LIKELIHOOD, powers_of_two(-4, 7), 1.0),
        "edge_ratio": Grid(LIKELIHOOD, ratios, start),
    }
