"""The assignment problem on a sparse table, by shortest augmenting paths (Jonker and Volgenant).

A path visits only the cells that it can reach. Between two partitions that mostly agree, a row
therefore costs its own few cells, however many groups there are.
"""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, by_reference, jit, kernel

UNREACHED = 2**62
NOBODY = -1


@by_reference
class Cells(NamedTuple):
    """Row i has the cells starts[i]:starts[i + 1]. Some assignment must give each row a column."""

    starts: Array
    columns: Array
    gains: Array  # whole numbers


@by_reference
class Paths(NamedTuple):
    row_price: Array
    column_of: Array  # by row
    owner: Array  # by column, as are the next three: its row
    column_price: Array
    distance: Array  # from the row that is being placed
    previous: Array  # the row from which the path to it comes
    reached: Array  # columns, with those whose distance is final first


def make_paths(rows: int, columns: int) -> Paths:
    return Paths(*np.zeros((2, rows), np.int64), *np.zeros((5, columns), np.int64))


@jit
def _nearest(paths: Paths, first: int, stop: int) -> int:
    """The place among `reached`. Of equals a free column, which ends the path."""
    best = first
    for place in range(first + 1, stop):
        column = paths.reached[place]
        lead = paths.distance[paths.reached[best]] - paths.distance[column]
        if lead > 0 or (lead == 0 and paths.owner[column] == NOBODY):
            best = place
    return best


@jit
def _find_path(cells: Cells, paths: Paths, row: int) -> tuple[int, int]:
    """To a free column, the last of the final ones. Returns how many are final, and reached."""
    final = reached = distance = 0
    while row != NOBODY:
        for cell in range(cells.starts[row], cells.starts[row + 1]):
            column = cells.columns[cell]
            slack = -cells.gains[cell] - paths.row_price[row] - paths.column_price[column]
            if paths.distance[column] == UNREACHED:
                paths.reached[reached] = column
                reached += 1
            if distance + slack < paths.distance[column]:
                paths.distance[column] = distance + slack
                paths.previous[column] = row
        place = _nearest(paths, final, reached)
        column = paths.reached[place]
        paths.reached[place] = paths.reached[final]
        paths.reached[final] = column
        final += 1
        distance = paths.distance[column]
        row = paths.owner[column]
    return final, reached


@jit
def assign_rows(cells: Cells, paths: Paths, rows: int, columns: int) -> None:
    """Fill `paths.owner`, so that each row has a column and their gains' sum is the largest."""
    paths.row_price[:rows] = 0
    paths.column_of[:rows] = NOBODY
    paths.owner[:columns] = NOBODY
    paths.column_price[:columns] = 0
    paths.distance[:columns] = UNREACHED
    for row in range(rows):
        final, reached = _find_path(cells, paths, row)
        column = paths.reached[final - 1]
        length = paths.distance[column]
        paths.row_price[row] += length
        for passed in paths.reached[: final - 1]:
            paths.row_price[paths.owner[passed]] += length - paths.distance[passed]
            paths.column_price[passed] -= length - paths.distance[passed]
        for passed in paths.reached[:reached]:
            paths.distance[passed] = UNREACHED
        while column != NOBODY:
            owner = paths.owner[column] = paths.previous[column]
            paths.column_of[owner], column = column, paths.column_of[owner]


@kernel
def _assign(cells: Cells, paths: Paths) -> None:
    assign_rows(cells, paths, len(paths.row_price), len(paths.owner))


def best_assignment(table: Array) -> Array:
    """By column of a dense table: its row or −1, so that the rows' sum is the largest."""
    rows, columns = table.shape
    starts = np.arange(rows + 1) * columns
    cells = Cells(starts, np.tile(np.arange(columns), rows), table.astype(np.int64).ravel())
    _assign(cells, paths := make_paths(rows, columns))
    return paths.owner
