"""log Γ, from a table where its argument is small and from a series where it is not."""

from math import pi

from kernels.jit import Array, inline, jit, lgamma, log, u

LARGEST_TABLE = 1 << 20
SMALLEST_TABLE = 1 << 12  # unless no count can be as large
HALF_LOG_TAU = 0.5 * log(2 * pi)


@inline
def stirling(z: float) -> float:
    """log Γ(z), to within rounding from z = 30 on."""
    r = 1.0 / z
    return (z - 0.5) * log(z) - z + HALF_LOG_TAU + r * (1 / 12 - r * r * (1 / 360 - r * r / 1260))


@inline
def log_gamma(z: float) -> float:
    return stirling(z) if z >= 30.0 else lgamma(z)


@jit
def tabulate_log_gamma(table: Array, start: float, step: float) -> None:
    for i in range(len(table)):
        table[i] = log_gamma(start + step * i)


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
