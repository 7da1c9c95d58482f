"""Where compiled kernels are kept: in a folder that is named after all their sources."""

import hashlib
import os
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import _CacheLocator

CONFIG: Any = numba.config
_PACKAGE = Path(__file__).parents[1]


def fingerprint(package: Path) -> str:
    """numba would look only at the date of a kernel's own file, and not at those that it calls."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.relative_to(package).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _root() -> Path:
    # Ray unpacks a job's packages into "runtime_resources", and removes them afterwards.
    if os.access(_PACKAGE, os.W_OK) and "runtime_resources" not in _PACKAGE.parts:
        return _PACKAGE / "__pycache__"
    return Path.home() / ".cache/netclust-dist"


CACHE = Path(CONFIG.CACHE_DIR or _root()) / fingerprint(_PACKAGE)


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
