"""Where an input lies: on a disk, behind a URL, or in a zip archive, which is read in memory."""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import fsspec
from fsspec.core import split_protocol, strip_protocol

from netclust_dist.errors import InputError, one_line
from netclust_dist.io.options import within_limit

EXTRAS = {"s3": "s3", "gs": "gcs", "gcs": "gcs"}
AT_ONCE = 48  # requests to an object store
Parts = tuple[str, ...]


@dataclass(frozen=True)
class Listed:
    """A file or folder among some that were listed at once. It has what readers need of a Path."""

    top: str
    readers: dict[Parts, Callable[[], bytes]]
    parts: Parts = ()

    def __str__(self) -> str:
        return "/".join([self.top, *self.parts])

    @property
    def name(self) -> str:
        return str(self).rpartition("/")[2]

    def is_dir(self) -> bool:
        return self.parts not in self.readers

    def is_symlink(self) -> bool:
        return False

    def iterdir(self) -> Iterator["Listed"]:
        below: dict[str, dict[Parts, Callable[[], bytes]]] = {}
        for parts, reader in self.readers.items():
            below.setdefault(parts[len(self.parts)], {})[parts] = reader
        return (
            replace(self, readers=entry, parts=(*self.parts, name)) for name, entry in below.items()
        )

    def read_bytes(self) -> bytes:
        try:
            return self.readers[self.parts]()
        except Exception as error:  # Each driver, and zipfile, has exceptions of its own.
            raise InputError(f"{self} cannot be read: {one_line(error, 160)}. Check it.") from None


Location = Path | Listed


def protocol_of(text: str) -> str | None:
    """Such as "s3". None for a path on this machine, with or without file:// in front."""
    protocol = split_protocol(text)[0] if "://" in text else None
    return None if protocol in ("file", "local") else protocol


def is_url(text: str) -> bool:
    return protocol_of(text) is not None


def local_path(text: str) -> str:
    return path_in_store(text) if "://" in text else text


def path_in_store(url: str) -> str:
    """The path by which the URL's driver knows it, such as bucket/folder."""
    return str(strip_protocol(url)).rstrip("/")


def _timestamp(text: str) -> datetime:
    """botocore's own parser takes most of the time of a long listing."""
    from botocore.utils import parse_timestamp

    with suppress(TypeError, ValueError):
        return datetime.fromisoformat(text)
    with suppress(TypeError, ValueError):
        return parsedate_to_datetime(text)
    return parse_timestamp(text)


def filesystem(url: str) -> Any:
    """The driver of fsspec for this URL."""
    protocol = protocol_of(url)
    if protocol not in (*fsspec.available_protocols(), *fsspec.registry):
        raise InputError(
            f"{url}: {protocol}:// is no kind of storage that can be opened. "
            "Give a path, or a URL that starts with s3:// or gs://."
        )
    if protocol in EXTRAS and not split_protocol(url)[1].partition("/")[0]:
        raise InputError(f"{url} names no bucket. Write it as {protocol}://BUCKET/FOLDER.")
    try:
        options: dict[str, Any] = {}
        if protocol == "s3":
            theirs = fsspec.config.conf.get(protocol, {}).get("config_kwargs", {})
            options["config_kwargs"] = {"max_pool_connections": AT_ONCE} | theirs
            options["max_concurrency"] = 1  # Otherwise each read first asks for the file's size.
        files = fsspec.filesystem(protocol, use_listings_cache=False, **options)
    except ImportError as error:
        extra = EXTRAS.get(str(protocol))
        fix = f"Install netclust-dist with its extra [{extra}]" if extra else one_line(error)
        raise InputError(f"{url}: no driver for {protocol}:// is installed. {fix}.") from None
    except Exception as error:  # Such as a driver that needs a host, or another file, to start.
        raise InputError(
            f"{url} cannot be opened: {one_line(error, 160)}. Give a path, or a URL that starts "
            "with s3:// or gs://."
        ) from None
    if protocol == "s3":
        with suppress(Exception):  # What is wrong with the settings, the first request will say.
            files.connect()
            parsers = files.session.get_component("response_parser_factory")
            parsers.set_parser_defaults(timestamp_parser=_timestamp)
    return files


def files_below(files: Any, root: str) -> dict[str, dict[str, Any]]:
    """What the driver lists of each file in a folder, at any depth, by its path from there.

    If `root` is itself a file, its path is "". Some drivers list every key that starts as `root`
    does, and so a neighbour's files too. Some list the empty object that marks a folder.
    """
    listing = files.find(root, detail=True)
    folders = {str(parent) for path in listing for parent in PurePosixPath(path).parents}

    def marks_a_folder(path: str, facts: dict[str, Any]) -> bool:
        ends_in_slash = path.endswith("/") or str(facts.get("name")).endswith("/")
        is_empty_parent = not facts.get("size") and path in folders
        return ends_in_slash or is_empty_parent or facts.get("type") == "directory"

    return {
        path[len(root) + 1 :]: facts
        for path, facts in listing.items()
        if f"{path}/".startswith(f"{root}/") and not marks_a_folder(path, facts)
    }


def locate(source: "str | os.PathLike[str] | Location") -> Location:
    if isinstance(source, Listed):
        return source
    if not is_url(url := os.fspath(source)):
        return Path(local_path(url))
    if protocol_of(url) not in (*EXTRAS, "memory"):
        raise InputError(f"{url}: only s3:// and gs:// are read. Download it first.")
    files = filesystem(url)
    root = path_in_store(url)
    try:
        found = files_below(files, root)
    except Exception as error:
        raise InputError(f"{url}: {one_line(error, 160)}. Check the URL and its access.") from None
    if not found:
        raise InputError(f"{url}: No such file or directory. Check the URL.")

    def download(path: str) -> bytes:
        within_limit(f"{url}/{path}".rstrip("/"), found[path]["size"], "bytes")
        return bytes(files.cat_file(f"{root}/{path}".rstrip("/")))

    paths = [""] if "" in found else found
    return Listed(url.rstrip("/"), {_parts(path): partial(download, path) for path in paths})


def _parts(path: str) -> Parts:
    return tuple(part for part in re.split(r"[/\\]", path) if part not in ("", ".", ".."))


def archive_in(where: str, content: bytes) -> Listed | None:
    """The folder that a zip archive holds. None for other files, workbooks and NumPy's archives."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [
        member for member in archive.infolist() if not member.is_dir() and _parts(member.filename)
    ]
    names = {member.filename for member in members}
    if names & {"[Content_Types].xml", "mimetype"} or where.lower().endswith(".npz"):
        return None
    readers = {_parts(member.filename): partial(archive.read, member) for member in members}
    folders = {parts[:n] for parts in readers for n in range(len(parts))}
    if len(readers) < len(members) or not folders.isdisjoint(readers):
        raise InputError(f"{where} holds two files under one name. Pack it again.")
    return Listed(where, dict(readers))


def entries(folder: Location) -> list[Location]:
    """Those that are not hidden, in natural order: 2 before 10."""

    def order(entry: Location) -> list[str]:
        return [
            part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", entry.name)
        ]

    try:
        found: list[Location] = [
            e for e in folder.iterdir() if e.name[0] != "." and e.name != "__MACOSX"
        ]
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Check the path.") from None
    return sorted(found, key=order)


def is_folder(location: Location) -> bool:
    # Path.is_dir would raise for a name that is too long.
    return os.path.isdir(location) if isinstance(location, Path) else location.is_dir()  # noqa: PTH112
