"""The one integral of the centred Erdős–Rényi model: over a cluster's noise level α.

A cluster's `graphs` are its networks and the prior graph, and histogram[h] counts the pairs that h
of them have. The integral runs over t = logit α in (−∞, 0], where the likelihood has one peak.
"""

from math import log1p, sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import LANES, Lanes, load, unpack
from kernels.jit import Array, by_reference, exp, inline, jit, kernel, log
from kernels.variates import draw_from_logs, log_sum, log_uniform
from kernels.vectorised import exp_of_lags, logs_of

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(12)
NODES, MASSES = np.polynomial.hermite_e.hermegauss(LANES)  # for a peak that is nearly normal
SKEWED = 2.0  # nats by which its two outer nodes together may differ from a normal curve
PANELS = 128  # a bound only, since each is twice as wide as the last
NEGLIGIBLE = 30.0  # nats under the peak
STEEPEST = 25.0  # nats across one panel


@by_reference
class Noise(NamedTuple):
    """The Beta(a, b) prior cut at ½, and room for one quadrature."""

    a: float
    b: float
    log_mass: float  # log ∫ α^(a−1) (1−α)^(b−1) up to ½
    t: Array
    logs: Array  # the log of the integrand times the point's weight
    weights: Array
    panels: Array  # rows of (one end, the other)


@inline
def pairs_with_minority(histogram: Array, graphs: int, h: int) -> int:
    """How many pairs have a minority of h graphs, with the edge or without."""
    return int(histogram[h] + (2 * h != graphs) * histogram[graphs - h])


@jit
def log_integrand(noise: Noise, histogram: Array, graphs: int, t: float) -> float:
    odds = exp(t)
    pairs = 0
    total = noise.a * t
    minority = odds if graphs % 2 else 1.0
    for h in range(graphs // 2, -1, -1):  # `minority` is the odds to the power of the lead.
        n = pairs_with_minority(histogram, graphs, h)
        pairs += n
        total += n * (h * t + (log(1.0 + minority) if n and minority else 0.0))
        minority = minority * odds * odds if minority > 1e-17 else 0.0
    return total - (noise.a + noise.b + graphs * pairs) * log1p(odds)


@inline
def _log_integrands(noise: Noise, histogram: Array, graphs: int, t: Lanes) -> Lanes:
    odds = exp_of_lags(t)
    pairs = 0
    total = noise.a * t
    minority = odds * (graphs % 2) + (1 - graphs % 2)
    for h in range(graphs // 2, -1, -1):
        n = pairs_with_minority(histogram, graphs, h)
        pairs += n
        total += n * h * t
        if n and unpack(minority)[-1] > 1e-17:
            total += n * logs_of(1.0 + minority)
        if unpack(minority)[-1] > 1e-17:
            minority *= odds * odds
    return total - (noise.a + noise.b + graphs * pairs) * logs_of(1.0 + odds)


@jit
def _derivatives(noise: Noise, histogram: Array, graphs: int, t: float) -> tuple[float, float]:
    pairs = 0
    slope = noise.a
    curvature = 0.0
    odds = exp(t)
    power = odds if graphs % 2 else 1.0
    for h in range(graphs // 2, -1, -1):
        n = pairs_with_minority(histogram, graphs, h)
        lead = graphs - 2 * h
        minority = power / (1.0 + power)
        power = power * odds * odds if power > 1e-17 else 0.0
        pairs += n
        slope += n * (h + lead * minority)
        curvature += n * lead * lead * minority * (1.0 - minority)
    trials = noise.a + noise.b + graphs * pairs
    alpha = odds / (1.0 + odds)
    return slope - trials * alpha, curvature - trials * alpha * (1.0 - alpha)


@jit
def _peak(noise: Noise, histogram: Array, graphs: int) -> tuple[float, float]:
    """Its place and its scale, by Newton's method within a bracket."""
    flips = noise.a
    trials = noise.a + noise.b
    for h in range(graphs + 1):
        flips += histogram[h] * min(h, graphs - h)
        trials += histogram[h] * graphs
    t = low = min(log(flips / (trials - flips)), 0.0)  # The majority's own noise is a lower bound.
    high = 0.0
    scale = 1.0
    for _ in range(60):
        slope, curvature = _derivatives(noise, histogram, graphs, t)
        low, high = (t, high) if slope > 0 else (low, t)
        scale = 1.0 / sqrt(max(-curvature, 1.0))
        step = -slope / curvature if curvature < 0 else np.inf
        if (abs(step) < 1e-4 * scale and t + step < 0) or high - low < 1e-7:
            break
        t = t + step if low < t + step < high else 0.5 * (low + high)
    return t, scale


@jit
def place_quadrature_points(noise: Noise, histogram: Array, graphs: int) -> int:
    """Gauss–Legendre panels outward from the peak. Returns the number of points."""
    peak, scale = _peak(noise, histogram, graphs)
    top = log_integrand(noise, histogram, graphs, peak)
    panel = 0
    for direction in (1.0, -1.0):
        here = peak
        level = top
        width = 4.0 * scale
        while level > top - NEGLIGIBLE and (direction < 0 or here < 0) and panel < PANELS:
            there = min(here + direction * min(width, max(2.0, -0.5 * here)), 0.0)
            next_level = log_integrand(noise, histogram, graphs, there)
            width = abs(there - here)
            if level - next_level > STEEPEST:
                width /= 2
                continue
            noise.panels[panel, 0] = here
            noise.panels[panel, 1] = there
            for i in range(len(POINTS)):
                t = noise.t[panel * len(POINTS) + i] = 0.5 * (here + there + width * POINTS[i])
                value = log_integrand(noise, histogram, graphs, t) + log(0.5 * width * WEIGHTS[i])
                noise.logs[panel * len(POINTS) + i] = value
            here = there
            level = next_level
            width = 2 * width
            panel = panel + 1
    return panel * len(POINTS)


@jit
def log_marginal(noise: Noise, histogram: Array, graphs: int) -> float:
    """By Gauss–Hermite where the peak is nearly normal, which is good to about 10⁻⁷."""
    peak, scale = _peak(noise, histogram, graphs)
    if peak + 6 * scale < 0 and scale < 0.2:
        z = load(NODES, (0,))
        ratios = unpack(_log_integrands(noise, histogram, graphs, peak + scale * z) + 0.5 * z * z)
        middle = ratios[LANES // 2]
        if abs(ratios[0] - middle) + abs(ratios[-1] - middle) < SKEWED:
            total = 0.0
            for i, ratio in enumerate(ratios):
                total += MASSES[i] * exp(ratio - middle)
            return middle + log(scale * total) - noise.log_mass
    return log_sum(noise.logs, place_quadrature_points(noise, histogram, graphs)) - noise.log_mass


@kernel
def integrate(noise: Noise, histogram: Array, graphs: int) -> tuple[float, int]:
    """`log_marginal`, and the number of points that it leaves in `t` and `logs`."""
    points = place_quadrature_points(noise, histogram, graphs)
    return log_sum(noise.logs, points) - noise.log_mass, points


def make_noise(a: float, b: float) -> Noise:
    t, logs, weights = np.zeros((3, PANELS * len(POINTS)))
    noise = Noise(float(a), float(b), 0.0, t, logs, weights, np.zeros((PANELS, 2)))
    return noise._replace(log_mass=integrate(noise, np.zeros(1, np.int64), 0)[0])


@jit
def draw_logit(noise: Noise, histogram: Array, graphs: int, rng: Generator) -> float:
    """Draw t from its posterior: a panel by its mass, then by rejection under its higher end."""
    point = draw_from_logs(
        noise.logs, noise.weights, place_quadrature_points(noise, histogram, graphs), rng
    )
    here, there = noise.panels[point // len(POINTS), 0], noise.panels[point // len(POINTS), 1]
    roof = max(
        log_integrand(noise, histogram, graphs, here),
        log_integrand(noise, histogram, graphs, there),
    )
    while True:
        t = here + rng.random() * (there - here)
        if log_uniform(rng) < log_integrand(noise, histogram, graphs, t) - roof:
            return float(t)
