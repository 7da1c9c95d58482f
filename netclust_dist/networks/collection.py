"""The one form in which networks reach the models."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netclust_dist.errors import counted

Array = NDArray[Any]
NO_PAIRS: Array = np.empty((0, 2), np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class Networks:
    """Simple graphs with named nodes, numbered end to end. Make one with `read_networks`."""

    names: Array
    nodes: Array  # their names
    starts: Array  # network j has the nodes starts[j]:starts[j + 1]
    edges: Array  # sorted rows of two node numbers; if undirected, the smaller one first
    directed: bool = False
    covariates: dict[str, Array] = field(default_factory=dict)  # text by node; "" is missing
    marked: dict[str, Array] = field(default_factory=dict)  # "unobserved" or "prior_graph" pairs
    notes: tuple[str, ...] = ()  # what reading merged, dropped or assumed

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        edges = counted(len(self.edges), "directed edge" if self.directed else "undirected edge")
        return f"{counted(len(self), 'network')}, {counted(len(self.nodes), 'node')}, {edges}"

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def owner(self) -> Array:
        """Each node's network."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def edge_starts(self) -> Array:
        return np.searchsorted(self.edges[:, 0], self.starts)

    def edges_of(self, network: int) -> Array:
        """One network's edges, with its nodes numbered from 0."""
        start, stop = self.edge_starts[network : network + 2]
        return self.edges[start:stop] - self.starts[network]

    def nodes_of(self, networks: Sequence[int] | Array) -> Array:
        return np.concatenate([np.arange(self.starts[j], self.starts[j + 1]) for j in networks])

    def select(self, networks: Sequence[int] | Array) -> "Networks":
        """Some of the networks, in this order, without marked pairs."""
        nodes = self.nodes_of(networks)
        starts = np.concatenate([[0], self.sizes[networks].cumsum()])
        edges = np.concatenate([self.edges_of(j) + starts[i] for i, j in enumerate(networks)])
        covariates = {name: column[nodes] for name, column in self.covariates.items()}
        parts = self.names[networks], self.nodes[nodes], starts, edges.astype(np.int32)
        return Networks(*parts, self.directed, covariates, notes=self.notes)


def count_pairs(nodes: Any, directed: bool) -> Any:
    return nodes * (nodes - 1) // (1 if directed else 2)


def pair_keys(pairs: Array, nodes: int, directed: bool) -> Array:
    """One number for each pair, which sorts as `Networks.edges` does."""
    one, other = pairs[:, 0], pairs[:, 1]
    if not directed:
        one, other = np.minimum(one, other), np.maximum(one, other)
    return one.astype(np.int64) * nodes + other


def pairs_of(keys: Array, nodes: int) -> Array:
    pairs = np.empty((len(keys), 2), np.int32)
    pairs[:, 0], pairs[:, 1] = np.divmod(keys, nodes)
    return pairs


def numbered(sizes: Sequence[int], edges: Sequence[Array], directed: bool = False) -> Networks:
    """Networks and nodes named 0, 1, …, from each one's size and its pairs of node numbers."""
    starts = np.concatenate([[0], np.cumsum(sizes)])
    pairs = np.concatenate([np.reshape(e, (-1, 2)) + starts[j] for j, e in enumerate(edges)])
    keys = np.unique(pair_keys(pairs.astype(np.int64), starts[-1], directed))
    text = np.arange(max(len(sizes), *sizes)).astype(str).astype(object)
    nodes = np.concatenate([text[:size] for size in sizes])
    return Networks(text[: len(sizes)], nodes, starts, pairs_of(keys, starts[-1]), directed)
