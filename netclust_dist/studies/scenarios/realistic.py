"""Block models with what real networks have: uneven degrees, weights, and two kinds of node."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from netclust_dist.io.options import within_limit
from netclust_dist.io.truth import Sample
from netclust_dist.networks import numbered
from netclust_dist.options import option
from netclust_dist.studies.scenarios.base import (
    Scenario,
    at_degree,
    block_sample,
    evenly,
    how_many,
    share,
    symmetric,
    two_level,
)
from netclust_dist.studies.scenarios.blocks import Planted


@dataclass(frozen=True, kw_only=True)
class Hubs(Planted):
    """One network whose communities each have hubs and small nodes. Fit it --degree-corrected."""

    name = "hubs"
    groups: int = option(4, "How many communities.", at_least=2, at_most=1000)
    exponent: float = option(2.5, "Of the power law of the degrees.", above=2)

    def sample(self, rng: Generator) -> Sample:
        within_limit("The simulation", edges := int(self.nodes * self.degree / 2), "edges")
        labels = np.arange(self.nodes) * self.groups // self.nodes
        k = self.groups
        appeal = np.minimum(1 + rng.pareto(self.exponent - 1, self.nodes), np.sqrt(self.nodes))
        # Each community's nodes share one unit of this line, by their appeal.
        line = (appeal / np.bincount(labels, appeal)[labels]).cumsum()
        one = rng.integers(k, size=edges)
        leaves = rng.random(edges) < self.mixing
        ends = np.column_stack([one, (one + leaves * rng.integers(1, k, size=edges)) % k])
        pairs = np.searchsorted(line, ends + rng.random(ends.shape)).clip(max=self.nodes - 1)
        name = rng.permutation(self.nodes)
        networks = numbered([self.nodes], [name[pairs[pairs[:, 0] != pairs[:, 1]]]])
        return Sample(networks, np.zeros(1, int), labels[np.argsort(name)])


@dataclass(frozen=True, kw_only=True)
class Weighted(Scenario):
    """Clusters of networks that differ only in their weights. Fit it with --weights log."""

    name = "weighted"
    networks: int = how_many(30, "networks")
    nodes: int = how_many(60, "nodes in a network", 2)
    clusters: int = option(3, "How many clusters.", at_least=1, at_most=1000)
    groups: int = option(3, "How many communities.", at_least=2, at_most=1000)
    degree: float = option(12.0, "The expected degree.", above=0)
    signal: float = option(
        1.0, "The spread of the blocks' log weights, over that within.", at_least=0
    )

    def sample(self, rng: Generator) -> Sample:
        within_limit("The simulation", self.networks * self.nodes, "nodes")
        eta = at_degree(two_level(self.groups, 3, 1), self.nodes, self.degree)
        means = np.array(
            [symmetric(rng.normal(0, self.signal, eta.shape)) for _ in range(self.clusters)]
        )
        cluster = evenly(self.networks, self.clusters, rng)
        labels = [evenly(self.nodes, self.groups, rng) for _ in cluster]
        networks = block_sample(labels, [eta] * self.clusters, rng, cluster).networks
        community = np.concatenate(labels)
        one, other = networks.edges.T
        logs = rng.normal(means[cluster[networks.owner[one]], community[one], community[other]])
        return Sample(replace(networks, weights=np.exp(logs)), cluster, community)


@dataclass(frozen=True, kw_only=True)
class TwoMode(Scenario):
    """Clusters of webs between two kinds of node. Read it with --bipartite."""

    name = "two_mode"
    networks: int = how_many(12, "networks")
    nodes: int = how_many(60, "nodes in a network", 4)
    communities: tuple[int, ...] = option(
        (2, 3), "Each cluster's number of communities.", at_least=1, at_most=1000
    )
    within: float = share(0.6, "The edge probability within a community.")
    ratio: float = share(0.1, "The edge probability between communities, over that within.")

    def sample(self, rng: Generator) -> Sample:
        within_limit("The simulation", self.networks * self.nodes, "nodes")
        side = (np.arange(self.nodes) >= self.nodes // 3).astype(np.int8)
        across = 1 - np.eye(2)
        etas = [
            np.kron(two_level(k, self.within, self.ratio * self.within), across)
            for k in self.communities
        ]
        cluster = evenly(self.networks, len(etas), rng)
        labels = [2 * evenly(self.nodes, self.communities[c], rng) + side for c in cluster.tolist()]
        sample = block_sample(labels, etas, rng, cluster)
        return sample._replace(networks=replace(sample.networks, side=np.tile(side, self.networks)))
