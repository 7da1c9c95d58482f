"""JSON with a list of nodes and one of links, as NetworkX, D3 and Cytoscape.js write it."""

import json
from collections.abc import Sequence
from math import nan
from typing import Any

from netclust_dist.errors import InputError
from netclust_dist.io.attributed_graph import WEIGHING, AttributedGraph, Attributes, Edge, as_raws
from netclust_dist.io.files import File, read_as
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw


def _items(items: list[Any]) -> list[Attributes]:
    """Cytoscape.js keeps all under "data", and Graphology the attributes under "attributes"."""
    plain = [item if isinstance(item, dict) else {"id": item} for item in items]
    return [own | own.get("data", {}) | own.get("attributes", {}) for own in plain]


def _key(value: Any) -> str:
    """1 and "1" are one node. D3 may put the whole node where its id belongs."""
    return str(value["id"] if isinstance(value, dict) else value)


def _graph(file: File, document: dict[str, Any], weighing: Sequence[str]) -> AttributedGraph:
    lists = document.get("elements", document)
    nodes, links = _items(lists["nodes"]), _items(lists.get("links", lists.get("edges")))
    by = next((key for key in ("id", "key", "name") if all(key in own for own in nodes)), None)
    keys = [str(i) if by is None else _key(own[by]) for i, own in enumerate(nodes)]
    ends = [(own.pop("source"), own.pop("target")) for own in links]
    # Old D3 counts the nodes, whatever their names.
    counted = all(type(end) is int and 0 <= end < len(keys) for pair in ends for end in pair)
    if counted and not {_key(end) for pair in ends for end in pair} <= set(keys):
        ends = [(keys[source], keys[target]) for source, target in ends]
    graph = AttributedGraph(
        file.where, file.name, name_keys=("name",) if "elements" in document else ()
    )
    for key, own in zip(keys, nodes, strict=True):
        graph.add_node(
            key, {name: value for name, value in own.items() if name != "value" or value != key}
        )
    for own in links:  # A null weight is a missing value. Only an absent one is 1.
        own |= {key: nan for key in weighing if own.get(key, 1) is None}
    directed = document.get("directed", False) is True
    graph.edges = [
        Edge(_key(a), _key(b), directed, own) for (a, b), own in zip(ends, links, strict=True)
    ]
    return graph


def has_graph(text: str) -> bool:
    """Whether a JSON file may hold one, and is not just a sidecar."""
    return '"nodes"' in text and '"source"' in text


def read(file: File, options: Reading) -> list[Raw]:
    text = file.text(options.encoding).read()
    with read_as(file.where, "JSON"):
        document = json.loads(text)
    try:
        graph = _graph(
            file, document, [options.weight_column] if options.weight_column else WEIGHING
        )
    except (AttributeError, KeyError, TypeError, RecursionError):
        raise InputError(
            f'{file.where} is JSON, but not of the node-link kind. It needs a list "nodes", and a '
            'list "links" or "edges" whose items have a "source" and a "target".'
        ) from None
    return as_raws(graph, options)
