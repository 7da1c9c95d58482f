"""Whether covariates make communities that the edges do not have."""

from itertools import combinations

import numpy as np

from kernels.jit import Array
from netclust_dist.columns import Column
from netclust_dist.errors import listed
from netclust_dist.models.misfit import CHANCE
from netclust_dist.networks import Networks
from netclust_dist.partitions import Contingency, entropy

MOST_COLUMNS = 60  # that are compared pair by pair
REPEATED = 0.9  # the share of a column's entropy, or variance, that another gives away
EXPECTED = 5.0  # nodes that independent dummies would have in common
SMALL = 3  # nodes, under which a community's edges say too little
MOST_COMMUNITIES = 100
FEWER = 0.7  # the share of the communities that the edges tell apart, at most


def _repeats(one: Column, other: Column) -> bool:
    known = ~np.isnan(one.values + other.values)
    x, y = one.values[known], other.values[known]
    if len(x) < 10 or not np.ptp(x) or not np.ptp(y):
        return False
    if one.levels is None or other.levels is None:
        return one.levels is other.levels and np.corrcoef(x, y)[0, 1] ** 2 > REPEATED
    if len(one.levels) == len(other.levels) == 2:  # Dummies of one category exclude each other.
        table = np.bincount((2 * x + y).astype(int), minlength=4).reshape(2, 2)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / len(x)
        rarer = table.sum(axis=1).argmin(), table.sum(axis=0).argmin()
        if table[rarer] == 0 and expected[rarer] >= EXPECTED:
            return True
    if len(one.levels) * len(other.levels) > len(x):  # So many levels coincide by chance.
        return False
    shared = (entropy(x) + entropy(y) - Contingency(x, y).vi) / 2
    return shared > REPEATED * min(entropy(x), entropy(y))


def repeated_columns(columns: list[Column]) -> list[str]:
    pairs = [pair for pair in combinations(columns[:MOST_COLUMNS], 2) if _repeats(*pair)]
    if not pairs:
        return []
    names = dict.fromkeys(column.name for pair in pairs for column in pair)
    return [
        f"The covariates {listed(names)} repeat one another, as dummy columns do. The model counts "
        "each as new evidence, so they can outvote the edges. Keep one of them, with --covariates."
    ]


def _told_apart(edges: Array, pairs: Array) -> int:
    """How many groups are left once those are merged whose edges do not differ, by a χ² test."""
    from scipy.special import chdtrc

    while len(edges) > 1:
        rates = edges / np.maximum(pairs, 1)
        both = pairs[:, None] + pairs
        pooled = (edges[:, None] + edges) / np.maximum(both, 1)
        weights = pairs[:, None] * pairs / np.maximum(both * pooled * (1 - pooled), 1e-9)
        counted = (pooled > 0) & (pooled < 1) & (weights > 0)
        squares = ((rates[:, None] - rates) ** 2 * weights * counted).sum(axis=2)
        chances = chdtrc(np.maximum(counted.sum(axis=2), 1), squares) - np.eye(len(edges))
        x, y = np.unravel_index(chances.argmax(), chances.shape)
        if chances[x, y] < CHANCE:
            break
        merge = np.delete(np.eye(len(edges)), y, axis=0)
        merge[x - (x > y), y] = 1
        edges, pairs = merge @ edges @ merge.T, merge @ pairs @ merge.T
    return len(edges)


def covariates_alone(networks: Networks, community: Array, informative: list[str]) -> list[str]:
    """`community` counts from 0, largest first."""
    sizes = np.bincount(community)
    k = min(int((sizes >= SMALL).sum()), MOST_COMMUNITIES)
    if not informative or k < 2:
        return []
    edges = np.zeros((len(sizes), len(sizes)))
    np.add.at(edges, tuple(community[networks.edges].T), 1)
    pairs = (np.outer(sizes, sizes) - np.diag(sizes)) * (1.0 + networks.directed)
    edges = edges + edges.T
    for counts in (edges, pairs):  # Those within a community were counted from both ends.
        counts[np.diag_indices(len(sizes))] /= 2
    if (left := _told_apart(edges[:k, :k], pairs[:k, :k])) > FEWER * k:
        return []
    return [
        "Many communities differ in their covariates and not in their edges, which tell only "
        f"{left} of {k} apart. If you seek the network's own structure, leave some of "
        f"{listed(informative)} out, with --covariates."
    ]
