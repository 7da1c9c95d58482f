"""log Γ, from a table where its argument is small and from a series where it is not."""

from math import pi

from kernels.compiler.lanes import Lanes
from kernels.jit import Array, inline, lgamma, log, u

LARGEST_TABLE = 1 << 20
SMALLEST_TABLE = 1 << 12  # unless no count can be as large
STIRLING = 30.0
HALF_LOG_TAU = 0.5 * log(2 * pi)


@inline
def stirling_series(z: Lanes, log_z: Lanes) -> Lanes:
    """log Γ(z), of one number or of eight, to within rounding from STIRLING on."""
    r = 1.0 / z
    return (z - 0.5) * log_z - z + HALF_LOG_TAU + r * (1 / 12 - r * r * (1 / 360 - r * r / 1260))


@inline
def stirling(z: float) -> float:
    return stirling_series(z, log(z))


@inline
def log_gamma(z: float) -> float:
    return stirling(z) if z >= STIRLING else lgamma(z)


@inline
def tabulated_log_gamma(table: Array, start: float, step: float, i: int) -> float:
    """log Γ(start + step · i)."""
    return float(table[u(i)]) if i < len(table) else stirling(start + step * i)


@inline
def log_rising_excess(z: float, n: int) -> float:
    """log Γ(z + n) − log Γ(z) − n log z, for z in the thousands and n under a hundredth of it."""
    r = n / z
    outer = 1 / 2 - r * (1 / 6 - r * (1 / 12 - r * (1 / 20 - r * (1 / 30 - r * (1 / 42)))))
    return r * (n * outer - (1 / 2 - r * (1 / 4 - r * (1 / 6 - r * (1 / 8)))) - 1 / (12 * (z + n)))
