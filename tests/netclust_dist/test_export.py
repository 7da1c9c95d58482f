"""Labels on the user's own graphs."""

import igraph
import networkx as nx
import pytest

import netclust_dist as nc
from tests.samples import QUICK


def cliques():
    return nx.relabel_nodes(nx.ring_of_cliques(2, 8), lambda node: (node // 8, node % 8))


def test_nodes_of_any_key_get_their_community(tmp_path):
    graph = cliques()
    nc.fit(graph, nc.DPSBM(), tmp_path, **QUICK).annotate(graph)
    assert len({(key[0], node["community"]) for key, node in graph.nodes(data=True)}) == 2
    assert {node["community"] for node in graph.nodes.values()} == {0, 1}


def test_collection_takes_its_dict_and_no_graph_changes_unless_all_fit(tmp_path):
    graphs = {1: cliques(), "b": igraph.Graph.Full(7)}
    run = nc.fit(graphs, nc.NSBM(), tmp_path, **QUICK)
    with pytest.raises(nc.InputError, match='no node "7"'):
        run.annotate({1: graphs[1], "b": igraph.Graph.Full(8)})
    assert "cluster" not in graphs[1].graph
    run.annotate(graphs)
    assert [graphs[1].graph["cluster"], graphs["b"]["cluster"]] == run.networks["cluster"].tolist()
    assert graphs["b"].vs["community"] == run.nodes["community"][16:].tolist()
