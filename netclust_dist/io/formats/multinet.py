"""The .mpx files of the multinet package: sections of layers, actors and edges."""

import csv
from collections import defaultdict

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.io.files import File, read_as
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Edge, as_raws
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw

Rows = list[tuple[int, list[str]]]
SECTIONS = (
    "type", "version", "layers", "actors", "vertices", "nodes", "edges", "actor attributes",
    "vertex attributes", "node attributes", "edge attributes",
    "interlayer edges", "intralayer edges",
)  # fmt: skip


def _sections(file: File, options: Reading) -> dict[str, Rows]:
    sections: dict[str, Rows] = defaultdict(list)
    name = "edges"  # A bare list of edges needs no heading.
    with read_as(file.where, "a multinet file"):
        for number, row in enumerate(
            csv.reader(file.text(options.encoding), delimiter=options.delimiter or ","), 1
        ):
            cells = [cell.strip() for cell in row]
            if not any(cells) or cells[0].startswith("--"):
                continue
            if not cells[0].startswith("#"):
                sections[name].append((number, cells))
            elif (name := cells[0][1:].strip().lower()).startswith("type "):
                sections["type"].append((number, name.split()[1:]))
            elif name not in SECTIONS:
                raise InputError(
                    f"{file.where}, line {number}: multinet has no section {quoted(cells[0])}. "
                    "Remove it."
                )
    return sections


def read(file: File, options: Reading) -> list[Raw]:
    sections = _sections(file, options)
    between = 0
    multilayer = any(cells[0].lower() == "multilayer" for _, cells in sections["type"])
    layers = [
        cells
        for _, cells in sections["layers"]
        if len(cells) < 3 or cells[1].upper().endswith("DIRECTED")
    ]
    directed = {cells[0]: "DIRECTED" in (cell.upper() for cell in cells[1:2]) for cells in layers}
    keys = [cells[0] for _, cells in sections["actor attributes"]]
    actors = {cells[0]: dict(zip(keys, cells[1:], strict=False)) for _, cells in sections["actors"]}
    graphs = {name: AttributedGraph(file.where, name) for name in directed}
    vertices = [cells for _, cells in sections["vertices"] + sections["nodes"] if len(cells) > 1]
    for actor, layer, *_ in vertices:
        graphs.setdefault(layer, AttributedGraph(file.where, layer)).nodes[actor] = actors.get(
            actor, {}
        )
    for number, cells in sections["edges"] + sections["intralayer edges"]:
        if len(cells) < 3 + multilayer or not all(cells[: 3 + multilayer]):
            raise InputError(
                f"{file.where}, line {number}: {listed(cells)} is no edge of multinet. Give both "
                "actors and the layer."
            )
        if multilayer and cells[1] != cells[3]:
            between += 1
            continue
        source, target, layer, *values = [cells[0], *cells[2:]] if multilayer else cells
        names = [
            cells[-2]
            for _, cells in sections["edge attributes"]
            if len(cells) == 2 or (len(cells) > 2 and cells[0] == layer)
        ]
        graph = graphs.setdefault(layer, AttributedGraph(file.where, layer))
        graph.edges.append(
            Edge(source, target, directed.get(layer, False), dict(zip(names, values, strict=False)))
        )
    if not graphs:
        raise InputError(f"{file.where} has no layers, as a multinet file does. Save it again.")
    within_limit(file.where, len(graphs) * len(actors), "nodes")
    for graph in graphs.values():  # Unless the vertices are listed, every actor is in every layer.
        present = [
            *([] if vertices else actors),
            *(str(end) for edge in graph.edges for end in edge[:2]),
        ]
        graph.nodes |= {actor: actors.get(actor, {}) for actor in present}
    if between := between + len(sections["interlayer edges"]):
        graph.notes.append(f"{file.where}: left out {counted(between, 'edge')} between layers.")
    return [raw for graph in graphs.values() for raw in as_raws(graph, options)]
