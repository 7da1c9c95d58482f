"""From a path to bytes and text: unpacking within limits, and decoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from netclust_dist.errors import InputError, one_line
from netclust_dist.io.catalog import FILES, TABLES
from netclust_dist.io.locations import Location
from netclust_dist.io.options import within_limit

_BLOCK = 2**24
_HEAD = 2**13
_PACKINGS: dict[bytes, tuple[str, Any]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9]1AY&SY": ("bzip2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
}
_SUFFIXES = {"csv", "tsv", "txt", "dat", "edges", "edgelist", "xlsx", "parquet", "zip"}.union(
    *(known.suffixes for known in (FILES | TABLES).values())
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def name_parts(name: str) -> tuple[str, str]:
    """("sub-1", "csv") for sub-1.csv.gz. KONECT's out.NAME has no suffix."""
    inner = PurePath(
        re.sub(r"(?i)(?<=.)\.(gz|bz2|xz)$", "", name.encode(errors="replace").decode())
    )
    suffix = inner.suffix.lower().removeprefix(".")
    if inner.name.startswith("out.") and suffix not in _SUFFIXES:
        return inner.name.removeprefix("out."), ""
    return inner.stem, suffix


def words_of(line: str, also: str = "") -> list[str]:
    """Split at spaces, and `also` at these characters, outside double quotes."""
    return [inner or bare for inner, bare in re.findall(rf'"([^"]*)"|([^\s{also}]+)', line)]


@contextmanager
def read_as(where: object, kind: str) -> Iterator[None]:
    """Libraries' readers fail in many ways on a bad file. Each becomes one clear error."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{where} cannot be read as {kind}: {one_line(error, 160)}. Save or copy it again."
        ) from None


def read_bytes(location: Location) -> bytes:
    where = str(location)
    try:
        within_limit(where, location.stat().st_size if isinstance(location, Path) else 0, "bytes")
        content = location.read_bytes()
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}. Check the path.") from None
    for magic, (kind, opener) in _PACKINGS.items():
        if re.match(magic, content[:10], re.DOTALL):
            with read_as(where, kind), opener(io.BytesIO(content)) as stream:
                while stream.read(_BLOCK):  # Measured first, so that a refusal takes no memory.
                    within_limit(where, stream.tell(), "bytes")
                stream.seek(0)
                content = stream.read()
    if content.startswith(b"PK\x03\x04"):
        with read_as(where, "a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            within_limit(where, sum(part.file_size for part in archive.infolist()), "bytes")
    return content


def _bad_line(content: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    start = 0
    try:
        for start in range(0, len(content), _BLOCK):
            decoder.decode(content[start : start + _BLOCK], start + _BLOCK >= len(content))
    except UnicodeError as error:
        return content.count(b"\n", 0, start + getattr(error, "start", 0)) + 1
    return None


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def open_text(where: str, content: bytes, encoding: str | None, notes: list[str]) -> io.TextIOBase:
    encoding = _evident_encoding(content) or encoding
    line = _bad_line(content, encoding or "utf-8")
    # A file with some UTF-8 letters in it is damaged, and not in a code page.
    legacy = line and not encoding and content.decode(errors="ignore").isascii()
    if legacy and not _bad_line(content, "cp1252"):
        notes.append(
            f"{where} is not UTF-8 (line {line}), and was read as Windows-1252. "
            "If names look wrong, give --encoding."
        )
        line = None
        encoding = "cp1252"
    stream = io.TextIOWrapper(io.BytesIO(content), encoding or "utf-8", "replace", newline="")
    if "\0" in stream.read(_BLOCK) or (not encoding and b"\0" in content):
        raise InputError(f"{where} is not text, nor another format that is known. Save it as CSV.")
    if line:
        raise InputError(
            f"{where}, line {line}: this is not {encoding or 'UTF-8'} text. "
            "Name the encoding with --encoding, or save the file as UTF-8."
        )
    stream.seek(0)
    return stream


class File:
    """An input file, which is read when it is first needed."""

    def __init__(self, location: Location, name: str | None = None) -> None:
        """`name` is that of its network, by default after the file."""
        stem, self.suffix = name_parts(location.name)
        self.location, self.where, self.name = (
            location,
            str(location),
            stem if name is None else name,
        )
        self.notes: list[str] = []

    @cached_property
    def content(self) -> bytes:
        return read_bytes(self.location)

    @cached_property
    def head(self) -> str:
        """Its start as text, whatever it is, by which to tell its format."""
        start = self.content[:_HEAD]
        return re.sub(
            r"\r\n?", "\n", start.decode(_evident_encoding(start) or "latin-1", "replace")
        )

    def text(self, encoding: str | None) -> io.TextIOBase:
        return open_text(self.where, self.content, encoding, self.notes)

    def forget(self) -> None:
        """Free its content."""
        self.__dict__.pop("content", None)
