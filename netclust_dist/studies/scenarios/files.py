"""Samples of networks from the user's own files."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.random import Generator

from netclust_dist.errors import InputError, listed
from netclust_dist.io.collection import read_collection
from netclust_dist.io.node_tables import read_samples
from netclust_dist.io.options import Reading
from netclust_dist.io.truth import Sample, read_truth
from netclust_dist.networks import Array
from netclust_dist.options import option
from netclust_dist.studies.scenarios.base import Scenario

PATHS = ("input", "truth", "nodes", "samples")
RULES = ("directed", "bipartite", "threshold", "density", "ignore_weights", "weight_column")


@dataclass(frozen=True, kw_only=True)
class Files(Scenario):
    """All networks of an input, a random sample of them, or the samples that a table lists."""

    name = "files"
    input: str = option("", "A file or a folder of networks.")
    truth: str = option("", "The folder of known labels (default: the input's).")
    nodes: str = option("", "A node table.")
    samples: str = option("", "A table `sample,network`. Replicates take its samples in turn.")
    networks: tuple[int, int] | None = option(None, "The fewest and most in a sample.", at_least=1)
    directed: bool = option(False, "Keep the direction of edges.")
    bipartite: bool = option(False, "Sources and targets are two kinds of node.")
    ignore_weights: bool = option(False, "Every listed pair is an edge.")
    weight_column: str | None = option(None, "The column or attribute of weights.")
    threshold: float | None = option(None, "Keep the weights above this.")
    density: float | None = option(None, "Keep this share of all pairs.", above=0, at_most=1)

    @cached_property
    def _read(self) -> dict[bool, Sample]:
        return {}

    def _whole(self, same_nodes: bool = False) -> Sample:
        if not self.input:
            raise InputError('The scenario "files" needs an input. Add input = "PATH".')
        same_nodes &= self.density is not None  # Nothing else depends on it.
        if same_nodes not in self._read:
            rules = {key: getattr(self, key) for key in RULES}
            networks = read_collection(
                self.input, Reading(**rules), self.nodes or None, None, [] if same_nodes else None
            )
            path = Path(self.input)
            self._read[same_nodes] = read_truth(
                self.truth or (path if path.is_dir() else path.parent), networks
            )
        return self._read[same_nodes]

    @cached_property
    def _listed(self) -> list[Array]:
        number = {name: j for j, name in enumerate(self._whole().networks.names)}
        samples = read_samples(self.samples)
        if unknown := [name for names in samples for name in names if name not in number]:
            raise InputError(f"{self.samples}: the input has no network {listed(unknown)}.")
        return [np.array([number[name] for name in names]) for names in samples]

    def check(self) -> None:
        if self.networks and max(self.networks) > len(self._whole().networks):
            raise InputError(f"{self.input} has only {self._whole().networks}. Sample fewer.")
        self.replicate(0, np.random.default_rng(0))

    def sample(self, rng: Generator) -> Sample:
        return self.replicate(0, rng)

    def replicate(self, number: int, rng: Generator, same_nodes: bool = False) -> Sample:
        whole = self._whole(same_nodes)
        if self.samples:
            chosen = self._listed[number % len(self._listed)]
        elif self.networks:
            size = rng.integers(min(self.networks), max(self.networks) + 1)
            chosen = np.sort(rng.choice(len(whole.networks), size, replace=False))
        else:
            return whole
        networks, cluster, community = whole
        return Sample(
            networks.select(chosen),
            None if cluster is None else cluster[chosen],
            None if community is None else community[networks.nodes_of(chosen)],
        )
