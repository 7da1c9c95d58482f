"""Where compiled kernels are kept: in a folder that is named after all their sources."""

import gc
import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import _CacheLocator
from numba.core.runtime import rtsys

CONFIG: Any = numba.config
_PACKAGE = Path(__file__).parents[1]


def fingerprint(package: Path) -> str:
    """numba would look only at the date of a kernel's own file, and not at those that it calls."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.relative_to(package).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def _private_temporary_folder() -> Path:
    """The cache holds code, so no other user may have made this folder, or write into it."""
    folder = Path(tempfile.gettempdir(), f"netclust-dist-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o022:
        return folder
    return Path(tempfile.mkdtemp(prefix="netclust-dist-"))


def _choose_folder(name: str) -> Path:
    """The first that can be written. It starts with what a read-only one was filled with."""
    # Ray unpacks a job's packages into "runtime_resources", and removes them afterwards.
    own = [] if "runtime_resources" in _PACKAGE.parts else [_PACKAGE / "__pycache__"]
    roots = [Path(CONFIG.CACHE_DIR)] if CONFIG.CACHE_DIR else own
    folders = [root / name for root in (*roots, Path.home() / ".cache/netclust-dist")]
    chosen = next(filter(_is_writable, folders), None) or _private_temporary_folder() / name
    chosen.mkdir(exist_ok=True)
    if chosen != folders[0] and os.path.isdir(folders[0]):  # noqa: PTH112 (it never raises)
        with FileLock(chosen / "copying.lock"):
            for path in folders[0].iterdir():
                if path.suffix != ".lock" and not (chosen / path.name).exists():
                    shutil.copyfile(path, chosen / "draft")
                    (chosen / "draft").replace(chosen / path.name)
    return chosen


CACHE = _choose_folder(fingerprint(_PACKAGE))


class Locator(_CacheLocator):
    def __init__(self, function: Any, file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(CACHE)

    def get_source_stamp(self) -> str:
        return CACHE.name

    def get_disambiguator(self) -> str:
        return f"{Path(self._py_file).parent.name}-{self._line}"

    @classmethod
    def from_function(cls, function: Any, file: str) -> "Locator":
        return cls(function, file)


def load_lightly(dispatcher: Any) -> None:
    """numba would first import all that it can compile, though a load needs only its runtime."""
    cache = dispatcher._cache

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


def compile_once(dispatcher: Any) -> None:
    """Of the processes that need a kernel, one compiles it, and the others wait and load it."""
    compile_or_load, function = dispatcher.compile, dispatcher.py_func

    def in_turn(signature: Any) -> Any:
        collecting = gc.isenabled()
        gc.disable()  # The compiler makes millions of objects, and keeps most.
        try:
            name = f"{function.__module__}.{function.__name__}.lock"
            with FileLock(CACHE / name, is_singleton=True):
                return compile_or_load(signature)
        finally:
            if collecting:
                gc.enable()

    dispatcher.compile = in_turn
