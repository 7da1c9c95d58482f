"""Plain Python in place of what exists only in compiled code, for NUMBA_DISABLE_JIT=1.

Each rounds as the compiled one does, so a seed gives the same draws either way.
"""

import ctypes
import math
from functools import cache
from typing import Any

import numpy as np

LANES = 8


def log(x: float) -> float:
    """Python would raise an error where compiled code goes on with −∞ or NaN."""
    if x > 0:
        return math.log(x)
    return -math.inf if x == 0 else math.nan


def exp(x: float) -> float:
    return math.inf if x > 709.78 else math.exp(x)


@cache
def _c_lgamma() -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(("lgamma", ctypes.CDLL(None)))


def lgamma(x: float) -> float:
    """The C library's. Python's own has other last bits, and those break a search's ties."""
    return _c_lgamma()(x)


def popcount(word: Any) -> int:
    return int(word).bit_count()


def spread(number: float) -> Any:
    return np.full(LANES, number, float)


def _lanes_at(array: Any, index: tuple[int, ...]) -> Any:
    *row, first = map(int, index)
    if not 0 <= first <= array.shape[-1] - LANES:
        raise IndexError(f"eight values from {first} on, in a row of {array.shape[-1]}")
    return array[*row, first : first + LANES]


def load(array: Any, index: tuple[int, ...]) -> Any:
    return _lanes_at(array, index).astype(float)


def gather(row: Any, places: Any, first: int) -> Any:
    return row[_lanes_at(places, (first,))].astype(float)


def store(array: Any, index: tuple[int, ...], lanes: Any) -> None:
    _lanes_at(array, index)[:] = lanes


def if_above(value: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    return np.where(value > bound, then, otherwise)


def unpack(lanes: Any) -> tuple[float, ...]:
    return tuple(lanes)


def frexp(lanes: Any) -> tuple[Any, Any]:
    mantissa, exponent = np.frexp(lanes)
    is_low = mantissa < math.sqrt(0.5)
    return mantissa * (1 + is_low), (exponent - is_low).astype(float)


def interpolated_power(lanes: Any) -> Any:
    fixed = (lanes + (2.0**12 + 1023)).view(np.uint64)
    return (fixed << np.uint64(12)).view(float)


def interpolated_log2(lanes: Any) -> Any:
    fixed = lanes.view(np.uint64) >> np.uint64(12)
    return (fixed | np.uint64((1023 + 12) << 52)).view(float) - (2.0**12 + 1023)
