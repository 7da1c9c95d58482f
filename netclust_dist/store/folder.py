"""A folder on a disk or behind a URL, whose files appear whole or not at all."""

import base64
import errno
import os
import random
import shutil
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from glob import has_magic
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

from netclust_dist.errors import InputError, RunError, one_line
from netclust_dist.io.locations import (
    AT_ONCE,
    files_below,
    filesystem,
    is_url,
    local_path,
    path_in_store,
    protocol_of,
)

Item = TypeVar("Item")
Result = TypeVar("Result")
PAUSES = (0.1, 0.4, 1.5, 6.0)  # seconds before each further try, at most
MOST_KEYS = 1000  # that S3 deletes in one request
# The protocols whose stores have answered. A failure of any other is not tried again.
_ANSWERED: set[str | None] = set()


class StoreError(RunError):
    """Reading or writing failed, perhaps for the moment."""


class DiskFullError(StoreError):
    pass


def open_folder(url: str | os.PathLike[str]) -> "Folder":
    text = os.fspath(url)
    return Folder(text) if is_url(text) else LocalFolder(local_path(text))


class Folder:
    """Through fsspec. An object store shows a file only once it is complete."""

    is_remote = True

    def __init__(self, url: str) -> None:
        self.url = url.rstrip("/")
        self.shown = self.url

    def __str__(self) -> str:
        return self.shown

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.url,), {"shown": self.shown}

    def __truediv__(self, name: str) -> "Folder":
        inner = type(self)(f"{self.url}/{name}")
        inner.shown = f"{self.shown}/{name}"
        return inner

    @cached_property
    def _fs(self) -> Any:
        return filesystem(self.url)

    def _path(self, name: str) -> str:
        return path_in_store(f"{self.url}/{name}")

    def is_same(self, other: "Folder") -> bool:
        """However each is spelt."""
        if self.is_remote or other.is_remote:
            return type(self._fs) is type(other._fs) and self._path("") == other._path("")
        return Path(self.url).resolve() == Path(other.url).resolve()

    def _request(self, call: Callable[[], Result], if_absent: Any = ...) -> Result:
        """Throttling and dropped connections are tried again, after longer and longer pauses."""
        protocol = protocol_of(self.url)
        pauses = iter(PAUSES)
        while True:
            try:
                result = call()
            except (InputError, MemoryError):
                raise
            except Exception as error:  # Each driver has exceptions of its own.
                absent = isinstance(error, FileNotFoundError | NotADirectoryError)
                lasting = absent or isinstance(error, PermissionError) or not self.is_remote
                if not lasting and protocol in _ANSWERED and (pause := next(pauses, None)):
                    time.sleep(pause * random.uniform(0.5, 1))
                    continue
                if not absent or if_absent is ...:
                    raise self._explained(error) from error
                result = if_absent
            _ANSWERED.add(protocol)
            return result

    def _explained(self, error: Exception) -> StoreError:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return DiskFullError(f"The disk that holds {self} is full. Make room.")
        return StoreError(f"{self}: {one_line(error)}. Check the path and its access.")

    def side_by_side(self, call: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """For calls that mostly wait for this folder."""
        if not self.is_remote or len(items) < 2:
            return list(map(call, items))
        threads = ThreadPoolExecutor(min(AT_ONCE, len(items)))
        try:
            return list(threads.map(call, items))
        finally:
            threads.shutdown(cancel_futures=True)

    def read(self, name: str) -> bytes | None:
        return self._request(lambda: bytes(self._fs.cat_file(self._path(name))), None)

    def _below(self, name: str) -> dict[str, Any]:
        return self._request(lambda: files_below(self._fs, self._path(name)), {})

    def checksums(self, names: Sequence[str]) -> dict[str, str]:
        """The MD5 that the store lists for each file below these. A disk lists none."""

        def listed(facts: dict[str, Any]) -> str:
            return base64.b64decode(facts.get("md5Hash", "")).hex() or facts.get("ETag", "")

        listings = self.side_by_side(self._below, names if self.is_remote else [])
        return {
            f"{name}/{path}": listed(facts).strip('"')
            for name, found in zip(names, listings, strict=False)
            for path, facts in found.items()
        }

    def write(self, files: Mapping[str, bytes]) -> None:
        """In any order."""
        self.side_by_side(lambda n: self._request(partial(self._write, n, files[n])), [*files])

    def move(self, moves: Mapping[str, str]) -> None:
        """In any order. Fails if a source is gone. Sources may stay behind."""
        self.side_by_side(lambda n: self._request(partial(self._move, n, moves[n])), [*moves])

    def remove(self, names: Iterable[str]) -> None:
        """Files or whole folders, if they exist, one name after another."""
        for name in names:
            self._request(partial(self._remove, name), None)

    def list(self, name: str = "", deep: bool = True) -> list[str]:
        """The files at any depth below `name`, or else the entries in it, relative to it.

        If `name` is itself a file, that is listed as "".
        """
        if deep:
            return sorted(self._below(name))
        root = self._path(name)
        entries = set()
        for facts in self._request(lambda: self._fs.ls(root, detail=True), []):
            path = facts["name"].rstrip("/")
            # An empty object of the folder's own name only marks the folder.
            if path.startswith(f"{root}/") or (path == root and facts.get("size")):
                entries.add(path[len(root) + 1 :])
        return sorted(entries)

    def _write(self, name: str, content: bytes) -> None:
        self._fs.pipe_file(self._path(name), content)

    def _move(self, source: str, target: str) -> None:
        if not hasattr(self._fs, "call_s3"):
            self._fs.cp_file(self._path(source), self._path(target))
            return
        # s3fs would first ask for the size.
        (bucket, old), (_, new) = (self._path(name).split("/", 1) for name in (source, target))
        origin = {"Bucket": bucket, "Key": old}
        self._fs.call_s3("copy_object", Bucket=bucket, Key=new, CopySource=origin)

    def _remove(self, name: str) -> None:
        root = self._path(name)
        names = files_below(self._fs, root)
        paths = [f"{root}/{below}" if below else root for below in names]
        if hasattr(self._fs, "call_s3"):
            for start in range(0, len(paths), MOST_KEYS):
                self._delete_objects(paths[start : start + MOST_KEYS])
            return
        if any(map(has_magic, paths)):  # In bulk, fsspec would take a * for a pattern.
            self.side_by_side(self._fs.rm_file, paths)
        elif paths:
            self._fs.rm(paths)
        if paths and (left := names.keys() & files_below(self._fs, root).keys()):
            raise OSError(f"{root}/{min(left)} could not be deleted")

    def _delete_objects(self, paths: Sequence[str]) -> None:
        """S3 answers with success and a list of the keys that failed, which s3fs would drop."""
        bucket = paths[0].split("/", 1)[0]
        keys = [{"Key": path.split("/", 1)[1]} for path in paths]
        request = {"Objects": keys, "Quiet": True}
        answer = self._fs.call_s3("delete_objects", Bucket=bucket, Delete=request)
        for failure in answer.get("Errors", ()):
            kind = PermissionError if failure.get("Code") == "AccessDenied" else OSError
            raise kind(f"{failure.get('Key')} could not be deleted ({failure.get('Code')})")


class LocalFolder(Folder):
    """A file is flushed to the disk under another name first."""

    is_remote = False

    def __init__(self, url: str) -> None:
        super().__init__(str(Path(url).expanduser().absolute()))
        self.shown = url

    @cached_property
    def _fs(self) -> Any:
        from fsspec.implementations.local import LocalFileSystem

        return LocalFileSystem()

    def _write(self, name: str, content: bytes) -> None:
        path = Path(self.url, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{uuid4().hex}.draft")
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _move(self, source: str, target: str) -> None:
        Path(self.url, source).stat()
        Path(self.url, target).parent.mkdir(parents=True, exist_ok=True)
        Path(self.url, source).replace(Path(self.url, target))

    def _remove(self, name: str) -> None:
        path = Path(self.url, name)
        if path.is_dir() and not path.is_symlink():
            _remove_tree(path)
        else:
            path.unlink()


def _remove_tree(folder: Path) -> None:
    """A worker may be writing into it, so only the files that were there at first must go."""
    files = [Path(home, name) for home, _, names in os.walk(folder) for name in names]
    for file in files:
        file.unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
