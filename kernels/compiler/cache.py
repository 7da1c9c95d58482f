"""Where compiled kernels are kept: in a folder that is named after all that shapes their code."""

import gc
import glob
import hashlib
import os
import shutil
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from llvmlite import binding as llvm
from numba.core.caching import _CacheLocator
from numba.core.runtime import rtsys

CONFIG: Any = numba.config
_PACKAGE = Path(__file__).parents[1]


class _Waiting(threading.local):
    seconds = 0.0  # that this thread has spent on compiling kernels, or on loading them


_WAITING = _Waiting()


def working_clock() -> float:
    """In seconds. It stands still while this thread waits for a kernel to be compiled or loaded."""
    return time.perf_counter() - _WAITING.seconds


def fingerprint(package: Path) -> str:
    """numba would look only at the date of a kernel's own file, and not at those that it calls."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.relative_to(package).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def folder_name(package: Path) -> str:
    """On some shared disks locks do not reach across nodes, so unlike nodes must share no file."""
    cpu = CONFIG.CPU_NAME or llvm.get_host_cpu_name()
    features = CONFIG.CPU_FEATURES or llvm.get_host_cpu_features().flatten()
    parts = [
        fingerprint(package),
        f"numba{numba.__version__}",
        sys.implementation.cache_tag,
        cpu,
        hashlib.sha256(features.encode()).hexdigest()[:6],
    ]
    if CONFIG.BOUNDSCHECK:  # numba's own index does not tell the two builds apart.
        parts.append("boundscheck")
    return "-".join(parts)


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


def _is_shipped(package: Path) -> bool:
    """Ray unpacks a job's packages into "runtime_resources", and removes them afterwards."""
    return "runtime_resources" in package.parts


def _candidates(name: str) -> list[Path]:
    """A job has a copy of the package, and uses the cache of an installed one with equal code."""
    if CONFIG.CACHE_DIR:
        folders = [Path(CONFIG.CACHE_DIR, name)]
    elif _is_shipped(_PACKAGE):
        installed = (Path(entry, "kernels/__pycache__", name).absolute() for entry in sys.path)
        folders = [path for path in installed if _is_folder(path) and not _is_shipped(path)]
    else:
        folders = [_PACKAGE / "__pycache__" / name]
    with suppress(RuntimeError):  # In a container, a user may have no home.
        folders.append(Path.home() / ".cache/netclust-dist" / name)
    return folders


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (unlike Path.is_dir, it never raises)


def _choose_folder(name: str) -> Path:
    """The first that can be written. It starts with what a read-only one was filled with."""
    folders = _candidates(name)
    chosen = next(filter(_is_writable, folders), None) or _private_temporary_folder() / name
    chosen.mkdir(exist_ok=True)
    if folders and chosen != folders[0] and _is_folder(folders[0]):
        with FileLock(chosen / "copying.lock"):
            for path in folders[0].iterdir():
                if path.suffix != ".lock" and not (chosen / path.name).exists():
                    shutil.copyfile(path, chosen / "draft")
                    (chosen / "draft").replace(chosen / path.name)
    return chosen


CACHE = _choose_folder(folder_name(_PACKAGE))


class Locator(_CacheLocator):
    def __init__(self, function: Any, file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno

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
        try:
            return cache._load_overload(signature, context)
        except Exception:  # A damaged pickle fails in many ways. It is a miss.
            for path in CACHE.glob(f"{glob.escape(cache._impl.filename_base)}.*nb[ic]"):
                path.unlink(missing_ok=True)
            return None

    cache.load_overload = load


def compile_once(dispatcher: Any) -> None:
    """Of the processes that need a kernel, one compiles it, and the others wait and load it."""
    compile_or_load = dispatcher.compile
    function = dispatcher.py_func

    def in_turn(signature: Any) -> Any:
        started = working_clock()
        collecting = gc.isenabled()
        gc.disable()  # The compiler makes millions of objects, and keeps most.
        try:
            name = f"{function.__module__}.{function.__name__}.lock"
            with FileLock(CACHE / name, is_singleton=True):
                return compile_or_load(signature)
        finally:
            _WAITING.seconds += working_clock() - started
            if collecting:
                gc.enable()

    dispatcher.compile = in_turn
