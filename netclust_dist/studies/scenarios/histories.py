"""Networks on the same nodes, some of which change their community."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from netclust_dist.io.truth import Sample
from netclust_dist.networks import Array
from netclust_dist.options import option
from netclust_dist.studies.scenarios.base import (
    Scenario,
    at_degree,
    block_sample,
    evenly,
    how_many,
    redrawn,
    share,
    two_level,
)


@dataclass(frozen=True, kw_only=True)
class Homes(Scenario):
    """Networks on the same nodes, each of which is mostly in its home community. Fit msbm."""

    name = "homes"
    networks: int = how_many(20, "networks")
    nodes: int = how_many(400, "nodes", 2)
    groups: int = option(4, "How many communities.", at_least=2, at_most=1000)
    degree: float = option(6.0, "The mean degree.", above=0)
    mixing: float = share(0.35, "The share of edges between communities.")
    switching: float = share(0.1, "The chance that a node's community is drawn anew.")
    change: int = option(0, "From this network on, half of that share; 0 for never.", at_least=0)

    def _parent(self, labels: list[Array], home: Array) -> Array:
        return home

    def sample(self, rng: Generator) -> Sample:
        k = self.groups
        home = evenly(self.nodes, k, rng)
        labels: list[Array] = []
        for _ in range(self.networks):
            labels.append(
                redrawn(self._parent(labels, home), np.full(k, 1 / k), self.switching, rng)
            )
        etas = [
            at_degree(two_level(k, 1 - mixing, mixing / (k - 1)), self.nodes, self.degree)
            for mixing in (self.mixing, self.mixing / 2)
        ]
        cluster = (np.arange(self.networks) >= (self.change or self.networks)).astype(int)
        return block_sample(labels, etas, rng, cluster)


@dataclass(frozen=True, kw_only=True)
class Drifting(Homes):
    """Networks over time, in which a node mostly stays where it was. Fit msbm --ordered."""

    name = "drifting"

    def _parent(self, labels: list[Array], home: Array) -> Array:
        return labels[-1] if labels else home
