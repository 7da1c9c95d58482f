"""GML. NetworkX's reader takes 2e-05 for 2, and refuses NaN, repeated edges and plain UTF-8."""

import html
import re
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.files import File
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Edge, as_raws
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw

Entries = list[tuple[str, Any]]  # A value is text, a number, or further entries.
TOKEN = re.compile(r'"[^"]*"|[][]|#[^\n]*|[^\s"\][]+|"')


def _value(token: str) -> Any:
    if token.startswith('"'):
        return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), token[1:-1])
    if re.fullmatch(r"[+-]?\d{1,100}", token):
        return int(token)
    try:
        return float(token)
    except ValueError:
        return token


def _parse(where: str, text: str) -> Entries:
    open_lists: list[Entries] = [[]]
    key = None
    for found in TOKEN.finditer(text):
        token = found[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and re.fullmatch(r"[^\W\d][\w.-]*", token):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"{where}, line {line}: {quoted(token)} is not what GML has here. Fix it."
            )
        else:
            open_lists[-1].append((key, value := [] if token == "[" else _value(token)))
            open_lists += [value] if token == "[" else []
            key = None
    if key is not None or len(open_lists) > 1:
        raise InputError(f"{where} ends before its last ]. Save or copy it again.")
    return open_lists[0]


def _lists(entries: Entries, key: str) -> list[Entries]:
    return [value for name, value in entries if name == key and isinstance(value, list)]


def _graph(where: str, name: str, entries: Entries) -> AttributedGraph:
    def plain(item: Entries, needs: tuple[str, ...]) -> dict[str, Any]:
        values = {key: value for key, value in item if not isinstance(value, list)}
        if lacking := [key for key in needs if key not in values]:
            raise InputError(f"{where}: a node or an edge has no {lacking[0]}. Add it.")
        return values

    graph = AttributedGraph(where, name, name_keys=("name", "label"))
    directed = ("directed", 1) in entries
    for attributes in (plain(node, ("id",)) for node in _lists(entries, "node")):
        graph.add_node(attributes.pop("id"), attributes)
    for attributes in (plain(edge, ("source", "target")) for edge in _lists(entries, "edge")):
        graph.edges.append(
            Edge(attributes.pop("source"), attributes.pop("target"), directed, attributes)
        )
    return graph


def read(file: File, options: Reading) -> list[Raw]:
    if not (graphs := _lists(_parse(file.where, file.text(options.encoding).read()), "graph")):
        raise InputError(f"{file.where} has no graph [ ... ]. Save it again as GML.")
    names = [file.name] if len(graphs) == 1 else [f"{file.name}/{j}" for j in range(len(graphs))]
    return [
        raw
        for name, entries in zip(names, graphs, strict=True)
        for raw in as_raws(_graph(file.where, name, entries), options)
    ]
