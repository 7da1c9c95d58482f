"""Samples of networks from the user's own files."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.random import Generator

from netclust_dist.errors import InputError, listed
from netclust_dist.networks.collection import Array
from netclust_dist.networks.node_tables import read_samples
from netclust_dist.networks.reading import read_networks
from netclust_dist.networks.truth import Sample, read_truth
from netclust_dist.options import option
from netclust_dist.studies.scenarios.base import Scenario

PATHS = ("input", "truth", "nodes", "samples")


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
    threshold: float | None = option(None, "Keep the weights above this.")
    density: float | None = option(None, "Keep this share of all pairs.", above=0, at_most=1)

    @cached_property
    def _whole(self) -> Sample:
        if not self.input:
            raise InputError('The scenario "files" needs an input. Add input = "PATH".')
        rules = {key: getattr(self, key) for key in ("directed", "threshold", "density")}
        networks = read_networks(self.input, nodes=self.nodes or None, **rules)
        path = Path(self.input)
        return read_truth(Path(self.truth or (path if path.is_dir() else path.parent)), networks)

    @cached_property
    def _listed(self) -> list[Array]:
        number = {name: j for j, name in enumerate(self._whole.networks.names)}
        samples = read_samples(self.samples)
        if unknown := [name for names in samples for name in names if name not in number]:
            raise InputError(f"{self.samples}: the input has no network {listed(unknown)}.")
        return [np.array([number[name] for name in names]) for names in samples]

    def check(self) -> None:
        if self.networks and max(self.networks) > len(self._whole.networks):
            raise InputError(f"{self.input} has only {self._whole.networks}. Sample fewer.")
        self.replicate(0, np.random.default_rng(0))

    def sample(self, rng: Generator) -> Sample:
        if not self.networks:
            return self._whole
        size = rng.integers(min(self.networks), max(self.networks) + 1)
        return self._select(np.sort(rng.choice(len(self._whole.networks), size, replace=False)))

    def replicate(self, number: int, rng: Generator) -> Sample:
        return (
            self._select(self._listed[number % len(self._listed)])
            if self.samples
            else self.sample(rng)
        )

    def _select(self, chosen: Array) -> Sample:
        networks, cluster, community = self._whole
        nodes = networks.nodes_of(chosen)
        return Sample(
            networks.select(chosen),
            None if cluster is None else cluster[chosen],
            None if community is None else community[nodes],
        )
