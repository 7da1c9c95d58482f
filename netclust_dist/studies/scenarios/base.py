"""What simulators share: their shape, and block models in time with their edges."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from netclust_dist.io.options import within_limit
from netclust_dist.io.truth import Sample
from netclust_dist.networks import Array, numbered
from netclust_dist.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Scenario(Options, ABC):
    """A source of samples. Its docstring is its help."""

    name: ClassVar[str]

    @abstractmethod
    def sample(self, rng: Generator) -> Sample: ...

    def replicate(self, number: int, rng: Generator, same_nodes: bool = False) -> Sample:
        """`same_nodes` is that of `read_networks`, for the method that will see it."""
        return self.sample(rng)

    def check(self) -> None:
        """Refuse what would fail in every replicate, before any work starts."""


def how_many(default: int, of: str, at_least: int = 1) -> Any:
    return option(default, f"How many {of}.", at_least=at_least, at_most=10**7)


def share(default: float, help: str) -> Any:
    return option(default, help, at_least=0, at_most=1)


def symmetric(matrix: Array) -> Array:
    return np.triu(matrix) + np.triu(matrix, 1).T


def two_level(communities: int, within: float, between: float) -> Array:
    return between + (within - between) * np.eye(communities)


def at_degree(eta: Array, nodes: int, degree: float) -> Array:
    """η scaled to this expected degree, for communities of equal size."""
    return np.minimum(eta * degree / (nodes * eta.mean()), 1.0)


def redrawn(labels: Array, shares: Array, chance: float, rng: Generator) -> Array:
    fresh = rng.choice(len(shares), len(labels), p=shares)
    return np.where(rng.random(len(labels)) < chance, fresh, labels)


def block_edges(labels: Array, eta: Array, rng: Generator, directed: bool = False) -> Array:
    """For each block, how many edges and then which."""
    sizes = np.bincount(labels, minlength=len(eta))
    members = np.split(np.argsort(labels, kind="stable"), sizes.cumsum()[:-1])
    counts = rng.binomial(np.outer(sizes, sizes), eta if directed else np.triu(eta))
    within_limit("The simulation", int(counts.sum()), "edges")
    found = [np.empty((0, 2), np.int64)]
    for x, y in zip(*counts.nonzero(), strict=True):
        i, j = np.divmod(rng.choice(sizes[x] * sizes[y], counts[x, y], replace=False), sizes[y])
        keep = (x != y) | (i != j if directed else i < j)
        found.append(np.column_stack([members[x][i[keep]], members[y][j[keep]]]))
    return np.concatenate(found)


def block_sample(
    labels: Sequence[Array],
    etas: Sequence[Array],
    rng: Generator,
    cluster: Array | None = None,
    directed: bool = False,
) -> Sample:
    """A network for each set of labels, under its cluster's η."""
    cluster = np.zeros(len(labels), int) if cluster is None else cluster
    edges = [block_edges(z, etas[c], rng, directed) for z, c in zip(labels, cluster, strict=True)]
    networks = numbered([len(z) for z in labels], edges, directed)
    return Sample(networks, cluster, np.concatenate(labels))


def evenly(items: int, groups: int, rng: Generator) -> Array:
    return rng.permutation(np.arange(items) % groups)
