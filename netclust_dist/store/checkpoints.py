"""A checkpoint's file: a chain's state, and the seal on the draws of the segment that led to it."""

import hashlib
import io
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.networks import Array

CRC, TAGS, STATISTICS = "crc_", "seal_tags", "seal_statistics"
# NumPy reads an array's header with `ast`, which is not thread-safe in early Python 3.11.
_PARSING = threading.Lock()


class Place(NamedTuple):
    chain: int
    segment: int
    rows: int  # the draws that it kept

    @property
    def key(self) -> str:
        return f"checkpoints/{self.chain}/{self.segment}-{self.rows}.npz"


class Seal(NamedTuple):
    """By variable. Segments of format 1 have only the first."""

    crcs: dict[str, int]  # of the values
    tags: dict[str, str]  # the MD5 of the chunk, which object stores give in a listing
    statistics: Array | None  # draw × column: a copy of all `sample_stats`, side by side


def _narrowed(values: Array) -> Array:
    if values.dtype.kind != "i":
        return values
    return values.astype(np.min_scalar_type(-int(np.abs(values).max(initial=0)) - 1))


def pack(
    state: Mapping[str, Array],
    values: Mapping[str, Array],
    chunks: Mapping[str, bytes],
    statistics: list[str],
) -> bytes:
    arrays = {name: _narrowed(own) for name, own in state.items()}
    arrays |= {CRC + name: np.array(zlib.crc32(own.data)) for name, own in values.items()}
    if values:
        digests = [hashlib.md5(own, usedforsecurity=False).hexdigest() for own in chunks.values()]
        arrays[TAGS] = np.array([list(chunks), digests], "S")
        arrays[STATISTICS] = np.column_stack([values[name] for name in statistics]).astype("<f8")
    np.savez_compressed(archive := io.BytesIO(), allow_pickle=False, **arrays)
    return archive.getvalue()


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    with _PARSING, np.load(io.BytesIO(content), allow_pickle=False) as archive:
        yield archive


def unpack_state(content: bytes) -> dict[str, Array]:
    with _opened(content) as archive:
        names = [name for name in archive.files if not name.startswith((CRC, "seal_"))]
        state = {name: archive[name] for name in names}
    return {n: own.astype(np.int64) if own.dtype.kind == "i" else own for n, own in state.items()}


def unpack_seal(content: bytes) -> Seal:
    with _opened(content) as archive:
        if archive.zip.testzip():
            raise ValueError("A member of the archive is damaged.")
        crcs = {n.removeprefix(CRC): int(archive[n]) for n in archive.files if n.startswith(CRC)}
        tags = dict(archive[TAGS].astype(str).T.tolist()) if TAGS in archive.files else {}
        return Seal(crcs, tags, archive.get(STATISTICS))
