"""The options that all block models have, and the priors and likelihood that they choose."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import CLUSTERS, COMMUNITIES, GROUPS
from kernels.partition_priors import DIRICHLET_PROCESS
from kernels.sbm.covariates import Covariates, no_covariates
from kernels.sbm.graph import make_graph
from kernels.search.communities import search_hyperparameters
from netclust_dist.errors import InputError
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Estimate,
    Findings,
    Model,
)
from netclust_dist.models.declaration import at_most, concentration
from netclust_dist.models.hyperpriors import (
    Hyperpriors,
    Priors,
    by_factor,
    concentration_prior,
)
from netclust_dist.models.prediction import Fit, distinct_draws
from netclust_dist.models.sbm.checks.clusters import follows_size_or_density
from netclust_dist.models.sbm.checks.degrees import degree_advice
from netclust_dist.models.sbm.checks.geometry import patches_of_a_space
from netclust_dist.models.sbm.checks.priors import MOST_COST, resolution_limit
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.fit import BlockFit
from netclust_dist.models.sbm.likelihoods.base import BlockLikelihood
from netclust_dist.models.sbm.likelihoods.bernoulli import Bernoulli
from netclust_dist.models.sbm.likelihoods.normal_weights import NormalWeights
from netclust_dist.models.sbm.likelihoods.poisson import Poisson
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.weight_checks import unsuited_weights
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

    @property
    def corrects_degrees(self) -> bool:
        return self.degree_corrected

    def leaves_open(self, name: str) -> bool:
        return self.learn_priors or (name == "edge_prior" and self.degree_corrected)

    def most_groups(self, variable: str) -> int | None:
        return self.communities if variable == "community" else None

    def block_labels(self, networks: Networks, labels: Checkpoint) -> Checkpoint:
        """With the networks that share blocks as clusters, where the model has no others."""
        return {"cluster": np.arange(len(networks)) * (self.scope == "network")} | labels

    @property
    def marks(self) -> tuple[str, ...]:
        is_able = self.sampler == self.default_sampler and not self.degree_corrected
        return ("unobserved",) if is_able else ()

    def check(self, networks: Networks) -> list[str]:
        if self.degree_corrected and "unobserved" in networks.marked:
            raise InputError(
                "--degree-corrected needs every pair observed. Leave it out, or --unobserved."
            )
        return []

    def fits(
        self, data: BlockData, networks: Networks, chains: Chains, most: int
    ) -> Iterator[tuple[float, Fit]]:
        variables = [*self.variables, *["hyperparameters"] * bool(data.hyperpriors.names)]
        for share, draw in distinct_draws(chains, variables, len(networks.nodes), most):
            yield share, BlockFit(data, self.block_labels(networks, draw))

    def remedy(self, *, has_uneven_degrees: bool) -> str | None:
        can_correct = self.sampler == self.default_sampler and not self.degree_corrected
        return "--degree-corrected" if has_uneven_degrees and can_correct else None

    def _hidden_by_priors(
        self, data: BlockData, networks: Networks, labels: Checkpoint
    ) -> list[str]:
        """Only where the user left the priors as they come, and could learn them."""
        usual = type(self)()
        are_usual = self.edge_prior is not None and self.edge_prior == usual.edge_prior
        is_cheap = self.sweep_cost(networks) <= MOST_COST
        if not (are_usual and is_cheap) or self.communities or self.sampler != usual.sampler:
            return []
        learning = replace(self, learn_priors=True, edge_prior=None, community_concentration=None)
        rng = np.random.default_rng(0)
        return resolution_limit(learning.prepare(networks, rng), labels, rng)

    def misfit(
        self, data: BlockData, networks: Networks, estimate: Estimate, findings: Findings
    ) -> list[str]:
        labels = self.block_labels(
            networks, {name: found.labels for name, found in estimate.items()}
        )
        cluster, community = labels["cluster"], labels["community"]
        found = []
        if self.weights:
            ends = community[networks.edges]
            ends = ends if networks.directed else np.sort(ends)
            keys = np.ravel_multi_index(
                (cluster[networks.owner[networks.edges[:, 0]]], *ends.T),
                (len(networks), *[community.max() + 1] * 2),
            )
            found += unsuited_weights(
                networks, self.weights, np.unique(keys, return_inverse=True)[1]
            )
        if self.clusters_networks and cluster.any():
            blocks = BlockEstimate(data, cluster, community)
            found += follows_size_or_density(networks, blocks, cluster, by_size=not self.same_nodes)
        if not self.communities:
            found += patches_of_a_space(networks, community)
        if not found and not self.same_nodes:
            found += self._hidden_by_priors(data, networks, labels)
        if not data.likelihood.has_degrees:
            found += degree_advice(networks, cluster, community)
        return found + super().misfit(data, networks, estimate, findings)

    def priors(self, networks: Networks) -> Priors:
        found = {
            name: concentration_prior(getattr(self, name), factor)
            for name, factor in CONCENTRATIONS.items()
            if hasattr(self, name)
        }
        return by_factor(found | self.likelihood(networks).priors())

    def likelihood(self, networks: Networks) -> BlockLikelihood:
        """The one place where options choose it."""
        presence: BlockLikelihood = Bernoulli(networks, self.edge_prior)
        if self.degree_corrected:
            presence = Poisson(networks, self.edge_prior, self.degree_concentration)
        if self.weights:
            return NormalWeights(networks, presence, self.weights, self.weight_prior)
        return presence

    @property
    def kernels(self) -> str:
        return f"{self.name}-{self.sampler}-{self.likelihood(tiny_networks(1)).name}"

    def rehearse(self) -> None:
        rng = np.random.default_rng(0)
        data = self.prepare(self.accept(tiny_networks(1)), rng)
        if not self.greedy:
            self.advance(data, data.apart() | {"group": data.graph.side}, 1, 1, rng)
        BlockEstimate(data, np.arange(1), data.graph.side).tables({})
        search_hyperparameters(data.state(data.apart()), 0, False, rng)

    def _covariates(self, networks: Networks, priors: Hyperpriors) -> Covariates:
        return no_covariates(len(networks.nodes))

    def prepare(self, networks: Networks, rng: Generator) -> BlockData:
        likelihood = self.likelihood(networks)
        hyperpriors = Hyperpriors(self.priors(networks))
        graph = make_graph(
            networks.starts,
            networks.edges,
            unobserved=networks.marked.get("unobserved", NO_PAIRS),
            directed=networks.directed,
            side=networks.side,
            values=likelihood.edge_values,
        )
        return BlockData(
            graph,
            likelihood,
            hyperpriors,
            self._covariates(networks, hyperpriors),
            self.family,
            most_clusters=self.most_groups("cluster") or 0,
            most_communities=self.communities or 0,
        )
