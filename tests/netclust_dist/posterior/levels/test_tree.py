import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

import netclust_dist as nc
from netclust_dist.descriptors import descriptors
from netclust_dist.partitions import by_size
from netclust_dist.posterior.levels import tree
from netclust_dist.posterior.levels.tree import Points, groups_of_tree, merged_clusters, tree_table


def as_linkage(table):
    return np.column_stack(list(table.values())).astype(float)


def sum_of_squares(points, labels):
    return sum(
        ((points[labels == k] - points[labels == k].mean(0)) ** 2).sum() for k in set(labels)
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 25), st.integers(1, 8))
def test_tree_is_scipys_ward_above_the_groups_and_within_each(seed, n, most_groups):
    rng = np.random.default_rng(seed)
    points = Points(rng.normal(size=(n, 3)), "descriptors")
    groups = by_size(rng.integers(most_groups, size=n))
    linkage = as_linkage(tree_table(points, groups))
    assert hierarchy.is_valid_linkage(linkage) and hierarchy.is_monotonic(linkage)
    at_centres = hierarchy.ward(points.centres(groups)[groups])
    total = sum_of_squares(points.coordinates, np.zeros(n, int))
    for count in range(1, n):
        labels = groups_of_tree(linkage, count)
        height = linkage[n - count - 1, 2]
        assert height == pytest.approx(sum_of_squares(points.coordinates, labels) / total)
        if count <= groups.max() + 1:
            assert (labels == by_size(hierarchy.fcluster(at_centres, count, "maxclust"))).all()
            assert (labels == merged_clusters(points, groups, count)).all()
        elif (parts := len(set(labels[groups == 0]))) > 1:
            within = hierarchy.ward(points.coordinates[groups == 0])
            expected = by_size(hierarchy.cut_tree(within, parts).ravel())
            assert (by_size(labels[groups == 0]) == expected).all()


def test_equal_networks_make_a_valid_tree():
    networks = nc.read_networks([nx.path_graph(4)] * 5)
    points = tree.network_points(networks, same_nodes=False, scale=None)
    assert hierarchy.is_valid_linkage(as_linkage(tree_table(points, np.array([0, 0, 1, 1, 2]))))


def test_distance_is_that_of_the_standardised_descriptors():
    networks = nc.read_networks([nx.gnp_random_graph(10 + 3 * k, 0.4, seed=k) for k in range(9)])
    values = np.column_stack(list(descriptors(networks).values()))
    points = tree.network_points(networks, same_nodes=False, scale=None)
    assert pdist(points.coordinates) == pytest.approx(pdist(values / values.std(axis=0)))
    squares = np.linalg.svd((values - values.mean(0)) / values.std(0), compute_uv=False) ** 2
    assert points.map_share == pytest.approx(squares[:2].sum() / squares.sum())


def test_distance_on_the_same_nodes_is_that_of_the_edges_even_if_they_are_hashed(monkeypatch):
    upper = np.triu(np.random.default_rng(0).random((6, 80, 80)) < 0.3, 1)
    networks = nc.read_networks((upper | upper.swapaxes(1, 2)) * 1)
    networks = nc.CER().accept(networks)
    exact = pdist(upper.reshape(6, -1) * 1.0)
    points = tree.network_points(networks, same_nodes=True, scale=None)
    assert points.distance == "edges" and pdist(points.coordinates) == pytest.approx(exact)
    monkeypatch.setattr(tree, "MOST_CELLS", 6 * 1000)
    hashed = tree.network_points(networks, same_nodes=True, scale=None)
    assert pdist(hashed.coordinates) == pytest.approx(exact, rel=0.1)
