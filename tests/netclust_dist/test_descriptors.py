import networkx as nx
import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.descriptors import density, descriptors, total_weight


@pytest.mark.parametrize("directed", [False, True])
def test_descriptors_equal_those_of_networkx(directed):
    graphs = [nx.gnp_random_graph(n, 0.3, seed=n, directed=directed) for n in (9, 14, 30)]
    networks = nc.read_networks(graphs, directed=directed)
    found = np.column_stack(list(descriptors(networks).values()))
    for row, graph in zip(found, map(nx.Graph, graphs), strict=True):
        degrees = np.array([degree for _, degree in graph.degree])
        assert row == pytest.approx(
            [
                np.log(len(graph)),
                np.log(degrees.mean()),
                nx.transitivity(graph),
                degrees.std() / degrees.mean(),
                nx.degree_assortativity_coefficient(graph),
            ]
        )
    assert density(networks) == pytest.approx([nx.density(graph) for graph in graphs])


def test_descriptors_are_finite_where_a_ratio_is_not_defined():
    networks = nc.read_networks([nx.empty_graph(1), nx.empty_graph(4), nx.cycle_graph(5)])
    assert np.isfinite(list(descriptors(networks).values())).all()
    assert density(networks).tolist() == [0, 0, 0.5]


def test_density_is_of_the_pairs_that_could_be_edges_and_were_measured():
    web = nc.read_networks(np.array([[2.0, 0, np.nan], [0, 3, 0]]), bipartite=True)
    assert density(web).tolist() == [2 / 5]
    assert total_weight(web).tolist() == [5]
