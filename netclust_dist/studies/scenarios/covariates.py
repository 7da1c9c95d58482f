"""One network with node covariates: the designs of the BCDC paper."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from netclust_dist.io.raw import texts
from netclust_dist.io.truth import Sample
from netclust_dist.networks import Array
from netclust_dist.options import option
from netclust_dist.studies.scenarios.base import (
    Scenario,
    block_sample,
    evenly,
    how_many,
    redrawn,
    share,
    two_level,
)


def _network(labels: Array, eta: Array, rng: Generator, **columns: Array) -> Sample:
    """Columns of whole numbers become categories."""
    covariates = {
        name: texts(f"{v:.6f}" if values.dtype.kind == "f" else f"c{v}" for v in values)
        for name, values in columns.items()
    }
    sample = block_sample([labels], [eta], rng)
    return sample._replace(networks=replace(sample.networks, covariates=covariates))


def _nodes(default: int, at_least: int = 3) -> Any:
    return how_many(default, "nodes in a network", at_least)


def _within(default: float) -> Any:
    return share(default, "The edge probability within a community.")


def _ratio(default: float) -> Any:
    return share(default, "The edge probability between communities, over that within.")


@dataclass(frozen=True, kw_only=True)
class _Assortative(Scenario):
    nodes: int = _nodes(150)
    within: float = _within(0.1)
    ratio: float = _ratio(0.3)

    def _eta(self, communities: int) -> Array:
        return two_level(communities, self.within, self.ratio * self.within)


@dataclass(frozen=True, kw_only=True)
class Continuous(_Assortative):
    """Communities of two to one, with a numeric signal and a numeric noise (BCDC paper, 3.1)."""

    name = "continuous"
    signal: float = option(1.0, "The communities' centres lie at ± this.", at_least=0)

    def sample(self, rng: Generator) -> Sample:
        labels = evenly(self.nodes, 3, rng) // 2
        signal, noise = rng.standard_normal((2, self.nodes))
        signal += self.signal * (1 - 2 * labels)
        return _network(labels, self._eta(2), rng, signal=signal, noise=noise)


@dataclass(frozen=True, kw_only=True)
class Categorical(_Assortative):
    """Three communities, one category that tells them and one that is noise (BCDC paper, 3.2)."""

    name = "categorical"
    signal: float = share(1.0, "The chance that the first category is not redrawn.")

    def sample(self, rng: Generator) -> Sample:
        labels, noise = rng.integers(3, size=(2, self.nodes))
        signal = redrawn(labels, np.full(3, 1 / 3), 1 - self.signal, rng)
        return _network(labels, self._eta(3), rng, signal=signal, noise=noise)


@dataclass(frozen=True, kw_only=True)
class Dirichlet(_Assortative):
    """Communities of two to one, each with random shares of four categories (BCDC paper, 3.2)."""

    name = "dirichlet"

    def sample(self, rng: Generator) -> Sample:
        labels = evenly(self.nodes, 3, rng) // 2
        noise = rng.integers(4, size=self.nodes)
        signal = rng.multinomial(1, rng.dirichlet(np.ones(4), 2)[labels]).argmax(axis=1)
        return _network(labels, self._eta(2), rng, signal=signal, noise=noise)


@dataclass(frozen=True, kw_only=True)
class Mixed(_Assortative):
    """A community for every 50 nodes, with a number and a category (BCDC paper, 3.3)."""

    name = "mixed"
    nodes: int = option(600, "How many nodes in a network.", at_least=100, at_most=50_000)
    within: float = _within(0.3)
    ratio: float = _ratio(0.35)

    def sample(self, rng: Generator) -> Sample:
        k = self.nodes // 50
        labels = evenly(self.nodes, k, rng)
        parity = rng.normal(2 * (labels % 2) - 1)
        return _network(labels, self._eta(k), rng, parity=parity, half=2 * labels // k)


@dataclass(frozen=True, kw_only=True)
class Sparse(Scenario):
    """Communities that neither the edges nor 100 covariates tell apart alone (BCDC paper, 3.4)."""

    name = "sparse"
    nodes: int = _nodes(800)

    def sample(self, rng: Generator) -> Sample:
        labels = np.repeat([0, 1, 2], [3, 4, 5])[evenly(self.nodes, 12, rng)]
        eta = 0.01 * np.array([[1.6, 1.2, 0.16], [1.2, 1.6, 0.02], [0.16, 0.02, 1.2]])
        values = rng.standard_normal((100, self.nodes))
        values[:2] += np.array([[0, -1, 1], [2, -0.8, -0.8]])[:, labels]
        return _network(labels, eta, rng, **{f"x{j}": column for j, column in enumerate(values)})


@dataclass(frozen=True, kw_only=True)
class Homophily(_Assortative):
    """Three blocks, each cut in two by a trait that changes the edges (BCDC paper, 3.5)."""

    name = "homophily"
    nodes: int = _nodes(600, 6)
    within: float = _within(0.3)
    ratio: float = _ratio(0.7)
    homophily: float = option(
        0.1, "What a shared trait adds to the edge probability.", at_least=-1, at_most=1
    )

    def sample(self, rng: Generator) -> Sample:
        labels = evenly(self.nodes, 6, rng)
        block, trait = np.divmod(np.arange(6), 2)
        eta = self._eta(3)[np.ix_(block, block)] + self.homophily * (trait[:, None] == trait)
        return _network(labels, eta.clip(0, 1), rng, trait=trait[labels])
