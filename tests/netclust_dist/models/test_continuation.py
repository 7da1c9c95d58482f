"""Carrying labels over to new input, and keeping an earlier estimate's numbers."""

from itertools import permutations

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import netclust_dist as nc
from netclust_dist.models.continuation import NEW, Correspondence, comparable, keep_numbers


def test_networks_and_nodes_correspond_by_name():
    earlier = nc.read_networks({"mon": nx.path_graph("ab"), "tue": nx.path_graph("abc")})
    new = {"wed": nx.path_graph("ab"), "tue": nx.path_graph("cda"), "mon": nx.path_graph("xy")}
    found = Correspondence.of(earlier, nc.read_networks(new))
    assert found.networks.tolist() == [NEW, 1, NEW]
    assert found.nodes.tolist() == [NEW, NEW, 4, NEW, 2, NEW, NEW]


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(NEW, 5)), min_size=1, max_size=20))
def test_no_other_numbering_keeps_more_labels(items):
    labels, earlier = np.array(items).T
    groups = np.unique(labels, return_inverse=True)[1]
    numberings = [np.array(order)[groups] for order in permutations(range(groups.max() + 1))]
    kept = keep_numbers(labels, earlier)
    assert any(np.array_equal(kept, numbering) for numbering in numberings)
    assert (kept == earlier).sum() == max((other == earlier).sum() for other in numberings)


def test_new_groups_follow_the_old_ones_largest_first():
    labels = np.array([0, 1, 1, 2, 2, 2, 3])
    earlier = np.array([NEW, NEW, NEW, 1, 1, 1, 0])
    assert keep_numbers(labels, earlier).tolist() == [3, 2, 2, 1, 1, 1, 0]


def test_network_that_changed_cluster_brings_no_numbers_along():
    earlier = np.array([0, 1, 1, 0, 0, NEW])
    earlier_clusters = np.array([0, 0, 0, 1, 1, NEW])
    clusters = np.array([0, 0, 0, 0, 1, 1])
    assert comparable(earlier, earlier_clusters, clusters).tolist() == [0, 1, 1, NEW, 0, NEW]
