"""Posterior similarity: the share of draws in which two items are together."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import numpy as np
from numcodecs import Zstd

from kernels.summaries.similarity import DRAWS_AT_ONCE, count_together
from netclust_dist.networks import Array
from netclust_dist.posterior.draws import Draws, Gather
from netclust_dist.store.folder import Folder, StoreError
from netclust_dist.store.layout import TILE

SHARES = 64
READ_TOGETHER = 8
Write = Callable[[int, int, Array], None]
_CODEC = Zstd(1, checksum=True)


def similarity(batches: Iterable[Array], rows: slice | Array, columns: slice | Array) -> Array:
    counts = None
    draws = 0
    for batch in batches:
        for start in range(0, len(batch), DRAWS_AT_ONCE):
            one, other = (
                np.array(batch[start : start + DRAWS_AT_ONCE, at], order="C")
                for at in (rows, columns)
            )
            counts = (
                np.zeros((one.shape[1], other.shape[1]), np.int32) if counts is None else counts
            )
            depth = int(max(one.max(), other.max())).bit_length()
            count_together(one, other, depth, counts)
        draws += len(batch)
    return np.asarray(counts) / draws


def _cut(draws: Draws, scratch: Folder, share: int) -> int:
    """Write each batch's stripes of TILE columns. Returns how many batches there were."""
    batches = 0
    for batches, batch in enumerate(draws.batches(), 1):
        stripes = {
            start: batch[:, start : start + TILE] for start in range(0, batch.shape[1], TILE)
        }
        scratch.write(
            {
                f"{at}/{share}-{batches}": _CODEC.encode(stripe.tobytes())
                for at, stripe in stripes.items()
            }
        )
    return batches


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

    groups = (names[i : i + READ_TOGETHER] for i in range(0, len(names), READ_TOGETHER))
    batches = (batch for group in groups for batch in scratch.side_by_side(stripes, group))
    write(row, column, similarity(batches, slice(TILE), slice(0 if row == column else TILE, None)))


def write_tiles(draws: Draws, items: int, write: Write, scratch: Folder, gather: Gather) -> None:
    """A task for each tile on or above the diagonal. It holds that tile, and a few batches.

    The draws are read once, and cut into stripes in `scratch`, of which a tile reads only its two.
    """
    if items <= TILE:
        gather([lambda: write(0, 0, similarity(draws.batches(), slice(None), slice(None)))])
        return
    counts = gather(
        partial(_cut, share, scratch, i) for i, share in enumerate(draws.shares(SHARES))
    )
    names = [f"{share}-{batch + 1}" for share, n in enumerate(counts) for batch in range(n)]
    gather(
        partial(_tile, scratch, names, items, row, column, write)
        for row in range(0, items, TILE)
        for column in range(row, items, TILE)
    )
    with suppress(StoreError):  # Nothing counts them, and the next claim tries again.
        scratch.remove([""])
