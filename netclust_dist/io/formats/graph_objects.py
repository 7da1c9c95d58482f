"""The graphs of NetworkX and igraph."""

from typing import Any

from netclust_dist.io.formats.attributed_graph import AttributedGraph, Edge, as_name, as_raws
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw


def is_graph(source: Any) -> bool:
    return hasattr(source, "is_multigraph") or hasattr(source, "vcount")


def node_names(graph: Any) -> list[list[str]]:
    """What its nodes may have been named: by default, or by any attribute as `node_column`."""
    if hasattr(graph, "vs"):
        attributes = [vertex.attributes() for vertex in graph.vs]
        named = "name" in graph.vs.attributes()
        default = list(map(as_name, graph.vs["name"] if named else range(graph.vcount())))
    else:
        attributes = [values for _, values in graph.nodes(data=True)]
        default = list(map(str, graph))
    keys = attributes[0] if attributes else ()
    return [default, *([as_name(values.get(key)) for values in attributes] for key in keys)]


def _from_networkx(where: str, name: str, graph: Any, options: Reading) -> list[Raw]:
    edges = [
        Edge(source, target, graph.is_directed(), attributes)
        for source, target, attributes in graph.edges(data=True)
    ]
    return as_raws(AttributedGraph(where, name, dict(graph.nodes(data=True)), edges), options)


def _from_igraph(where: str, name: str, graph: Any, options: Reading) -> list[Raw]:
    named = "name" in graph.vs.attributes()
    keys = graph.vs["name"] if named else range(graph.vcount())
    found = AttributedGraph(where, name, name_keys=("name",) * named)
    for key, vertex in zip(keys, graph.vs, strict=True):
        found.add_node(key, vertex.attributes())
    found.edges = [
        Edge(keys[e.source], keys[e.target], graph.is_directed(), e.attributes()) for e in graph.es
    ]
    raws = as_raws(found, options)
    for raw in raws:
        raw.numbered = not named and not options.node_column
    return raws


def read(where: str, name: str, graph: Any, options: Reading) -> list[Raw]:
    convert = _from_igraph if hasattr(graph, "vcount") else _from_networkx
    return convert(where, name, graph, options)
