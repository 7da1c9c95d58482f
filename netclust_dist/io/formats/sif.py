"""Cytoscape's SIF: a node, a kind of interaction, and any number of targets."""

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.files import File
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Edge, as_raws
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw

INTERACTION = "interaction"


def read(file: File, options: Reading) -> list[Raw]:
    """With a tab anywhere, only tabs part the names."""
    text = file.text(options.encoding).read()
    graph = AttributedGraph(file.where, file.name, lists_arcs=True)
    delimiter = options.delimiter or ("\t" if "\t" in text else None)
    for number, line in enumerate(text.splitlines(), 1):
        words = [word.strip() for word in line.split(delimiter) if word.strip()]
        if len(words) == 2:
            raise InputError(
                f"{file.where}, line {number}: {quoted(line)} has no target, which SIF needs. Add "
                "it."
            )
        graph.nodes |= {name: {} for name in (*words[:1], *words[2:])}
        graph.edges += [
            Edge(words[0], target, True, {INTERACTION: words[1]}) for target in words[2:]
        ]
    kinds = {edge.attributes[INTERACTION] for edge in graph.edges}
    if len(kinds) > 1 and not options.network_column:
        graph.notes.append(
            f"{file.where}: its {len(kinds)} kinds of interaction are one network. "
            f"For one each, give --network-column {INTERACTION}."
        )
    return as_raws(graph, options)
