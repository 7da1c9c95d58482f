"""The integral over α of a small cluster whose noise is near ½, from a table.

There the cut at ½ bends the peak, and adaptive quadrature is ten times slower. But the peak is also
wide, so one set of Gauss–Legendre points serves every cluster of a size.
"""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from kernels.cer.noise import Noise, pairs_with_minority
from kernels.compiler.lanes import LANES, if_above, load, spread, store
from kernels.jit import Array, by_reference, jit, log
from kernels.vectorised import exp_of_lags, largest_of, sum_of

MOST_GRAPHS = 32  # in a cluster. Larger ones have a peak that is nearly normal
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(5 * LANES)
REACH = 24  # from t = 0, in standard deviations of the narrowest peak that there can be
FURTHEST = 3.0  # in t: the table's points cover no wider an interval accurately
NEGLIGIBLE = 20.0  # nats under the peak, at the far end


@by_reference
class LoudNoise(NamedTuple):
    terms: Array  # graphs × minority × point: the log likelihood of one pair
    log_priors: Array  # graphs × point, with the half width of the points' interval
    logs: Array  # scratch, by point


def tabulate(noise: Noise, pairs: int) -> LoudNoise:
    graphs, minority = np.ogrid[: MOST_GRAPHS + 1, : MOST_GRAPHS // 2 + 1]
    half = np.minimum(REACH * 2 / np.sqrt(noise.a + noise.b + graphs * pairs), FURTHEST) / 2
    t = half * (POINTS - 1)
    log_priors = noise.a * t - (noise.a + noise.b) * np.logaddexp(0, t) + np.log(half)
    n = graphs[..., None]
    h = minority[..., None]
    t = t[:, None]
    terms = np.logaddexp(h * t, (n - h) * t) - n * np.logaddexp(0, t)
    return LoudNoise(terms, log_priors - noise.log_mass, np.zeros(len(POINTS)))


@jit
def tabulated_log_marginal(table: LoudNoise, histogram: Array, graphs: int) -> float:
    """NaN if the table does not cover the whole peak."""
    if graphs > MOST_GRAPHS:
        return nan
    tops = spread(-inf)
    for i in range(0, len(POINTS), LANES):
        logs = load(table.log_priors, (graphs, i))
        for h in range(graphs // 2 + 1):
            logs += pairs_with_minority(histogram, graphs, h) * load(table.terms, (graphs, h, i))
        store(table.logs, (i,), logs)
        tops = if_above(logs, tops, logs, tops)
    top = largest_of(tops)
    sums = spread(0.0)
    if table.logs[0] > top - NEGLIGIBLE:
        return nan
    for i in range(0, len(POINTS), LANES):
        sums += exp_of_lags(load(table.logs, (i,)) - top) * load(WEIGHTS, (i,))
    return top + log(sum_of(sums))
