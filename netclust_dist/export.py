"""A run's networks and labels as one NetworkX graph."""

from typing import Any

import numpy as np

from netclust_dist.networks import Networks


def labelled_graph(networks: Networks, of_networks: Any, of_nodes: Any) -> Any:
    """Either table may be None."""
    import networkx as nx

    columns = {f"known_{name}": own for name, own in networks.covariates.items()}
    columns |= {f"known_{name}": own[networks.owner] for name, own in networks.attributes.items()}
    columns |= {"label": networks.nodes, "network": networks.names[networks.owner]}
    if of_networks is not None:
        columns["cluster"] = of_networks["cluster"].to_numpy()[networks.owner]
        columns["cluster_confidence"] = of_networks["confidence"].to_numpy(float)[networks.owner]
    if of_nodes is not None:
        columns["community"] = of_nodes["community"].to_numpy()
        columns["confidence"] = of_nodes["confidence"].to_numpy(float)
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
