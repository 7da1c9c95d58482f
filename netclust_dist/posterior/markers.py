"""The columns that mark a group: its members have a value more often, or higher or lower numbers.

A marker must be clear, by a test that allows for all that were tried, and large. It describes the
estimate and is no finding: a model may have used the column, and items need not be independent.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netclust_dist.columns import Column
from netclust_dist.networks import Array

CHANCE = 0.05  # of any marker among unrelated columns, by Bonferroni's bound
LEAST_EXCESS = 0.15  # between a value's shares inside and outside, or of an AUC over one half
MOST_CELLS = 10**7  # groups × values of a column


class Marker(NamedTuple):
    group: int
    column: str
    value: str  # of a category; empty for a column of numbers
    inside: float  # the share of the members with that value, or their mean
    outside: float  # the same, of all other items
    log_p: float


def _of_categories(groups: Array, column: Column) -> Iterator[Marker]:
    """By Fisher's exact test."""
    from scipy.stats import hypergeom

    assert column.levels is not None
    counts = np.zeros((groups.max() + 1, len(column.levels)), np.int64)
    np.add.at(counts, (groups[column.known], column.values[column.known].astype(int)), 1)
    sizes = counts.sum(axis=1, keepdims=True)
    totals = counts.sum(axis=0)
    n = counts.sum()
    inside = counts / np.maximum(sizes, 1)
    outside = (totals - counts) / np.maximum(n - sizes, 1)
    rows, levels = np.nonzero((inside - outside >= LEAST_EXCESS) & (counts > 1))
    p = hypergeom.sf(counts[rows, levels] - 1, n, totals[levels], sizes[rows, 0])
    for group, level, log_p in zip(rows, levels, np.log(np.maximum(p, 1e-300)), strict=True):
        shares = inside[group, level], outside[group, level]
        yield Marker(int(group), column.name, column.levels[level], *shares, log_p)


def _of_numbers(groups: Array, column: Column) -> Iterator[Marker]:
    """By Wilcoxon's rank-sum test, in its normal approximation."""
    from scipy.special import log_ndtr  # scipy.stats would take most of a second to import.

    values = column.values[column.known]
    groups = groups[column.known]
    n = len(values)
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[places] - (n + 1) / 2
    sizes = np.bincount(groups)
    rank_sums = np.bincount(groups, ranks)
    sums = np.bincount(groups, values)
    pairs = sizes * (n - sizes)
    for group in np.flatnonzero((pairs > 0) & (np.abs(rank_sums) >= LEAST_EXCESS * pairs)):
        z = rank_sums[group] / np.sqrt(pairs[group] * ranks.var() / (n - 1))
        inside = sums[group] / sizes[group]
        outside = (sums.sum() - sums[group]) / (n - sizes[group])
        if (inside - outside) * z > 0:  # Otherwise an outlier would make the means mislead.
            yield Marker(
                int(group), column.name, "", inside, outside, np.log(2) + log_ndtr(-abs(z))
            )


def markers(groups: Array, columns: Sequence[Column]) -> list[Marker]:
    """By group, the clearest first. `groups` and each column have an entry for each item."""
    count = int(groups.max()) + 1
    found: list[Marker] = []
    tests = 0
    for column in columns:
        values = 1 if column.levels is None else len(column.levels)
        if count > 1 and column.known.any() and count * values <= MOST_CELLS:
            tests += count * values
            found += (_of_numbers if column.levels is None else _of_categories)(groups, column)
    clear = [marker for marker in found if marker.log_p + np.log(tests) <= np.log(CHANCE)]
    return sorted(clear, key=lambda marker: (marker.group, marker.log_p))
