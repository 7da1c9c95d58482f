"""Posterior similarity: the share of draws in which two items are together."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import numpy as np
from numcodecs import Zstd

from kernels.summaries.similarity import count_together
from netclust_dist.networks import Array
from netclust_dist.posterior.draws import Draws, Gather
from netclust_dist.store.folder import Folder, StoreError
from netclust_dist.store.layout import TILE

STRETCH = 64  # draws whose labels stay in the cache while a tile is counted
SHARES, READ_TOGETHER = 64, 8
Write = Callable[[int, int, Array], None]
_CODEC = Zstd(1, checksum=True)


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


def _cut(draws: Draws, scratch: Folder, share: int) -> int:
    """Write each block's stripes of TILE columns. Returns how many blocks there were."""
    blocks = 0
    for blocks, block in enumerate(draws.blocks(), 1):
        stripes = {
            start: block[:, start : start + TILE] for start in range(0, block.shape[1], TILE)
        }
        scratch.write(
            {f"{at}/{share}-{blocks}": _CODEC.encode(own.tobytes()) for at, own in stripes.items()}
        )
    return blocks


def _tile(
    scratch: Folder, names: list[str], items: int, row: int, column: int, write: Write
) -> None:
    starts = list(dict.fromkeys((row, column)))

    def stripes(name: str) -> Array:
        contents = (_CODEC.decode(scratch.read(f"{start}/{name}") or b"") for start in starts)
        widths = (min(TILE, items - start) for start in starts)
        return np.hstack(
            [
                np.frombuffer(c, np.int32).reshape(-1, w)
                for c, w in zip(contents, widths, strict=True)
            ]
        )

    batches = (names[i : i + READ_TOGETHER] for i in range(0, len(names), READ_TOGETHER))
    blocks = (block for batch in batches for block in scratch.side_by_side(stripes, batch))
    write(row, column, similarity(blocks, slice(TILE), slice(0 if row == column else TILE, None)))


def write_tiles(draws: Draws, items: int, write: Write, scratch: Folder, gather: Gather) -> None:
    """A task for each tile on or above the diagonal. It holds that tile, and a few blocks.

    The draws are read once, and cut into stripes in `scratch`, of which a tile reads only its two.
    """
    if items <= TILE:
        gather([lambda: write(0, 0, similarity(draws.blocks(), slice(None), slice(None)))])
        return
    counts = gather(partial(_cut, own, scratch, i) for i, own in enumerate(draws.shares(SHARES)))
    names = [f"{share}-{block + 1}" for share, n in enumerate(counts) for block in range(n)]
    gather(
        partial(_tile, scratch, names, items, row, column, write)
        for row in range(0, items, TILE)
        for column in range(row, items, TILE)
    )
    with suppress(StoreError):  # Nothing counts them, and the next claim tries again.
        scratch.remove([""])
