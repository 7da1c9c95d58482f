"""Graphs with their own lists of nodes: NetworkX, igraph, GraphML, GML, Pajek and TUDataset."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, quoted
from netclust_dist.networks.collection import Array
from netclust_dist.networks.files import read_as
from netclust_dist.networks.options import Reading, within_limit
from netclust_dist.networks.raw import Raw, one_network, texts
from netclust_dist.networks.table import Table, matches
from netclust_dist.networks.tabular import read_table

Attributes = Mapping[str, Any]
NAMING = ("name", "label", "id")


def graph_of(
    where: str,
    name: str,
    nodes: Sequence[object],
    edges: Iterable[tuple[int, int, Any, bool]],
    attributes: Sequence[Attributes] = (),
) -> Raw:
    """`edges` has both nodes' numbers, the weight or None, and whether it is directed."""
    names, rows = texts(nodes), []
    for node, times in Counter(names).most_common(1):
        if times > 1:
            raise InputError(f"{where}: {times} nodes are named {quoted(node)}. Rename them.")
    for source, target, weight, directed in edges:
        try:
            value = 1.0 if weight is None else float(weight)
        except (TypeError, ValueError, OverflowError):
            value = np.nan
        if not isfinite(value):
            raise InputError(
                f"{where}, edge from {quoted(names[source])} to {quoted(names[target])}: "
                f"weight {quoted(weight)} is not a number. Fix it, or remove it."
            )
        rows.append((source, target, value))
        if not directed and source != target:
            rows.append((target, source, value))
    table = np.array(rows, float).reshape(-1, 3)
    raw = one_network(where, name, names, table[:, :2], table[:, 2])
    for key in dict.fromkeys(key for own in attributes for key in own if key not in NAMING):
        values = [own.get(key) for own in attributes]
        if all(isinstance(value, str | Real | None) for value in values):
            raw.covariates[str(key)] = texts("" if value is None else value for value in values)
    return raw


def from_networkx(where: str, name: str, graph: Any, options: Reading, ids: bool = False) -> Raw:
    """If the nodes' keys are mere `ids`, an attribute may have their names."""
    number, nodes = {node: i for i, node in enumerate(graph)}, list(graph)
    attributes = [graph.nodes[node] for node in graph]
    for key in NAMING[:2] if ids else ():
        if len({str(own[key]) for own in attributes if key in own}) == len(nodes):
            nodes = [own[key] for own in attributes]
            break
    keys = [options.weight_column] if options.weight_column else ["weight", "Weight", "value"]
    edges = (
        (number[a], number[b], next((own[k] for k in keys if k in own), None), graph.is_directed())
        for a, b, own in graph.edges(data=True)
    )
    return graph_of(where, name, nodes, edges, attributes)


def from_igraph(where: str, name: str, graph: Any, options: Reading) -> Raw:
    named, key = "name" in graph.vs.attributes(), options.weight_column or "weight"
    nodes = graph.vs["name"] if named else range(graph.vcount())
    edges = ((e.source, e.target, e.attributes().get(key), graph.is_directed()) for e in graph.es)
    raw = graph_of(where, name, nodes, edges, [vertex.attributes() for vertex in graph.vs])
    raw.numbered = not named
    return raw


def read_graphml(where: str, name: str, content: bytes, options: Reading) -> list[Raw]:
    from defusedxml.ElementTree import fromstring
    from networkx import GraphMLReader

    with read_as(where, "GraphML without entities"):
        root = fromstring(content)
        if root.tag == "graphml":
            content = content.replace(
                b"<graphml", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}"'.encode(), 1
            )
        graphs = list(GraphMLReader(force_multigraph=True)(path=io.BytesIO(content)))
        titles = [part.get("id") for part in root if part.tag.rpartition("}")[2] == "graph"]
    if not graphs:
        raise InputError(f"{where} has no <graph>. Save it again as GraphML.")
    names = [name] if len(graphs) == 1 else [t or f"{name}/{j}" for j, t in enumerate(titles)]
    return [
        from_networkx(where, own, g, options, all(re.fullmatch(r"n\d+", node) for node in g))
        for own, g in zip(names, graphs, strict=True)
    ]


def read_gml(where: str, name: str, text: str, options: Reading) -> list[Raw]:
    from networkx import parse_gml

    # NetworkX refuses repeated edges unless the file announces them.
    if not re.search(r"\bmultigraph\s+\d", text):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1", text, count=1)
    with read_as(where, "GML"):
        return [from_networkx(where, name, parse_gml(text, label=None), options, True)]


def _whole_numbers(table: Table, width: int, most: int) -> Array:
    table.require_width(width)
    text = table.columns(range(width))
    good = matches(text, r"^0*[1-9]\d{0,9}$")
    values = np.asarray(text.cast("int64")) if good.all() else good.astype(int)
    if (bad := ~good | (values > most)).any():
        raise table.error(int(bad.argmax()) // width, f"expected {width} numbers from 1 to {most}.")
    return values.reshape(-1, width) - 1


def read_tudataset(edges: Path, indicator: Path) -> Raw:
    """Networks and nodes are named by their numbers there, which count from 1."""
    options = Reading(delimiter=",")
    table = read_table(indicator, options)
    numbers, owner = np.unique(_whole_numbers(table, 1, 10**9)[:, 0], return_inverse=True)
    within_limit(str(indicator), len(owner), "nodes")
    table = read_table(edges, options)
    pairs = _whole_numbers(table, 2, len(owner))
    if (across := owner[pairs[:, 0]] != owner[pairs[:, 1]]).any():
        raise table.error(int(across.argmax()), f"it joins two graphs. Check {indicator.name}.")
    nodes = texts(range(1, len(owner) + 1))
    return Raw(str(edges), list(texts(numbers + 1)), owner, nodes, pairs.astype(np.int32))
