"""Noisy copies of mode graphs: the designs of the CER paper."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from netclust_dist.io.options import within_limit
from netclust_dist.io.truth import Sample
from netclust_dist.networks import Array, numbered
from netclust_dist.options import option
from netclust_dist.studies.scenarios.base import Scenario, evenly, how_many


@dataclass(frozen=True, kw_only=True)
class _Copies(Scenario):
    networks: int = how_many(40, "networks")
    nodes: int = option(20, "How many nodes in a network.", at_least=12, at_most=5000)

    def _pairs(self, modes: int) -> Array:
        pairs = np.column_stack(np.triu_indices(self.nodes, 1))
        within_limit("The simulation", max(self.networks, modes) * len(pairs) // 2, "edges")
        return pairs

    def _copy(self, pairs: Array, modes: list[Array], noise: Array, rng: Generator) -> Sample:
        cluster = evenly(self.networks, len(modes), rng)
        edges = [pairs[modes[c] ^ (rng.random(len(pairs)) < noise[c])] for c in cluster]
        return Sample(numbered([self.nodes] * self.networks, edges), cluster)


@dataclass(frozen=True, kw_only=True)
class Modes(_Copies):
    """Noisy copies of scale-free, small-world, two-block and random graphs (CER paper)."""

    name = "modes"
    modes: int = how_many(4, "mode graphs, of the four kinds in turn")
    noise: float = option(0.25, "The chance that a pair is flipped.", at_least=0, at_most=0.5)

    def _mode(self, kind: int, pairs: Array, rng: Generator) -> Array:
        n = self.nodes
        i, j = pairs.T
        if kind == 0:  # Weights of 1 / rank give degrees a power law with exponent 2.
            weight = 1 / (1 + rng.permutation(n))
            keys = rng.exponential(size=len(i)) / (weight[i] * weight[j])
            return keys <= np.quantile(keys, 0.2)
        if kind == 1:
            ring = np.minimum(j - i, n - j + i) <= 5
            kept = ring & (rng.random(len(i)) >= 0.2)
            kept[rng.choice(np.flatnonzero(~kept), ring.sum() - kept.sum(), replace=False)] = True
            return kept
        side = rng.integers(2, size=n)
        return rng.random(len(i)) < (np.where(side[i] == side[j], 0.9, 0.1) if kind == 2 else 0.3)

    def sample(self, rng: Generator) -> Sample:
        pairs = self._pairs(self.modes)
        modes = [self._mode(c % 4, pairs, rng) for c in range(self.modes)]
        return self._copy(pairs, modes, np.full(self.modes, self.noise), rng)


@dataclass(frozen=True, kw_only=True)
class CorePeriphery(_Copies):
    """Noisy copies of a graph with a core, and of a random one (CER paper, supplement 4.2)."""

    name = "core_periphery"
    noises: tuple[float, float] = option(
        (0.4, 0.3), "The noise around each mode graph.", at_least=0, at_most=0.5, metavar="A B"
    )

    def sample(self, rng: Generator) -> Sample:
        pairs = self._pairs(2)
        # The paper only draws its core, so these three chances and its size are ours.
        chances = np.array([0.1, 0.5, 0.9])[(pairs < self.nodes // 4).sum(axis=1)]
        modes = [rng.random(len(pairs)) < chance for chance in (chances, 0.3)]
        return self._copy(pairs, modes, np.array(self.noises), rng)
