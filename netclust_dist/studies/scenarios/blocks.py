"""Block models with no covariates: the designs of the NSBM, HSBM and ICL papers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from netclust_dist.io.options import within_limit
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
    symmetric,
    two_level,
)

PERSONALITIES = np.array([
    [[0.9, 0.75, 0.5], [0.75, 0.6, 0.25], [0.5, 0.25, 0.1]],
    [[0.8, 0.1, 0.3], [0.1, 0.9, 0.2], [0.3, 0.2, 0.7]],
    [[0.1, 0.4, 0.6], [0.4, 0.3, 0.1], [0.6, 0.1, 0.5]],
])  # fmt: skip
PERSONALITY_SHARES = np.array([[0.4, 0.35, 0.25], [0.7, 0.15, 0.15], [0.2, 0.4, 0.4]])


def _communities(*default: int) -> Any:
    return option(default, "Each cluster's number of communities.", at_least=1, at_most=1000)


def _degree(default: float) -> Any:
    return option(default, "The expected degree.", above=0)


def _sizes(*default: int) -> Any:
    return option(default, "The fewest and most nodes.", at_least=2, at_most=10**6, metavar="A B")


@dataclass(frozen=True, kw_only=True)
class Nested(Scenario):
    """Assortative networks in clusters (NSBM paper, 4.2)."""

    name = "nested"
    networks: int = how_many(60, "networks")
    nodes: int = how_many(200, "nodes in a network")
    communities: tuple[int, ...] = _communities(2, 3, 5)
    gamma: float = share(0.1, "From 0, purely assortative, to 1, a random η.")
    degree: float = _degree(30.0)
    tau: float = share(0.0, "The chance that a node's label is redrawn in a network.")

    def sample(self, rng: Generator) -> Sample:
        within_limit("The simulation", self.networks * self.nodes, "nodes")
        etas = []
        bases: list[tuple[Array, Array]] = []
        for k in self.communities:
            eta = (1 - self.gamma) * np.eye(k) + self.gamma * symmetric(rng.random((k, k)))
            etas.append(at_degree(eta, self.nodes, self.degree))
            bases.append((rng.integers(k, size=self.nodes), np.full(k, 1 / k)))
        cluster = evenly(self.networks, len(etas), rng)
        return block_sample(
            [redrawn(*bases[int(c)], self.tau, rng) for c in cluster], etas, rng, cluster
        )


@dataclass(frozen=True, kw_only=True)
class NestedHard(Nested):
    """The same with fewer, sparser and less assortative networks (NSBM paper, 4.3)."""

    name = "nested_hard"
    networks: int = how_many(30, "networks")
    gamma: float = share(0.4, "From 0, purely assortative, to 1, a random η.")
    degree: float = _degree(20.0)


@dataclass(frozen=True, kw_only=True)
class Schools(Scenario):
    """Friendships among three personalities, in three kinds of school (NSBM paper, 4.5)."""

    name = "schools"
    networks: int = how_many(120, "networks")
    sizes: tuple[int, int] = _sizes(20, 100)

    def sample(self, rng: Generator) -> Sample:
        cluster = evenly(self.networks, 3, rng)
        sizes = rng.integers(min(self.sizes), max(self.sizes) + 1, self.networks)
        labels = [
            rng.choice(3, n, p=PERSONALITY_SHARES[c]) for n, c in zip(sizes, cluster, strict=True)
        ]
        return block_sample(labels, list(PERSONALITIES), rng, cluster)


@dataclass(frozen=True, kw_only=True)
class Multiplex(Scenario):
    """Layers whose labels follow a Markov chain (HSBM paper, Table 2)."""

    name = "multiplex"
    networks: int = how_many(5, "layers")
    nodes: int = how_many(200, "nodes in a network")
    tau: float = share(0.57, "The chance that a node's label is redrawn in a network.")
    eta: str = option("random", "The edge probabilities.", choices=("random", "personality"))

    def sample(self, rng: Generator) -> Sample:
        eta = symmetric(rng.uniform(0.1, 0.9, (3, 3)))
        shares = np.full(3, 1 / 3)
        if self.eta == "personality":
            eta, shares = PERSONALITIES[0], np.array([0.4, 0.25, 0.35])  # unlike `schools`
        labels = [rng.choice(3, self.nodes, p=shares)]
        for _ in range(self.networks - 1):
            labels.append(redrawn(labels[-1], shares, self.tau, rng))
        return block_sample(labels, [eta], rng)


@dataclass(frozen=True, kw_only=True)
class Planted(Scenario):
    """One sparse network with communities of equal size."""

    name = "planted"
    nodes: int = how_many(1000, "nodes in a network", 2)
    groups: int = option(10, "How many communities.", at_least=2, at_most=1000)
    degree: float = _degree(20.0)
    mixing: float = share(0.3, "The share of a node's edges that leave its community.")

    def sample(self, rng: Generator) -> Sample:
        eta = two_level(self.groups, 1 - self.mixing, self.mixing / (self.groups - 1))
        labels = evenly(self.nodes, self.groups, rng)
        return block_sample([labels], [at_degree(eta, self.nodes, self.degree)], rng)


@dataclass(frozen=True, kw_only=True)
class Directed(Scenario):
    """A mixture of directed block models with random η (after the ICL paper)."""

    name = "directed"
    networks: int = how_many(40, "networks")
    sizes: tuple[int, int] = _sizes(30, 60)
    communities: tuple[int, ...] = _communities(2, 3, 3, 4)

    def sample(self, rng: Generator) -> Sample:
        etas = [rng.uniform(0.02, 0.7, (k, k)) for k in self.communities]
        cluster = evenly(self.networks, len(etas), rng)
        sizes = rng.integers(min(self.sizes), max(self.sizes) + 1, self.networks)
        labels = [rng.integers(len(etas[c]), size=n) for n, c in zip(sizes, cluster, strict=True)]
        return block_sample(labels, etas, rng, cluster, directed=True)
