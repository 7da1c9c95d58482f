"""A graph with its own list of nodes and with attributes, as most graph formats have it.

Which attribute names the nodes, weighs the edges or tells the networks is decided here, once.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from math import isinf
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import IN_DOUBT, Raw, one_network, require_distinct, texts
from netclust_dist.io.tables.cells import from_columns
from netclust_dist.io.tables.frames import each_as_text
from netclust_dist.io.tables.headers import lay_out
from netclust_dist.io.tables.time_columns import edge_times, with_clock
from netclust_dist.networks import MISSING, Array
from netclust_dist.options import flag
from netclust_dist.times import Times

Attributes = dict[str, Any]
NAMING = ("name", "label", "id")
WEIGHING = ("weight", "Weight", "value")
SIDE_KEYS = ("bipartite", "type", "side", "mode")
BOOKKEEPING = ("id", "key", "SUID", "shared name", "selected")  # neither weights nor covariates


class Edge(NamedTuple):
    source: Hashable
    target: Hashable
    directed: bool
    attributes: Attributes


@dataclass
class AttributedGraph:
    where: str
    name: str
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)  # by id
    edges: list[Edge] = field(default_factory=list)
    name_keys: tuple[str, ...] = ()  # where the ids are mere numbers: attributes that may be names
    names_required: bool = False  # whether it is an error if the first of those does not
    has_nulls: bool = False  # whether a weight of None is missing, and not just absent
    lists_arcs: bool = False  # whether an undirected edge may be listed one way only
    side: Array | None = None  # by node, if the format says that there are two kinds
    layer_key: str | None = None  # the attribute that tells the networks, if the format has one
    layers: list[str] = field(default_factory=list)  # those that it declares
    notes: list[str] = field(default_factory=list)

    def add_node(self, key: Hashable, attributes: Attributes) -> None:
        if key in self.nodes:
            raise InputError(f"{self.where}: 2 nodes are named {quoted(key)}. Rename them.")
        self.nodes[key] = attributes


def as_name(value: Any) -> str:
    """igraph declares whole numbers as doubles."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _times(graph: AttributedGraph, keys: list[str], options: Reading) -> Times | None:
    """The edges' attributes are read as the columns of a log would be."""
    columns = [(str(key), each_as_text(e.attributes.get(key) for e in graph.edges)) for key in keys]
    filler = "-", each_as_text(["-"] * len(graph.edges))  # An empty row would be left out.
    table = replace(from_columns(graph.where, [*columns, filler]), unit="edge", notes=graph.notes)
    roles = ["time", "end"] if options.end_column else ["time"]
    layout = with_clock(lay_out(table, 0, roles, options))
    return edge_times(layout, options) if "time" in layout.roles else None


def _require_key(
    graph: AttributedGraph, items: list[Attributes], option: str, key: str | None
) -> None:
    if key and items and not any(key in attributes for attributes in items):
        known = (
            listed(dict.fromkeys(name for attributes in items for name in attributes), 12) or "none"
        )
        raise InputError(
            f"{graph.where} has no attribute {quoted(key)}, which {flag(option)} names. It has "
            f"{known}."
        )


def _names(graph: AttributedGraph, wanted: str | None) -> Array:
    attributes = list(graph.nodes.values())
    for key in [wanted] if wanted else graph.name_keys:
        names = [as_name(node[key]) for node in attributes if node.get(key) not in (None, "")]
        if wanted and len(names) < len(attributes):
            raise InputError(
                f"{graph.where}: some nodes have no {quoted(key)}. Leave out --node-column."
            )
        if graph.names_required and len(names) < len(attributes):
            raise InputError(f"{graph.where}: a node's label is empty. Give it one.")
        if wanted or graph.names_required or len(set(names)) == len(attributes):
            return texts(names)
    return texts(graph.nodes)


def _number(value: Any) -> float | None:
    try:
        return np.nan if isinstance(value, str) and value.strip() in MISSING else float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _weights(graph: AttributedGraph, keys: list[str]) -> Array:
    """1 for an edge that has none."""
    weights = np.ones(len(graph.edges))
    for i, (source, target, _, attributes) in enumerate(graph.edges):
        if (
            given := next(
                (attributes[key] for key in keys if attributes.get(key) is not None), None
            )
        ) is None:
            if graph.has_nulls and any(key in attributes for key in keys):
                weights[i] = np.nan
            continue
        if (value := _number(given)) is None or isinf(value):
            raise InputError(
                f"{graph.where}, edge from {quoted(source)} to {quoted(target)}: weight "
                f"{quoted(given)} is not a number. Fix it, or give --ignore-weights."
            )
        weights[i] = value
    return weights


def _sides(graph: AttributedGraph, ends: Array) -> Array:
    """By an attribute of two values that every edge crosses, or else by the ends of the edges."""
    for key in SIDE_KEYS:
        values, side = np.unique(
            [as_name(node.get(key)) for node in graph.nodes.values()], return_inverse=True
        )
        if (
            len(values) == 2
            and "None" not in values
            and (side[ends[:, 0]] != side[ends[:, 1]]).all()
        ):
            return side
    side = np.full(len(graph.nodes), IN_DOUBT)
    side[ends[:, 0]] = 0
    side[ends[:, 1]] = 1
    if (both := ends[side[ends[:, 0]] == 1, 0]).size:
        raise InputError(
            f"{graph.where}: the node {quoted(list(graph.nodes)[both[0]])} is a source and a "
            "target, so its side is in doubt. Give the nodes an attribute bipartite of 0 or 1."
        )
    return side


def _covariates(attributes: list[Attributes], but: str | None) -> dict[str, Array]:
    found = {}
    for key in dict.fromkeys(key for node in attributes for key in node):
        values = [node.get(key) for node in attributes]
        if key not in (*NAMING, *BOOKKEEPING, but) and all(
            isinstance(value, str | Real | None) for value in values
        ):
            found[str(key)] = texts("" if value is None else value for value in values)
    return found


def _by_layer(graph: AttributedGraph, whole: Raw, key: str, edge_of: Array) -> list[Raw]:
    """A network for each value of an attribute of the edges, each on all the nodes."""
    for source, target, _, attributes in graph.edges:
        if attributes.get(key) in (None, ""):
            raise InputError(
                f"{graph.where}, edge from {quoted(source)} to {quoted(target)}: it has no "
                f"{quoted(key)}. Add it."
            )
    values = [as_name(edge.attributes[key]) for edge in graph.edges]
    number = {name: j for j, name in enumerate(dict.fromkeys([*graph.layers, *values]))}
    within_limit(graph.where, len(number) * len(whole.nodes), "nodes")
    layer = np.array([number[value] for value in values], int)[edge_of]
    rows = np.split(
        np.argsort(layer, kind="stable"), np.bincount(layer, minlength=len(number)).cumsum()[:-1]
    )
    return [
        replace(whole.with_rows(kept), names=[name])
        for name, kept in zip(number, rows, strict=False)
    ] or [whole]


def as_raws(graph: AttributedGraph, options: Reading) -> list[Raw]:
    within_limit(graph.where, len(graph.nodes), "nodes")
    number = {key: i for i, key in enumerate(graph.nodes)}
    of_edges = [edge.attributes for edge in graph.edges]
    if unknown := [end for edge in graph.edges for end in edge[:2] if end not in number]:
        raise InputError(
            f"{graph.where}: an edge ends at {quoted(unknown[0])}, which is no node. Add it."
        )
    for option in ("weight_column", "network_column", "time_column", "end_column"):
        _require_key(graph, of_edges, option, getattr(options, option))
    ends = np.array(
        [(number[edge.source], number[edge.target]) for edge in graph.edges], int
    ).reshape(-1, 2)
    names = _names(graph, options.node_column)
    side = _sides(graph, ends) if options.bipartite and graph.side is None else graph.side
    for of_side in [names] if side is None else [names[side == 0], names[side != 0]]:
        require_distinct(graph.where, of_side)
    if side is not None and (within := side[ends[:, 0]] == side[ends[:, 1]]).any():
        raise InputError(
            f"{graph.where}: {listed(names[ends[within.argmax()]])} are joined, though on one "
            "side. Fix it."
        )
    undirected = np.flatnonzero(
        [not edge.directed and edge.source != edge.target and side is None for edge in graph.edges]
    )
    counts_once = options.count_repeats and not options.directed
    undirected = undirected[: 0 if counts_once else None]
    edge_of = np.append(np.arange(len(ends)), undirected)
    layer_key = options.network_column or graph.layer_key
    present = dict.fromkeys(
        key
        for edge in of_edges
        for key, value in edge.items()
        if value is not None or graph.has_nulls
    )
    keys = [
        key
        for key in ([options.weight_column] if options.weight_column else WEIGHING)
        if key in present and key != layer_key
    ]
    weights = _weights(graph, keys)[edge_of] if keys and not options.ignore_weights else None
    raw = one_network(
        graph.where, graph.name, names, np.concatenate([ends, ends[undirected, ::-1]]), weights
    )
    raw.side = side
    raw.mirrored = side is None and not graph.lists_arcs and not counts_once
    raw.ids = texts(graph.nodes)
    raw.notes = graph.notes
    raw.covariates = _covariates(list(graph.nodes.values()), options.node_column)
    raw.unused_numbers = [
        str(key)
        for key in present
        if key not in (*BOOKKEEPING, *keys, layer_key)
        and all(_number(edge[key]) is not None for edge in of_edges[:100] if key in edge)
    ]
    if options.window and present and (times := _times(graph, list(present), options)):
        raw.times = times._replace(values=times.values[edge_of])
    return _by_layer(graph, raw, layer_key, edge_of) if layer_key else [raw]
