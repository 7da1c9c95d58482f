"""The order in which estimated groups are numbered."""

import numpy as np

from netclust_dist.networks.collection import Array


def by_size(labels: Array, scopes: Array | None = None) -> Array:
    """Renumber groups from 0, largest first and then by first item, apart in each scope."""
    scopes = np.zeros(len(labels), np.int64) if scopes is None else scopes
    keys = scopes.astype(np.int64) * (int(labels.max()) + 1) + labels
    _, first, group, sizes = np.unique(keys, True, True, True)
    order = np.lexsort((first, -sizes, scopes[first]))
    sorted_scopes = scopes[first[order]]
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(sorted_scopes, sorted_scopes)
    return ranks[group]
