"""Placing one new network in a run of `msbm`."""

import networkx as nx
import numpy as np
import pytest
from scipy.special import betaln, softmax

import netclust_dist as nc
from netclust_dist.models.histories.placing import community_priors, place_in_histories

GROUP = np.arange(12) // 6


def prepared(graphs, **options):
    rng = np.random.default_rng(1)
    return nc.MSBM(**options).prepare(nc.read_networks(graphs), rng)


@pytest.mark.parametrize(("switching", "away"), [(None, 2 / 11), (0, 0)])
def test_copy_is_at_home_as_often_as_the_runs_are_and_a_stranger_goes_by_size(switching, away):
    joined = prepared([nx.path_graph("abc")] * 3 + [nx.path_graph("acz")], switching=switching)
    community = np.array([0, 0, 1, 0, 0, 1, 0, 1, 1])  # Only the last copy of b is away.
    by_size = np.array([5, 4]) / 9
    expected = [*((1 - away) * np.eye(2) + away * by_size), by_size]
    assert np.allclose(community_priors(joined, community, 2), expected)


def test_probabilities_are_exact_where_no_node_can_move():
    designs = [(0.6, 0.3), (0.6, 0.3), (0.6, 0.3), (0.3, 0.6), (0.5, 0.5)]
    graphs = [nx.planted_partition_graph(2, 6, *p, seed=seed) for seed, p in enumerate(designs)]
    members = np.eye(2)[GROUP]
    ends = np.array([members.T @ nx.to_numpy_array(graph) @ members for graph in graphs])
    edges = ends[:, [0, 0, 1], [0, 1, 1]] / [2, 1, 2]

    def log_marginal(networks):
        present = edges[networks].sum(axis=0)
        return betaln(1 + present, 1 + len(networks) * np.array([15, 36, 15]) - present).sum()

    clusters = [0, 1, 2], [3], []
    gains = [log_marginal([*cluster, 4]) - log_marginal(cluster) for cluster in clusters]
    joined = prepared(graphs, switching=0, cluster_concentration=2, edge_prior=(1, 1))
    known = {"cluster": np.array([0, 0, 0, 1]), "community": np.tile(GROUP, 4)}
    placement = place_in_histories(joined, known, np.random.default_rng(1))
    assert np.allclose(placement.probabilities, softmax(np.log([3, 1, 2]) + gains))
    assert np.allclose(placement.community_shares, 0.5)
