"""A folder on a disk or behind a URL, whose files appear whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any
from uuid import uuid4

from netclust_dist.errors import InputError, RunError, one_line
from netclust_dist.io.locations import filesystem


class StoreError(RunError):
    """Reading or writing failed, perhaps for the moment."""


class DiskFullError(StoreError):
    pass


def open_folder(url: str | os.PathLike[str]) -> "Folder":
    text = os.fspath(url).removeprefix("file://")
    return Folder(text.rstrip("/")) if "://" in text else LocalFolder(text)


class Folder:
    """Through fsspec. An object store shows a file only once it is complete."""

    def __init__(self, url: str) -> None:
        self.url = self.shown = url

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
        return str(self._fs._strip_protocol(f"{self.url}/{name}")).rstrip("/")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Each driver has exceptions of its own.
            if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise DiskFullError(f"The disk that holds {self} is full. Make room.") from error
            raise StoreError(
                f"{self}: {one_line(error)}. Check the path and its access."
            ) from error

    def read(self, name: str) -> bytes | None:
        with self._errors(), suppress(FileNotFoundError, NotADirectoryError):
            return bytes(self._fs.cat_file(self._path(name)))
        return None

    def list(self, name: str = "", deep: bool = True) -> list[str]:
        """The files at any depth below `name`, or else the entries in it, relative to it."""
        root = self._path(name)
        with self._errors(), suppress(FileNotFoundError, NotADirectoryError):
            paths = self._fs.find(root) if deep else self._fs.ls(root, detail=False)
            return sorted(path[len(root) + 1 :].rstrip("/") for path in paths if path != root + "/")
        return []

    def write(self, files: Mapping[str, bytes]) -> None:
        with self._errors():
            self._write(files)

    def move(self, moves: Mapping[str, str]) -> None:
        """Fails if a source is gone. Sources may stay behind."""
        with self._errors():
            self._move(moves)

    def remove(self, names: Iterable[str]) -> None:
        """Files or whole folders, if they exist."""
        for name in names:
            with self._errors(), suppress(FileNotFoundError):
                self._remove(name)

    def _write(self, files: Mapping[str, bytes]) -> None:
        self._fs.pipe({self._path(name): content for name, content in files.items()})

    def _move(self, moves: Mapping[str, str]) -> None:
        for source, target in moves.items():
            self._fs.cp_file(self._path(source), self._path(target))

    def _remove(self, name: str) -> None:
        # File by file, since fsspec would take a * in the path for a pattern.
        for path in self._fs.find(self._path(name)):
            self._fs.rm_file(path)


class LocalFolder(Folder):
    """A file is flushed to the disk under another name first."""

    def __init__(self, url: str) -> None:
        super().__init__(str(Path(url).expanduser().absolute()))
        self.shown = url

    @cached_property
    def _fs(self) -> Any:
        from fsspec.implementations.local import LocalFileSystem

        return LocalFileSystem()

    def _write(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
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

    def _move(self, moves: Mapping[str, str]) -> None:
        for source, target in moves.items():
            Path(self.url, source).stat()
            Path(self.url, target).parent.mkdir(parents=True, exist_ok=True)
            Path(self.url, source).replace(Path(self.url, target))

    def _remove(self, name: str) -> None:
        path = Path(self.url, name)
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)  # A worker may be writing into it.
        else:
            path.unlink()
