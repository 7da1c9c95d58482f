"""A tile of a similarity matrix. Labels are bit-sliced, so that one word compares 64 draws."""

import numpy as np

from kernels.compiler.lanes import popcount
from kernels.jit import Array, allocating, kernel, u

DRAWS_AT_ONCE = 64


@allocating
def _bit_planes(draws: Array, depth: int) -> Array:
    """Place × item: bit d of a word is that bit of the item's label in draw d."""
    planes = np.zeros((depth, draws.shape[1]), np.uint64)
    for place in range(depth):
        plane = planes[place]
        for d in range(len(draws)):
            labels = draws[d]
            for i in range(len(plane)):
                plane[u(i)] |= u(labels[u(i)] >> place & 1) << u(d)
    return planes


@kernel
def count_together(rows: Array, columns: Array, depth: int, counts: Array) -> None:
    """counts[i, j] += the number of draws d with rows[d, i] == columns[d, j].

    There are DRAWS_AT_ONCE at most, and `depth` bits hold every label.
    """
    ours = _bit_planes(rows, depth)
    theirs = _bit_planes(columns, depth)
    apart = np.zeros(columns.shape[1], np.uint64)
    for i in range(rows.shape[1]):
        total = counts[i]
        for place in range(depth):
            word = ours[place, i]
            plane = theirs[place]
            for j in range(len(apart)):
                apart[u(j)] |= plane[u(j)] ^ word
        for j in range(len(apart)):
            total[u(j)] += len(rows) - popcount(apart[u(j)])
            apart[u(j)] = 0
