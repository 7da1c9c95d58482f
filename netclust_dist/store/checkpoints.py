"""A checkpoint's file: a chain's state, and the seal on the draws of the segment that led to it."""

import hashlib
import io
import json
import threading
import zlib
from collections.abc import Mapping
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from netclust_dist.networks import Array

# These members are no arrays: `status` reads thousands, and NumPy is slow to parse a header.
CHECKSUMS = "seal.json"
STATISTICS = "seal.f8"
OLD_CRC = "crc_"  # Format 1 has an array for each variable.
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
    run_key: str | None,
) -> bytes:
    checksums = {
        "crcs": {name: zlib.crc32(array.data) for name, array in values.items()},
        "tags": {
            n: hashlib.md5(chunk, usedforsecurity=False).hexdigest() for n, chunk in chunks.items()
        },
        "draws": len(values.get("log_joint", ())),
    } | ({"run": run_key} if run_key else {})
    with ZipFile(file := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, array in state.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, _narrowed(array), allow_pickle=False)
        with archive.open(CHECKSUMS, "w") as member:
            member.write(json.dumps(checksums).encode())
        if values:
            with archive.open(STATISTICS, "w") as member:
                member.write(
                    np.column_stack([values[n] for n in statistics]).astype("<f8").tobytes()
                )
    return file.getvalue()


def _arrays(content: bytes) -> dict[str, Array]:
    with _PARSING, np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return {name: archive[name] for name in archive.files if not name.startswith("seal")}


def run_key_of(content: bytes) -> str | None:
    """The key of the run that wrote it. Formats 1 and 2 have none."""
    with ZipFile(io.BytesIO(content)) as archive:
        if CHECKSUMS not in archive.namelist():
            return None
        return json.loads(archive.read(CHECKSUMS)).get("run")


def unpack_state(content: bytes) -> dict[str, Array]:
    return {
        name: array.astype(np.int64) if array.dtype.kind == "i" else array
        for name, array in _arrays(content).items()
        if not name.startswith(OLD_CRC)
    }


def unpack_seal(content: bytes) -> Seal:
    """It reads every member, and so finds any damage."""
    with ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    if CHECKSUMS not in members:
        old = ((name.partition(OLD_CRC), array) for name, array in _arrays(content).items())
        return Seal({name: int(crc) for (_, is_crc, name), crc in old if is_crc}, {}, None)
    seal = json.loads(members[CHECKSUMS])
    draws = seal["draws"]
    statistics = np.frombuffer(members[STATISTICS], "<f8").reshape(draws, -1) if draws else None
    return Seal(seal["crcs"], seal["tags"], statistics)
