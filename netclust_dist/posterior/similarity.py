"""Posterior similarity: the share of draws in which two items are together."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from kernels.summaries.similarity import count_together
from netclust_dist.networks import Array
from netclust_dist.posterior.draws import Draws
from netclust_dist.store.layout import TILE

STRETCH = 64  # draws whose labels stay in the cache while a tile is counted


def similarity(blocks: Iterable[Array], rows: slice | Array, columns: slice | Array) -> Array:
    counts, draws = None, 0
    for block in blocks:
        for start in range(0, len(block), STRETCH):
            one, other = (
                np.array(block[start : start + STRETCH, at], order="C") for at in (rows, columns)
            )
            counts = (
                np.zeros((one.shape[1], other.shape[1]), np.int32) if counts is None else counts
            )
            count_together(one, other, counts)
        draws += len(block)
    return np.asarray(counts) / draws


def _tile(draws: Draws, row: int, column: int, write: Callable[[int, int, Array], None]) -> None:
    write(
        row,
        column,
        similarity(draws.blocks(), slice(row, row + TILE), slice(column, column + TILE)),
    )


def tiles(
    draws: Draws, items: int, write: Callable[[int, int, Array], None]
) -> list[Callable[[], None]]:
    """A call for each tile on or above the diagonal. Each holds one tile and one block of draws."""
    return [
        partial(_tile, draws, row, column, write)
        for row in range(0, items, TILE)
        for column in range(row, items, TILE)
    ]
