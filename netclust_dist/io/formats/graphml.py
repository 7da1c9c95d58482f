"""GraphML. NetworkX's reader drops the keys' defaults and the nodes of nested graphs."""

import re
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from netclust_dist.errors import InputError
from netclust_dist.io.files import File
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Attributes, Edge, as_raws
from netclust_dist.io.formats.xml_tree import parse
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw


class Key(NamedTuple):
    name: str
    kind: str
    scope: str
    default: str | None

    def value(self, text: str) -> Any:
        """As text where it is not of its declared type."""
        with suppress(ValueError):
            if self.kind in ("double", "float"):
                return float(text)
            if self.kind in ("int", "long", "integer"):
                return int(text)
        return text.strip().lower() in ("true", "1") if self.kind == "boolean" else text


def _attributes(element: Element, keys: dict[str, Key]) -> Attributes:
    defaults = (key for key in keys.values() if key.scope in (element.tag, "all"))
    found = {key.name: key.value(key.default) for key in defaults if key.default is not None}
    for data in element.findall("data"):
        key = keys.get(data.get("key", ""), Key(data.get("key", ""), "string", "all", None))
        if (label := data.find(".//NodeLabel")) is not None:  # as yEd draws it
            found["label"] = (label.text or "").strip()
        elif not len(data) and data.text is not None:
            found[key.name] = key.value(data.text)
    return found


def _graph(where: str, name: str, top: Element, keys: dict[str, Key]) -> AttributedGraph:
    graph = AttributedGraph(where, name)
    for node in top.iter("node"):
        graph.add_node(node.get("id", ""), _attributes(node, keys))
    for part in top.iter("graph"):
        for edge in part.findall("edge"):
            directed = (
                edge.get("directed", str(part.get("edgedefault") == "directed")).lower() == "true"
            )
            ends = edge.get("source", ""), edge.get("target", "")
            graph.nodes.update({end: {} for end in ends if end and end not in graph.nodes})
            graph.edges.append(Edge(*ends, directed, _attributes(edge, keys)))
    if top.find(".//node/graph") is not None:
        graph.notes.append(f"{where} has nested graphs. Their nodes and edges were taken into one.")
    if all(re.fullmatch(r"n\d+(::n\d+)*", str(node)) for node in graph.nodes):
        graph.name_keys = ("name", "label")
    elif all(str(node).isdecimal() for node in graph.nodes):  # as Cytoscape writes it
        graph.name_keys = ("name", "shared name")
    return graph


def read(file: File, options: Reading) -> list[Raw]:
    root = parse(file, "GraphML", options)
    keys = {
        key.get("id", ""): Key(
            key.get("attr.name", key.get("id", "")),
            key.get("attr.type", "string"),
            key.get("for", "all"),
            key.findtext("default"),
        )
        for key in root.iter("key")
    }
    if root.find(".//hyperedge") is not None:
        raise InputError(
            f"{file.where} has hyperedges. Save it with plain edges, or as a two-mode network."
        )
    if not (graphs := root.findall("graph")):
        raise InputError(f"{file.where} has no <graph>. Save it again as GraphML.")
    names = (
        [file.name]
        if len(graphs) == 1
        else [g.get("id") or f"{file.name}/{j}" for j, g in enumerate(graphs)]
    )
    return [
        raw
        for name, top in zip(names, graphs, strict=True)
        for raw in as_raws(_graph(file.where, name, top, keys), options)
    ]
