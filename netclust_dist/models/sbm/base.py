"""The options that all block models have, and the priors and likelihood that they choose."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import CLUSTERS, COMMUNITIES, GROUPS
from kernels.jit import Array
from kernels.partition_priors import DIRICHLET_PROCESS
from kernels.sbm.covariates import Covariates, no_covariates
from kernels.sbm.graph import make_graph
from kernels.search.communities import search_hyperparameters
from netclust_dist.errors import InputError
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Columns,
    Estimate,
    Findings,
    Model,
    at_most,
    concentration,
    placements,
)
from netclust_dist.models.hyperpriors import (
    Hyperpriors,
    Priors,
    by_factor,
    concentration_prior,
)
from netclust_dist.models.population import POPULATION, Breeding
from netclust_dist.models.prediction import Fit, distinct_draws
from netclust_dist.models.sbm import tuning
from netclust_dist.models.sbm.checks.clusters import follows_size_or_density
from netclust_dist.models.sbm.checks.degrees import degree_advice
from netclust_dist.models.sbm.checks.priors import MOST_COST, resolution_limit
from netclust_dist.models.sbm.data import REALLOCATED, BlockData
from netclust_dist.models.sbm.fit import BlockFit, log_placements
from netclust_dist.models.sbm.likelihoods.base import BlockLikelihood
from netclust_dist.models.sbm.likelihoods.bernoulli import Bernoulli
from netclust_dist.models.sbm.likelihoods.normal_weights import NormalWeights
from netclust_dist.models.sbm.likelihoods.poisson import Poisson
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.weight_checks import unsuited_weights
from netclust_dist.models.weights import on_scale
from netclust_dist.networks import NO_PAIRS, Networks, concatenated, tiny_networks
from netclust_dist.options import option

# A chain's population. Work is counted as `sweep_cost` is. These hold the search to about three
# times the cost of the default sweeps, and leave a single search from about 60,000 nodes on.
GENERATIONS = 8, 72  # what the limit on them is, at least and at most
FOUNDING_WORK = 200_000  # members × cost
BREEDING_WORK = 2_000_000  # children × cost

# What a draw may cost where no lengths are given, and in how many sweeps. With less, the demo and a
# school's 242 pupils lack effective draws of their number of communities.
DRAW_COST = 8000
MOST_THINNING = 12
# Without degree correction, a sparse input has large communities that differ in little but degree.
# They trade nodes in a random walk of thousands of sweeps, and the log joint follows it.
SPARSE = 4  # mean degree, at most
SPARSE_DRAW_COST = 3 * DRAW_COST  # at which a chain takes about half as long as its search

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
    sweeps_by_jump: ClassVar[bool] = False  # whether its default sampler is `kernels.samplers.jump`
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

    def place_networks(
        self,
        data: BlockData,
        networks: Networks,
        estimate: Checkpoint,
        chains: Chains,
        new: Networks,
    ) -> Columns:
        if not self.clusters_networks:
            return super().place_networks(data, networks, estimate, chains, new)
        new = self._settle_missing(
            on_scale(new, self.weights) if self.weights else replace(new, weights=None)
        )
        rng = np.random.default_rng(0)
        known = estimate | data.hyperpriors.medians(chains.sample)
        joined = self.prepare(concatenated(networks, new), rng)
        return placements(new, self._log_placements(joined, known, new, rng))

    def _log_placements(
        self, joined: BlockData, known: Checkpoint, new: Networks, rng: Generator
    ) -> Array:
        alone = StartSearch(self.prepare(new, rng), rng).quickly_alone()
        return log_placements(joined, known, alone["community"], rng)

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

    def usual_thinning(self, networks: Networks) -> int:
        """The smallest inputs need none: each sweep's splits and merges reach all their nodes."""
        if len(networks.nodes) <= REALLOCATED or self.sampler != self.default_sampler:
            return 1
        is_sparse = 2 * len(networks.edges) <= SPARSE * len(networks.nodes)
        cost = SPARSE_DRAW_COST if is_sparse and not self.degree_corrected else DRAW_COST
        return int(np.clip(cost // self.sweep_cost(networks), 1, MOST_THINNING))

    def breeding(self, networks: Networks) -> Breeding | None:
        is_searched = self.sampler == self.default_sampler and getattr(self, "init", "") != "random"
        if self.greedy or not is_searched:
            return None
        cost = self.sweep_cost(networks)
        size = int(min(POPULATION, FOUNDING_WORK // cost))
        generations = int(np.clip(BREEDING_WORK // (cost * max(size, 2)), *GENERATIONS))
        return Breeding(size if size > 2 else 1, generations)

    def tuned(self, data: BlockData, checkpoint: Checkpoint, rng: Generator) -> Checkpoint:
        is_tunable = self.sweeps_by_jump and self.sampler == self.default_sampler
        return tuning.tuned(data, checkpoint, rng) if is_tunable else checkpoint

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
