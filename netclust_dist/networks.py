"""The one form in which networks reach the models."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netclust_dist.errors import counted

Array = NDArray[Any]
NO_PAIRS: Array = np.empty((0, 2), np.int32)
MISSING = frozenset(["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "NULL", "null", "<NA>"])
NOT_POSITIVE = "with a weight of 0 or less."  # how the note on them ends
ROW_NUMBER = r"(?:V|X|Var)?([0-9]{1,9})"  # as R, pandas and MATLAB make them up


@dataclass(frozen=True, eq=False, repr=False)
class Networks:
    """Simple graphs with named nodes, numbered end to end. Make one with `read_networks`.

    Examples:
        >>> networks = nc.read_networks([nx.path_graph(3), nx.path_graph(2)])
        >>> networks.sizes.tolist(), networks.edges.tolist()
        ([3, 2], [[0, 1], [1, 2], [3, 4]])
    """

    names: Array
    nodes: Array  # their names
    starts: Array  # network j has the nodes starts[j]:starts[j + 1]
    edges: Array  # sorted rows of two node numbers; if undirected, the smaller one first
    directed: bool = False
    covariates: dict[str, Array] = field(default_factory=dict)  # text by node; "" is missing
    marked: dict[str, Array] = field(default_factory=dict)  # "unobserved", "missing", "prior_graph"
    notes: tuple[str, ...] = ()  # what reading merged, dropped or assumed
    weights: Array | None = None  # by edge
    side: Array | None = None  # by node, if there are two kinds: 0 for sources, 1 for targets
    # The pairs and weights that are no edges only because, by default, an edge must be positive.
    not_positive: tuple[Array, Array] | None = None
    attributes: dict[str, Array] = field(default_factory=dict)  # text by network
    # How they were read, if that is known: the options that were given, what reading noticed, and
    # under "read_by" the words of a command. `io.recorded` reads new input by these.
    rules: dict[str, Any] | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        edges = counted(len(self.edges), "directed edge" if self.directed else "undirected edge")
        totals = f"{counted(len(self), 'network')}, {counted(len(self.nodes), 'node')}, {edges}"
        return totals if self.side is None else f"{totals} between two kinds of node"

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

    @property
    def has_network_names(self) -> bool:
        """False if the networks are only numbered by their places, as in a stack or a list."""
        counts_from_0 = self.names.tolist() == list(map(str, range(len(self))))
        return not (self.rules or {}).get("numbered_networks", counts_from_0)

    @cached_property
    def has_node_names(self) -> bool:
        """False if the nodes' names merely count, as row numbers do: 0, 1, … or V1, V2, …"""
        found = [re.fullmatch(ROW_NUMBER, name) for name in set(self.nodes.tolist())]
        numbers = [int(match[1]) for match in found if match]
        # A table of edges omits the isolated nodes, so some numbers may be missing.
        return len(numbers) < len(found) or max(numbers) > 2 * len(numbers)

    def edges_of(self, network: int) -> Array:
        """One network's edges, with its nodes numbered from 0."""
        start, stop = self.edge_starts[network : network + 2]
        return self.edges[start:stop] - self.starts[network]

    def nodes_of(self, networks: Sequence[int] | Array) -> Array:
        return np.concatenate([np.arange(self.starts[j], self.starts[j + 1]) for j in networks])

    @property
    def node_keys(self) -> list[Any]:
        """What tells a network's nodes apart: their names, and their sides if they have any."""
        if self.side is None:
            return self.nodes.tolist()
        return list(zip(self.nodes.tolist(), self.side.tolist(), strict=True))

    @property
    def pair_counts(self) -> Array:
        """By network: how many of its pairs could be edges."""
        if self.side is None:
            return count_pairs(self.sizes, self.directed)
        targets = np.bincount(self.owner, self.side, len(self)).astype(np.int64)
        return targets * (self.sizes - targets)

    def select(self, networks: Sequence[int] | Array, is_kept: Array | None = None) -> "Networks":
        """Some of the networks, in this order. With `is_kept`, only those of their nodes."""
        nodes = self.nodes_of(networks)
        if is_kept is not None:
            nodes = nodes[is_kept[nodes]]
        sizes = self.sizes if is_kept is None else np.bincount(self.owner[is_kept], None, len(self))
        number = np.full(len(self.nodes), -1, np.int32)
        number[nodes] = np.arange(len(nodes))

        def among(pairs: Array) -> Array:
            kept = np.flatnonzero((number[pairs] >= 0).all(axis=1))
            return kept[np.argsort(number[pairs[kept, 0]], kind="stable")]

        edges = among(self.edges)
        others = self.not_positive
        return replace(
            self,
            names=self.names[networks],
            nodes=self.nodes[nodes],
            starts=np.concatenate([[0], sizes[networks].cumsum()]),
            edges=number[self.edges[edges]],
            covariates={name: column[nodes] for name, column in self.covariates.items()},
            marked={kind: number[pairs[among(pairs)]] for kind, pairs in self.marked.items()},
            weights=None if self.weights is None else self.weights[edges],
            side=None if self.side is None else self.side[nodes],
            not_positive=others
            and (number[others[0][among(others[0])]], others[1][among(others[0])]),
            attributes={name: column[networks] for name, column in self.attributes.items()},
            rules=self.rules
            and {key: rule for key, rule in self.rules.items() if key != "read_by"},
        )

    def with_negative_edges(self) -> "Networks":
        """With every weight but 0 as an edge."""
        if self.not_positive is None or self.weights is None:
            return self
        pairs, weights = (part[self.not_positive[1] < 0] for part in self.not_positive)
        edges = np.concatenate([self.edges, pairs])
        weights = np.concatenate([self.weights, weights])
        order = np.argsort(pair_keys(edges, len(self.nodes), directed=True))
        notes = tuple(note for note in self.notes if not note.endswith(NOT_POSITIVE))
        return replace(
            self, edges=edges[order], weights=weights[order], not_positive=None, notes=notes
        )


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


def concatenated(first: Networks, second: Networks) -> Networks:
    """The graphs of both, without their tables. Both have weights and sides, or neither."""
    offset = len(first.nodes)

    def both(one: Array | None, other: Array | None) -> Array | None:
        return None if one is None or other is None else np.append(one, other)

    return Networks(
        np.append(first.names, second.names),
        np.append(first.nodes, second.nodes),
        np.append(first.starts, offset + second.starts[1:]),
        np.vstack([first.edges, offset + second.edges]),
        first.directed,
        marked={
            kind: np.vstack(
                [first.marked.get(kind, NO_PAIRS), offset + second.marked.get(kind, NO_PAIRS)]
            )
            for kind in first.marked | second.marked
        },
        weights=both(first.weights, second.weights),
        side=both(first.side, second.side),
    )


def tiny_networks(how_many: int) -> Networks:
    """Paths with weights, which every model takes. Fitting them compiles its kernels."""
    paths = numbered([4] * how_many, [np.array([(0, 1), (1, 2), (2, 3)])] * how_many)
    return replace(paths, weights=1.0 + np.arange(3 * how_many))
