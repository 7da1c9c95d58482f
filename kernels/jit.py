"""The one place that says how kernels are compiled.

`kernel` is for functions that Python calls. `jit` and `inline` are for functions that only other
kernels call: they get no Python wrapper, which halves the compile time, and no reference counting,
which makes passing a tuple of arrays free and allocating an array a compile error. So is
returning a slice, unless the function is `pasted` into its callers. LLVM optimises each function
again with all that it calls, so pasting one that has a single caller saves compile time too.

There is no `fastmath`: with it the last bits of a sum would depend on what was inlined where, and
one seed would no longer give one set of draws.
"""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core.caching import _CacheLocator
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
u = np.uint64  # Unsigned, an index needs no check for wrapping around.

_HERE = Path(__file__).parent
_SOURCES = b"".join(path.read_bytes() for path in sorted(_HERE.glob("*.py")))
_CONFIG: Any = numba.config
_njit: Any = numba.njit  # Its stubs lack the options below.
# Ray unpacks a job's packages into "runtime_resources", and removes them afterwards.
_LASTING = os.access(_HERE, os.W_OK) and "runtime_resources" not in _HERE.parts
_OURS = _HERE / "__pycache__" if _LASTING else Path.home() / ".cache/netclust-dist"
CACHE = Path(_CONFIG.CACHE_DIR or _OURS) / hashlib.sha256(_SOURCES).hexdigest()[:16]


class Locator(_CacheLocator):
    """numba would look only at the date of a kernel's own file. CACHE is named after all."""

    def __init__(self, function: Any, file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(CACHE)

    def get_source_stamp(self) -> str:
        return CACHE.name

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Any, file: str) -> "Locator":
        return cls(function, file)


def _widen(argument: Any) -> Any:
    plain: Any = types.unliteral(argument)
    return types.int64 if plain in types.signed_domain else plain


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        theirs, _CONFIG.CACHE_LOCATOR_CLASSES = _CONFIG.CACHE_LOCATOR_CLASSES, "kernels.jit.Locator"
        try:
            compiled = _njit(
                cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
            )(function)
        finally:
            _CONFIG.CACHE_LOCATOR_CLASSES = theirs
        if not _CONFIG.DISABLE_JIT:
            # Otherwise each constant and each integer width at a call site compiles a new copy.
            resolve = compiled.get_call_template
            compiled.get_call_template = lambda args, kws: resolve(tuple(map(_widen, args)), kws)
        return cast(Function, compiled)

    return decorate


kernel = _compiler(_nrt=True)
jit = _compiler(_nrt=False, no_cpython_wrapper=True)
inline = _compiler(_nrt=False, no_cpython_wrapper=True, forceinline=True)
pasted = _compiler(_nrt=False, no_cpython_wrapper=True, inline="always")
