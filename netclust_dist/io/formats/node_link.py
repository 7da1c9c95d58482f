"""JSON with a list of nodes and one of links, as NetworkX, D3 and Cytoscape.js write it."""

import json
from typing import Any

from netclust_dist.errors import InputError
from netclust_dist.io.files import File, read_as
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Attributes, Edge, as_raws
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw


def _flattened(item: Any) -> Attributes:
    """Cytoscape.js keeps all under "data", and Graphology the attributes under "attributes"."""
    if not isinstance(item, dict):
        return {"id": item}
    flat = dict(item)
    for wrapper in ("data", "attributes"):
        if isinstance(item.get(wrapper), dict):  # Otherwise it is an attribute like any other.
            flat = flat.pop(wrapper) | flat
    return flat


def _is_directed(document: dict[str, Any], link: Attributes) -> bool | None:
    """None where the file does not say, as those of D3 and Cytoscape.js never do."""
    if link.pop("undirected", None) is True:  # Graphology, in a graph of both kinds
        return False
    if isinstance(said := document.get("directed"), bool):
        return said
    options = document.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    return {"directed": True, "mixed": True, "undirected": False}.get(str(kind))


def _key(value: Any) -> str:
    """1 and "1" are one node. D3 may put the whole node where its id belongs."""
    return str(value["id"] if isinstance(value, dict) else value)


def _graph(file: File, document: dict[str, Any], options: Reading) -> AttributedGraph:
    lists = document.get("elements", document)
    nodes = list(map(_flattened, lists["nodes"]))
    links = list(map(_flattened, lists.get("links", lists.get("edges"))))
    by = next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)
    keys = [str(i) if by is None else _key(node[by]) for i, node in enumerate(nodes)]
    ends = [(link.pop("source"), link.pop("target")) for link in links]
    # Old D3 counts the nodes, whatever their names.
    counted = all(type(end) is int and 0 <= end < len(keys) for pair in ends for end in pair)
    if counted and not {_key(end) for pair in ends for end in pair} <= set(keys):
        ends = [(keys[source], keys[target]) for source, target in ends]
    graph = AttributedGraph(
        file.where, file.name, name_keys=("name",) if "elements" in document else (), has_nulls=True
    )
    # NetworkX's Cytoscape form repeats each node's key as its "value".
    repeats_keys = "elements" in document and all(
        str(node.get("value")) in (key, str(node.get("name")))
        or isinstance(node.get("value"), list)
        for key, node in zip(keys, nodes, strict=True)
    )
    for key, node in zip(keys, nodes, strict=True):
        if repeats_keys:
            node.pop("value", None)
        graph.add_node(key, node)
    for (source, target), link in zip(ends, links, strict=True):
        said = _is_directed(document, link)
        directed = options.directed if said is None else said
        graph.edges.append(Edge(_key(source), _key(target), directed, link))
    return graph


def has_graph(text: str) -> bool:
    """Whether a JSON file may hold one, and is not just a sidecar."""
    return '"nodes"' in text and '"source"' in text


def read(file: File, options: Reading) -> list[Raw]:
    text = file.text(options.encoding).read()
    with read_as(file.where, "JSON"):
        document = json.loads(text)
    try:
        graph = _graph(file, document, options)
    except (AttributeError, KeyError, TypeError, RecursionError):
        raise InputError(
            f'{file.where} is JSON, but not of the node-link kind. It needs a list "nodes", and a '
            'list "links" or "edges" whose items have a "source" and a "target".'
        ) from None
    return as_raws(graph, options)
