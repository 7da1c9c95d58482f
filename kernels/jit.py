"""The one place that says how kernels are compiled.

`kernel` is for functions that Python calls, and no other kernel. `jit` and `inline` are for the
functions and methods that kernels call. They have no reference counting, which makes passing arrays
free, and making or returning one a compile error unless the function is `allocating`. State goes
around in named tuples marked `by_reference`. docs/kernels.md has the whole of it.

There is no `fastmath`: with it the last bits of a sum would depend on what was inlined where, and
one seed would no longer give one set of draws.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from kernels.compiler import plain
from kernels.compiler.cache import CONFIG, compile_once, load_lightly
from kernels.compiler.linking import PART, WHOLE
from kernels.compiler.reference import by_reference

__all__ = [
    "Array",
    "allocating",
    "by_reference",
    "exp",
    "inline",
    "jit",
    "kernel",
    "lgamma",
    "log",
    "u",
]

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
# Unsigned, an index needs no check for wrapping around, which would keep a loop from vectorising.
u = np.uint64
log: Callable[[float], float] = plain.log if CONFIG.DISABLE_JIT else math.log
exp: Callable[[float], float] = plain.exp if CONFIG.DISABLE_JIT else math.exp
lgamma: Callable[[float], float] = plain.lgamma if CONFIG.DISABLE_JIT else math.lgamma

_njit: Any = numba.njit  # Its stubs lack the options below.


def _widen(argument: Any) -> Any:
    plain: Any = types.unliteral(argument)
    return types.int64 if plain in types.signed_domain else plain


def _resolve_calls_once(dispatcher: Any) -> None:
    """Otherwise each constant and each integer width at a call site compiles a new copy."""
    resolve = dispatcher.get_call_template

    @cache
    def widened(args: tuple[Any, ...], keywords: tuple[tuple[str, Any], ...]) -> Any:
        return resolve(tuple(map(_widen, args)), {name: _widen(kind) for name, kind in keywords})

    dispatcher.get_call_template = lambda args, kws: widened(tuple(args), tuple(kws.items()))


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        theirs = CONFIG.CACHE_LOCATOR_CLASSES
        CONFIG.CACHE_LOCATOR_CLASSES = "kernels.compiler.cache.Locator"
        try:
            compiled = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
                function
            )
        finally:
            CONFIG.CACHE_LOCATOR_CLASSES = theirs
        if not CONFIG.DISABLE_JIT:
            _resolve_calls_once(compiled)
            if options.get("cache"):
                compile_once(compiled)
                load_lightly(compiled)
        return cast(Function, compiled)

    return decorate


_INNER = {"_nrt": False, "no_cpython_wrapper": True, "pipeline_class": PART}
kernel = _compiler(_nrt=True, cache=True, pipeline_class=WHOLE)
jit = _compiler(**_INNER)
allocating = _compiler(**_INNER | {"_nrt": True})
inline = _compiler(**_INNER, forceinline=True)
