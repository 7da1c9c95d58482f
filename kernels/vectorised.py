"""exp, log and log Γ of eight numbers at once, and the tables and draws that are made of them."""

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import (
    LANES,
    Lanes,
    frexp,
    if_above,
    interpolated_log2,
    interpolated_power,
    load,
    spread,
    store,
    unpack,
)
from kernels.jit import Array, exp, inline, jit, log, u
from kernels.special import HALF_LOG_TAU, STIRLING, log_gamma, stirling_series

NEGLIGIBLE = -45.0  # nats under the largest weight. No uniform variate can tell that from 0.
LANE_NUMBERS = np.arange(LANES, dtype=float)
LOG_2 = log(2)
SQUEEZE = 0.942  # 2ˣ is always over this share of `interpolated_power`.


@inline
def largest_of(x: Lanes) -> float:
    a, b, c, d, e, f, g, h = unpack(x)
    return max(max(max(a, b), max(c, d)), max(max(e, f), max(g, h)))


@inline
def sum_of(x: Lanes) -> float:
    a, b, c, d, e, f, g, h = unpack(x)
    return ((a + b) + (c + d)) + ((e + f) + (g + h))


@inline
def exp_of_lags(x: Lanes) -> Lanes:
    """For x ≤ 0, to within 10⁻¹³: Taylor's series at x / 64, squared six times."""
    r = if_above(x, NEGLIGIBLE, x, NEGLIGIBLE) * (1 / 64)
    r2 = r * r
    tail = (1 / 24 + r * (1 / 120)) + r2 * ((1 / 720 + r * (1 / 5040)) + r2 * (1 / 40320))
    power = (1.0 + r) + r2 * ((1 / 2 + r * (1 / 6)) + r2 * tail)
    for _ in range(6):
        power *= power
    return if_above(x, NEGLIGIBLE, power, 0.0)


@inline
def logs_of(x: Lanes) -> Lanes:
    """By the series of 2 artanh((m − 1) / (m + 1)), for the mantissa m."""
    mantissa, exponent = frexp(x)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    s4 = s2 * s2
    even = 2.0 + s4 * (2 / 5 + s4 * (2 / 9 + s4 * (2 / 13 + s4 * (2 / 17))))
    odd = 2 / 3 + s4 * (2 / 7 + s4 * (2 / 11 + s4 * (2 / 15)))
    return exponent * LOG_2 + s * (even + s2 * odd)


@inline
def logs_or_more(x: Lanes) -> Lanes:
    """Up to 0.007 over the logs, and far less near 1: log(1 + t) ≤ t − t²/2 + t³/3."""
    mantissa, exponent = frexp(x)
    t = mantissa - 1.0
    return (exponent * LOG_2 + t) + (t * t) * (t * (1 / 3) - 0.5)


@inline
def rough_logs_or_more(x: Lanes, times: float) -> Lanes:
    """times · log x, with each log up to 0.06 too large. It takes a third of the instructions."""
    return (times * LOG_2) * interpolated_log2(x) + times * 0.06


@inline
def log_gammas_of(z: Lanes) -> Lanes:
    """For z > 0, to within 10⁻⁹: Stirling's series at z + 6."""
    ends = z * (z + 5.0)
    shifted = z + 6.0
    rising = ends * (ends + 4.0) * (ends + 6.0)
    r = 1.0 / shifted
    r2 = r * r
    series = r * (1 / 12 - r2 * (1 / 360 - r2 * (1 / 1260 - r2 * (1 / 1680))))
    return (shifted - 0.5) * logs_of(shifted) - shifted + HALF_LOG_TAU + series - logs_of(rising)


@inline
def counting_from(first: int) -> Lanes:
    return first + load(LANE_NUMBERS, (0,))


@jit
def tabulate_log(table: Array, start: float, step: float) -> None:
    """table[i] = log(start + step · i)."""
    whole = len(table) // LANES * LANES
    for i in range(0, whole, LANES):
        store(table, (i,), logs_of(start + step * counting_from(i)))
    for i in range(whole, len(table)):
        table[i] = log(start + step * i)


@jit
def tabulate_log_gamma(table: Array, start: float, step: float) -> None:
    """The same of log Γ."""
    for i in range(0, len(table), LANES):
        if start + step * i >= STIRLING and i + LANES <= len(table):
            z = start + step * counting_from(i)
            store(table, (i,), stirling_series(z, logs_of(z)))
        else:
            for j in range(i, min(i + LANES, len(table))):
                table[j] = log_gamma(start + step * j)


@inline
def largest_in(logs: Array, n: int) -> float:
    """Of the first n. From there to the end of its lanes, they are −inf."""
    tops = load(logs, (0,))
    for i in range(LANES, n, LANES):
        tops = if_above(load(logs, (i,)), tops, load(logs, (i,)), tops)
    return largest_of(tops)


@inline
def sum_of_weights(logs: Array, top: float, n: int) -> float:
    """Σ exp(logs − top), for such logs."""
    sums = spread(0.0)
    for i in range(0, n, LANES):
        sums += exp_of_lags(load(logs, (i,)) - top)
    return sum_of(sums)


@inline
def _envelope(lags: Lanes) -> Lanes:
    """Up to 6% over exp(lags), in three instructions."""
    return if_above(lags, NEGLIGIBLE, interpolated_power(lags * (1 / LOG_2)), 0.0)


@inline
def _draw_from_running_sums(sums: Array, n: int, rng: Generator) -> int:
    """First a lane and then a place in it, by counting: a branch would mostly be mispredicted."""
    last = (n - 1) // LANES * LANES
    a, b, c, d, e, f, g, h = unpack(load(sums, (last,)))
    edges = a, a + b, a + b + c, a + b + c + d
    ends = edges[3] + e, edges[3] + e + f, edges[3] + e + f + g, edges[3] + e + f + g + h
    mass = rng.random() * ends[3]
    lane = 0
    before = 0.0
    for end in edges + ends[:3]:
        lane = lane + (mass >= end)
        before = end if mass >= end else before
    mass = min(mass - before, sums[u(last + lane)] * (1 - 1e-15))
    place = lane
    for i in range(0, last, LANES):
        place += LANES * (mass >= sums[u(i + lane)])
    return place


@inline
def draw_from_padded_logs(logs: Array, weights: Array, n: int, rng: Generator) -> int:
    """Draw i < n with probability ∝ exp(logs[i]). From n to the end of its lanes, logs are −inf.

    It is rejection sampling, in which only one proposal in 17 needs `exp`.
    """
    top = largest_in(logs, n)
    sums = spread(0.0)
    for i in range(0, n, LANES):
        sums += _envelope(load(logs, (i,)) - top)
        store(weights, (i,), sums)
    while True:
        place = _draw_from_running_sums(weights, n, rng)
        height = rng.random()
        if height < SQUEEZE:
            return place
        lag = logs[u(place)] - top
        if height * unpack(_envelope(spread(lag)))[0] < exp(lag):
            return place
