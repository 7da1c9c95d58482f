"""The network-based statistic (Zalesky, Fornito and Bullmore 2010): components of strong pairs."""

import numpy as np

from netclust_dist.networks import Array

AT_ONCE = 500  # permutations, whose graphs are searched as one


def components_of(ends: Array) -> Array:
    """Each pair's connected component, whatever its direction. The one with most pairs is 0."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not len(ends):
        return np.zeros(0, np.int64)
    nodes, places = np.unique(ends, return_inverse=True)
    source, target = places.reshape(-1, 2).T
    graph = coo_array((np.ones(len(ends), bool), (source, target)), (len(nodes), len(nodes)))
    component = connected_components(graph, directed=False)[1][source]
    return np.argsort(np.argsort(-np.bincount(component), kind="stable"))[component]


def largest_components(strong: Array, ends: Array, count: int) -> Array:
    """By permutation: the pairs in its largest. `strong` has rows of a permutation and a pair."""
    largest = np.zeros(count, np.int64)
    strong = strong[np.argsort(strong[:, 0])]
    nodes = ends.max() + 1
    for rows in np.split(strong, np.searchsorted(strong[:, 0], np.arange(AT_ONCE, count, AT_ONCE))):
        permutation, pair = rows.T.astype(np.int64)
        component = components_of(ends[pair] + nodes * permutation[:, None])
        np.maximum.at(largest, permutation, np.bincount(component)[component])
    return largest
