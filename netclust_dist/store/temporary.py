"""Folders for results that the user gave no place. They last as long as this process."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

from netclust_dist.store.folder import Folder, open_folder

_MADE: set[str] = set()  # their URLs


@cache
def _parent() -> Path:
    parent = tempfile.mkdtemp(prefix="netclust-")
    atexit.register(shutil.rmtree, parent, ignore_errors=True)
    return Path(parent)


def output_folder(out: str | os.PathLike[str] | None) -> Folder:
    """The folder or URL `out`; or if that is None, a new temporary folder."""
    if out is not None:
        return open_folder(out)
    folder = open_folder(tempfile.mkdtemp(prefix="run-", dir=_parent()))
    _MADE.add(folder.url)
    return folder


def is_temporary(folder: Folder) -> bool:
    return folder.url in _MADE
