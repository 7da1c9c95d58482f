"""Partitions as arrays of labels: how groups are numbered, and how close two partitions are."""

import numpy as np

from netclust_dist.networks import Array

SCORES = ("nmi_joint", "nmi", "ari", "purity", "entropy")


def by_size(labels: Array, scopes: Array | None = None) -> Array:
    """Renumber groups from 0, largest first and then by first item, apart in each scope."""
    scopes = np.zeros(len(labels), np.int64) if scopes is None else scopes
    keys = scopes.astype(np.int64) * (int(labels.max()) + 1) + labels
    _, first, group, sizes = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    order = np.lexsort((first, -sizes, scopes[first]))
    sorted_scopes = scopes[first[order]]
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(sorted_scopes, sorted_scopes)
    return ranks[group]


def members_of(labels: Array) -> list[Array]:
    """The items of each group, where groups count from 0."""
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])


def linkage(merges: Array) -> Array:
    """SciPy's form of merges, each a row (kept, ended). A merge's height is its turn."""
    n = len(merges) + 1
    name = list(range(n))
    size = [1] * n
    rows = np.zeros((n - 1, 4), np.int64)
    for turn, (kept, ended) in enumerate(merges):
        size[kept] += size[ended]
        rows[turn] = *sorted((name[kept], name[ended])), turn + 1, size[kept]
        name[kept] = n + turn
    return rows


def _bits(counts: Array) -> float:
    shares = counts / counts.sum()
    return float(-(shares * np.log2(shares)).sum()) + 0.0


def entropy(labels: Array) -> float:
    """In bits."""
    return _bits(np.unique(labels, return_counts=True)[1])


class Contingency:
    """The scores of an estimate against a truth. Where both have one group, they agree fully."""

    def __init__(self, truth: Array, estimate: Array) -> None:
        _, rows, self._true = np.unique(truth, return_inverse=True, return_counts=True)
        _, columns, self._found = np.unique(estimate, return_inverse=True, return_counts=True)
        keys, self._cells = np.unique(columns * len(self._true) + rows, return_counts=True)
        self._columns = keys // len(self._true)
        self._joint, self._sum = _bits(self._cells), _bits(self._true) + _bits(self._found)
        self._mutual = max(self._sum - self._joint, 0.0)

    @property
    def nmi_joint(self) -> float:
        """Mutual information over the joint entropy."""
        return min(self._mutual / self._joint, 1.0) if self._joint else 1.0

    @property
    def nmi(self) -> float:
        """Mutual information over the mean of the two entropies."""
        return min(2 * self._mutual / self._sum, 1.0) if self._sum else 1.0

    @property
    def vi(self) -> float:
        """The variation of information, in bits."""
        return max(self._joint - self._mutual, 0.0)

    @property
    def ari(self) -> float:
        sizes = self._cells, self._true, self._found, self._cells.sum(keepdims=True)
        both, true, found, pairs = (int((n * (n - 1) // 2).sum()) for n in sizes)
        if both == true == found:
            return 1.0
        chance = true * found / pairs
        return (both - chance) / ((true + found) / 2 - chance)

    @property
    def purity(self) -> float:
        """The share of items that have their estimated group's most common true label."""
        largest = np.zeros(len(self._found), np.int64)
        np.maximum.at(largest, self._columns, self._cells)
        return float(largest.sum() / self._cells.sum())

    @property
    def entropy(self) -> float:
        """Of the true labels within estimated groups, from 0 (pure) to 1."""
        left = max(self._joint - _bits(self._found), 0.0)
        return float(left / np.log2(len(self._true))) if len(self._true) > 1 else 0.0

    def scores(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in SCORES}
