"""The greedy merges against plain ones, which score every pair from the edges at every step."""

from itertools import combinations
from math import log

import networkx as nx
import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.posterior.levels.block_sums import Edges, Groups, block_sums, pair_counts
from netclust_dist.posterior.levels.merges import Blocks, given_degrees, to_count, to_modules
from netclust_dist.posterior.levels.modules import modularities

KINDS = "plain", "directed", "weighted", "signed", "bipartite"
NODES = 36
ONE_SCOPE = np.zeros(NODES, np.int64)


def case(kind, seed):
    """The networks; their matrix, with an undirected edge both ways; and nine communities."""
    rng = np.random.default_rng(seed)
    community = np.arange(NODES) // 4
    matrix = (rng.random((NODES, NODES)) < rng.random((9, 9))[community][:, community] ** 2) * 1.0
    if kind in ("weighted", "signed"):
        matrix *= rng.normal(1, 2, matrix.shape) if kind == "signed" else rng.random(matrix.shape)
    np.fill_diagonal(matrix, 0)
    if kind == "bipartite":
        networks = nc.read_networks(matrix[:16, 16:], bipartite=True)
        matrix[16:] = matrix[:, :16] = 0
    else:
        matrix = matrix if kind == "directed" else np.triu(matrix) + np.triu(matrix).T
        networks = nc.read_networks(matrix, directed=kind == "directed")
    model = nc.DPSBM(weights="linear" if kind in ("weighted", "signed") else None)
    return model.accept(networks), matrix, community


def by_sign(matrix):
    return [part for part in (np.maximum(matrix, 0), np.maximum(-matrix, 0)) if part.any()]


def plain_modularity(matrix, labels):
    same = labels[:, None] == labels
    sums = [((m - np.outer(m.sum(1), m.sum(0)) / m.sum()) * same).sum() for m in by_sign(matrix)]
    return (sums[0] - sum(sums[1:])) / np.abs(matrix).sum()


def plain_likelihood(matrix, labels, pairs=None):
    total = 0
    for m in by_sign(matrix):
        expected = np.outer(m.sum(1), m.sum(0)) if pairs is None else pairs
        for x in set(labels):
            for y in set(labels):
                block = np.ix_(labels == x, labels == y)
                if edges := m[block].sum():
                    total += edges * log(edges / expected[block].sum())
    return total


def candidates(labels):
    return [np.where(labels == y, x, labels) for x, y in combinations(sorted(set(labels)), 2)]


def sums_of(networks, community):
    (sums,) = block_sums(Edges.of(networks), Groups.of(community, ONE_SCOPE))
    return sums


@pytest.mark.parametrize("kind", KINDS)
def test_modularity_is_the_published_one(kind):
    networks, matrix, community = case(kind, 0)
    labels = community % 3
    (found,) = modularities(Edges.of(networks), labels, ONE_SCOPE)
    assert found == pytest.approx(plain_modularity(matrix, labels))
    if kind != "signed":  # Barber's is the directed one, with every edge from source to target.
        graph = (nx.DiGraph if kind in ("directed", "bipartite") else nx.Graph)(matrix)
        parts = [set(np.flatnonzero(labels == k)) for k in range(3)]
        assert found == pytest.approx(nx.community.modularity(graph, parts))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_modules_are_those_of_plain_greedy_merges(kind, seed):
    networks, matrix, community = case(kind, seed)
    labels = community
    while len(set(labels)) > 1:
        best = max(candidates(labels), key=lambda merged: plain_modularity(matrix, merged))
        if plain_modularity(matrix, best) <= plain_modularity(matrix, labels):
            break
        labels = best
    assert len(set(labels)) < 9
    assert to_modules(sums_of(networks, community))[community].tolist() == labels.tolist()


@pytest.mark.parametrize("by_pairs", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_merges_to_a_count_are_those_of_plain_greedy_merges(kind, by_pairs):
    networks, matrix, community = case(kind, 1)
    side = ONE_SCOPE if networks.side is None else networks.side.astype(np.int64)
    pairs = 1.0 - np.eye(NODES) if networks.side is None else np.outer(1 - side, side)

    def is_allowed(merged):
        counts = [len(set(merged[side == s])) for s in set(side)]
        return sum(counts) == len(set(merged)) and min(counts) >= 2

    labels = community
    while allowed := list(filter(is_allowed, candidates(labels))):
        labels = max(
            allowed, key=lambda z: plain_likelihood(matrix, z, pairs if by_pairs else None)
        )
    sums = sums_of(networks, community)
    blocks = given_degrees(sums)
    if by_pairs:
        counts = pair_counts(Edges.of(networks), community)
        blocks = Blocks(sums, np.broadcast_to(counts, sums.shape))
    assert to_count(blocks, 2, side[::4])[community].tolist() == labels.tolist()


def test_each_scope_has_sums_of_its_own():
    networks = nc.read_networks([nx.path_graph(3), nx.complete_graph(3)])
    groups = Groups.of(np.array([5, 5, 2, 0, 0, 0]), networks.owner)
    sums = block_sums(Edges.of(networks), groups)
    assert [part.tolist() for part in sums] == [[[[0, 1], [1, 2]]], [[[6]]]]
