"""From a path to bytes and text: unpacking within limits, and decoding."""

import codecs
import gzip
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netclust_dist.errors import InputError, one_line
from netclust_dist.networks.options import within_limit

_BLOCK = 2**24
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def name_parts(path: Path) -> tuple[str, str]:
    """("sub-1", "csv") for sub-1.csv.gz."""
    inner = Path(path.stem) if path.suffix.lower() == ".gz" else path
    return inner.stem.encode(errors="replace").decode(), inner.suffix.lower().removeprefix(".")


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


def read_bytes(path: Path) -> bytes:
    try:
        within_limit(str(path), path.stat().st_size, "bytes")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    if content.startswith(b"\x1f\x8b"):
        with read_as(path, "gzip"), gzip.open(io.BytesIO(content)) as stream:
            while stream.read(_BLOCK):  # Measured first, so that a refusal takes no memory.
                within_limit(str(path), stream.tell(), "bytes")
            stream.seek(0)
            content = stream.read()
    if content.startswith(b"PK\x03\x04"):
        with read_as(path, "a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            within_limit(str(path), sum(part.file_size for part in archive.infolist()), "bytes")
    return content


def _bad_line(content: bytes, encoding: str) -> int | None:
    decoder, start = codecs.getincrementaldecoder(encoding)(), 0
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
    even, odd = head[::2].count(0), head[1::2].count(0)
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
        line, encoding = None, "cp1252"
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
