import networkx as nx
import numpy as np
import pytest

import netclust_dist as nc

TRIANGLE = 1 - np.eye(3)


@pytest.mark.parametrize(
    ("source", "has_names"),
    [
        (np.array([TRIANGLE] * 4), False),
        ([nx.path_graph(3), TRIANGLE], False),
        ({0: TRIANGLE, 1: TRIANGLE}, True),
    ],
)
def test_networks_know_whether_their_names_are_only_their_places(source, has_names):
    networks = nc.read_networks(source)
    assert networks.has_network_names == networks.select([1, 0]).has_network_names == has_names


@pytest.mark.parametrize(
    ("edge", "has_names"),
    [((1, 2), False), (("V1", "V2"), False), (("ann", "bob"), True), ((1426, 1427), True)],
)
def test_nodes_that_merely_count_have_no_names(edge, has_names):
    assert nc.read_networks([edge]).has_node_names == has_names
