"""A run's networks and labels as one NetworkX graph, or on the user's own graphs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.formats.graph_objects import is_graph, node_names
from netclust_dist.networks import Networks


def labelled_graph(networks: Networks, of_networks: Any, of_nodes: Any) -> Any:
    """Either table may be None."""
    import networkx as nx

    columns = {f"known_{name}": column for name, column in networks.covariates.items()}
    columns |= {
        f"known_{name}": column[networks.owner] for name, column in networks.attributes.items()
    }
    columns |= {"label": networks.nodes, "network": networks.names[networks.owner]}
    if of_networks is not None:
        columns["cluster"] = of_networks["cluster"].to_numpy()[networks.owner]
        columns["cluster_confidence"] = of_networks["confidence"].to_numpy(float)[networks.owner]
    if of_nodes is not None:
        columns["community"] = of_nodes["community"].to_numpy()
        columns["confidence"] = of_nodes["confidence"].to_numpy(float)
    if of_nodes is not None and "module" in of_nodes and of_nodes["module"].notna().any():
        # GraphML has no empty numbers, so the nodes of a network without modules get −1.
        columns["module"] = of_nodes["module"].fillna(-1).to_numpy(int)
        columns["module_confidence"] = of_nodes["module_confidence"].fillna(0).to_numpy(float)
    if networks.side is not None:
        columns["side"] = networks.side
    is_simple = len(networks) == 1 and networks.side is None
    keys = networks.nodes if is_simple else np.arange(len(networks.nodes))
    graph = nx.DiGraph() if networks.directed else nx.Graph()
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    graph.add_nodes_from(
        zip(keys.tolist(), (dict(zip(columns, row, strict=True)) for row in rows), strict=True)
    )
    if networks.weights is None:
        graph.add_edges_from(keys[networks.edges].tolist())
    else:
        graph.add_weighted_edges_from(
            zip(*keys[networks.edges].T.tolist(), networks.weights.tolist(), strict=True)
        )
    return graph


def _by_network(graphs: Any, networks: Networks) -> list[tuple[int, Any]]:
    """Each graph with the number of its network, as `read_networks` named them."""
    if isinstance(graphs, Mapping):
        named = {str(key): graph for key, graph in graphs.items()}
    elif isinstance(graphs, list | tuple):
        named = {str(place): graph for place, graph in enumerate(graphs)}
    elif len(networks) == 1:
        named = {networks.names[0]: graphs}
    else:
        raise InputError(
            f"The run has {len(networks):,} networks. Give the list or dict that was fitted."
        )
    if not all(map(is_graph, named.values())):
        raise InputError("annotate takes NetworkX or igraph graphs: one, a list or a dict.")
    number = {name: j for j, name in enumerate(networks.names)}
    if unknown := [name for name in named if name not in number]:
        raise InputError(
            f"The run has no network {listed(unknown)}. Give a dict by its names: "
            f"{listed(networks.names)}."
        )
    return [(number[name], graph) for name, graph in named.items()]


def _rows_of(graph: Any, networks: Networks, network: int) -> list[int]:
    """For each of a graph's nodes, its row in the run's table."""
    rows = networks.nodes_of([network]).tolist()
    row_of = dict(zip(networks.nodes[rows], rows, strict=True))
    options = node_names(graph)
    for names in options:
        if len(row_of) < len(rows) and names == networks.nodes[rows].tolist():
            return rows  # Some names are on both sides, so only the order tells them apart.
        if len(row_of) == len(rows) and len(row_of.keys() & names) == len(names):
            return [row_of[name] for name in names]
    unknown = [name for name in options[0] if name not in row_of] or options[0]
    raise InputError(
        f"The network {quoted(networks.names[network])} of the run has no node {listed(unknown)}. "
        "Give the graph that was fitted."
    )


def annotate(graphs: Any, networks: Networks, of_networks: Any, of_nodes: Any) -> None:
    """Either table may be None. No graph is changed unless all fit the run."""
    pairs = _by_network(graphs, networks)
    all_rows = [_rows_of(graph, networks, network) for network, graph in pairs]
    for (network, graph), rows in zip(pairs, all_rows, strict=True):
        is_igraph = hasattr(graph, "vs")
        if of_networks is not None:
            facts = graph if is_igraph else graph.graph
            facts["cluster"] = int(of_networks["cluster"][network])
            facts["cluster_confidence"] = float(of_networks["confidence"][network])
        if of_nodes is None:
            continue
        for column, kind in (("community", int), ("confidence", float)):
            values = of_nodes[column].to_numpy(kind)[rows].tolist()
            if is_igraph:
                graph.vs[column] = values
            else:
                for node, value in zip(graph, values, strict=True):
                    graph.nodes[node][column] = value
