"""The options that all block models have, and the priors and likelihood that they choose."""

from dataclasses import dataclass
from math import ceil, inf, log2
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import CLUSTERS, COMMUNITIES, DEGREES, GROUPS, LIKELIHOOD
from kernels.partition_priors import DIRICHLET_PROCESS
from kernels.sbm.bernoulli import make_bernoulli
from kernels.sbm.covariates import Covariates, no_covariates
from kernels.sbm.graph import Graph, make_graph
from kernels.sbm.likelihood import Likelihood
from kernels.sbm.normal_weights import make_normal_weights
from kernels.sbm.poisson import make_poisson
from kernels.sbm.state import Prior
from kernels.special import LARGEST_TABLE, SMALLEST_TABLE
from netclust_dist.errors import InputError
from netclust_dist.models.base import Estimate, Model, at_most, concentration
from netclust_dist.models.hyperpriors import (
    Grid,
    Hyperpriors,
    Priors,
    concentration_prior,
    powers_of_two,
    weight_priors,
)
from netclust_dist.models.sbm.advice import degree_advice
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.weights import Standardised, has_many_ties
from netclust_dist.networks import NO_PAIRS, Networks, tiny_networks
from netclust_dist.options import option

CONCENTRATIONS = {
    "cluster_concentration": CLUSTERS,
    "community_concentration": COMMUNITIES,
    "layer_concentration": GROUPS,
}


def edge_prior(usual: float = 1.0) -> Any:
    text = (
        "The Beta prior of edge probabilities; with --degree-corrected, a Gamma's shape and rate."
    )
    return option(None, text, above=0, at_most=10**9, metavar="A B", otherwise=(usual, usual))


def initial_labels() -> Any:
    text = "Start from a greedy search, or from random labels as the paper does."
    return option("search", text, choices=("search", "random"))


def density(networks: Networks) -> float:
    """Strictly between 0 and 1."""
    pairs = networks.pair_counts.sum() - len(networks.marked.get("unobserved", NO_PAIRS))
    return float(np.clip(len(networks.edges), 0.5, max(pairs, 1) - 0.5) / max(pairs, 1))


@dataclass(frozen=True, kw_only=True)
class BlockModel(Model[BlockData]):
    family: ClassVar[int] = DIRICHLET_PROCESS  # of its partitions' priors, without a cap
    extensions: ClassVar[tuple[str, ...]] = (*Model.extensions, "degree_corrected", "communities")

    degree_corrected: bool = option(False, "Let the nodes of a community differ in degree.")
    degree_concentration: float | None = option(
        None,
        "γ: the larger, the more alike those degrees (default: learned).",
        at_least=1e-6,
        at_most=10**6,
    )
    communities: int | None = at_most("communities in each cluster, and on each side")
    community_concentration: float | None = concentration("communities")
    edge_prior: tuple[float, float] | None = edge_prior()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.degree_concentration and not self.degree_corrected:
            raise InputError("--degree-concentration is a prior of --degree-corrected. Add that.")

    def leaves_open(self, name: str) -> bool:
        return self.learn_priors or (name == "edge_prior" and self.degree_corrected)

    def most_groups(self, variable: str) -> int | None:
        return self.communities if variable == "community" else None

    def advice(self, networks: Networks, estimate: Estimate) -> list[str]:
        by_degree = (
            [] if self.degree_corrected else degree_advice(networks, estimate["community"].labels)
        )
        return [*by_degree, *super().advice(networks, estimate)]

    def _edge_priors(self, networks: Networks) -> Priors:
        """a, and b / a."""
        if self.edge_prior:
            return {
                "edge_shape": self.edge_prior[0],
                "edge_ratio": self.edge_prior[1] / self.edge_prior[0],
            }
        share = density(networks)
        ratios = powers_of_two(-2 if self.degree_corrected else -6, max(ceil(log2(16 / share)), 6))
        return {
            "edge_shape": Grid(LIKELIHOOD, powers_of_two(-4, 7), 1.0),
            "edge_ratio": Grid(
                LIKELIHOOD, ratios, 1 / share if self.degree_corrected else 1 / share - 1
            ),
        }

    def priors(self, networks: Networks) -> Priors:
        found = {
            name: concentration_prior(getattr(self, name), factor)
            for name, factor in CONCENTRATIONS.items()
            if hasattr(self, name)
        }
        found |= self._edge_priors(networks) | (
            weight_priors(self.weight_prior, tied=has_many_ties(networks)) if self.weights else {}
        )
        if self.degree_corrected:
            # On nearly regular networks it grows without bound.
            learned = Grid(DEGREES, np.append(powers_of_two(-3, 10), inf), 1.0)
            found["degree_concentration"] = self.degree_concentration or learned
        return found

    def _likelihood(
        self, networks: Networks, graph: Graph, priors: Hyperpriors, scale: Standardised | None
    ) -> Likelihood:
        room, largest = LARGEST_TABLE, int(networks.sizes.max())
        if LIKELIHOOD in priors.learned.factor:  # Its tables are made again at each change.
            room = int(np.clip(32 * len(networks.nodes), SMALLEST_TABLE, LARGEST_TABLE))
        table = min(int(networks.pair_counts.sum()) + len(networks.nodes) + 1, room)
        shape, ratio = priors["edge_shape"], priors["edge_ratio"]
        likelihood: Likelihood
        if self.degree_corrected:
            gamma, degrees = priors["degree_concentration"], np.diff(graph.indptr)
            likelihood = make_poisson(
                shape, ratio, gamma, degrees, table=table, largest_network=largest
            )
        else:
            likelihood = make_bernoulli(shape, ratio, table=table, largest_network=largest)
        if scale:
            return make_normal_weights(
                likelihood,
                *priors.of_weights,
                unit=scale.unit,
                edges=len(networks.edges),
                table=room,
            )
        return likelihood

    def rehearse(self) -> None:
        rng = np.random.default_rng(0)
        data = self.prepare(self.accept(tiny_networks(1)), rng)
        if not self.greedy:
            self.advance(data, data.apart() | {"group": data.graph.side}, 1, 1, rng)
        BlockEstimate(data, np.arange(1), data.graph.side).tables({})

    def _covariates(self, networks: Networks, priors: Hyperpriors) -> Covariates:
        return no_covariates(len(networks.nodes))

    def prepare(self, networks: Networks, rng: Generator) -> BlockData:
        priors, scale = Hyperpriors(self.priors(networks)), None
        if self.weights and networks.weights is not None:
            scale = Standardised.of(networks.weights, self.weights)
        unobserved = networks.marked.get("unobserved", NO_PAIRS)
        graph = make_graph(
            networks.starts,
            networks.edges,
            unobserved=unobserved,
            directed=networks.directed,
            side=networks.side,
            values=scale.fixed_point if scale else None,
        )
        prior = Prior(
            clusters=priors.partition_prior(
                "cluster_concentration", self.most_groups("cluster"), 1, self.family
            ),
            communities=priors.partition_prior(
                "community_concentration", self.communities, graph.sides, self.family
            ),
            groups=priors.partition_prior("layer_concentration", sides=graph.sides),
            learned=priors.learned,
            log_join=np.zeros(len(networks.nodes) + 1),
        )
        likelihood = self._likelihood(networks, graph, priors, scale)
        return BlockData(
            graph, likelihood, prior, self._covariates(networks, priors), priors, scale
        )
