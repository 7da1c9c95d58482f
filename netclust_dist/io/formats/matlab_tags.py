"""A look at a MAT file's tags. SciPy trusts them, and a damaged one can crash the interpreter."""

import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator

HEADER = 128  # bytes
PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of element: numbers and text
MATRIX = 14
COMPRESSED = 15
CHAR, SPARSE, UINT64, COMPLEX = 4, 5, 15, 0x800  # in a matrix's flags
_LOAD = "import io, sys, scipy.io; scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()))"


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each one's type, or 0 if it is cut short, and its data."""
    while len(content):
        kind, size = struct.unpack_from(f"{order}II", content)
        start = 8
        end = 8 + size + -size % 8 * (kind != COMPRESSED)
        if kind >> 16:  # Up to four bytes share a word with their tag.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        yield kind * (start + size <= min(end, len(content))), content[start : start + size]
        content = content[end:]


def _is_regular(kind: int, data: memoryview, order: str) -> bool:
    if kind == COMPRESSED:
        data = memoryview(zlib.decompress(data))
    elif kind != MATRIX:
        return kind in PLAIN
    parts = list(_elements(data, order))
    if kind == MATRIX and parts:
        flags, _ = struct.unpack(f"{order}II", parts[0][1])
        if CHAR <= flags & 0xFF <= UINT64:
            due = 4 + bool(flags & COMPLEX) + 2 * (flags & 0xFF == SPARSE)
            return len(parts) == due and all(part_kind in PLAIN for part_kind, _ in parts)
    return all(_is_regular(*part, order) for part in parts)


def is_damaged(content: bytes) -> bool:
    """Other programs write irregular files that do load, so those are tried in a new process."""
    order = "<" if content[HEADER - 2 : HEADER] == b"IM" else ">"
    try:
        elements = _elements(memoryview(content)[HEADER:], order)
        # Version 4, which has a zero among its first bytes, has no tags.
        if 0 in content[:4] or all(_is_regular(*element, order) for element in elements):
            return False
    except (struct.error, zlib.error, RecursionError):
        pass
    command = [sys.executable, "-P", "-c", _LOAD]
    return subprocess.run(command, input=content, capture_output=True, check=False).returncode != 0
