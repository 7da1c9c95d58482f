"""The totals that people add to a matrix."""

import re

import numpy as np

from netclust_dist.networks import Array

TOTAL = r"(?i)((grand|row|col(umn)?)\W*)?(totals?|sums?|summe|gesamt|totale|all|margin)\W*|Σ"


def _adds_up(values: Array, row: int) -> bool:
    """With the diagonal or without, to within rounding. The corner may be anything."""
    others = np.delete(values, row, axis=0)
    diagonal = np.pad(others.diagonal(), (0, values.shape[1] - len(others.diagonal())))
    sums = others.sum(axis=0), others.sum(axis=0) - diagonal
    agree = max(np.isclose(values[row], total, rtol=5e-3).sum() for total in sums)
    return bool(values[row].any() and agree >= max(values.shape[1] - 1, 2))


def total_row(matrix: Array, labels: list[str] | None) -> int | None:
    """The row that adds up the others: by its name, or as the last, with a column to match."""
    values = np.nan_to_num(matrix)
    for row, label in enumerate(labels or ()):
        if re.fullmatch(TOTAL, label) and _adds_up(values, row):
            return row
    evident = (
        min(values.shape) > 4 and (np.count_nonzero(values[:-1, :-1], axis=0) > 1).mean() > 0.5
    )
    return len(values) - 1 if evident and _adds_up(values, -1) and _adds_up(values.T, -1) else None
