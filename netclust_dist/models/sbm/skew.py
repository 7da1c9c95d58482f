"""Taking the skew out of a numeric covariate, so that a long tail is not taken for communities."""

import numpy as np

from kernels.jit import Array

SLIGHT = 0.3  # skewness
MOST_VALUES = 1000
STEPS = 40
LEAST_VARIANCE = 0.05


def standardised(values: Array) -> Array:
    return (values - np.nanmean(values)) / np.nanstd(values, ddof=1)


def _mixture_fit(values: Array, k: int) -> float:
    """The log likelihood of k normals of one variance, by EM, less the BIC's penalty."""
    means = np.quantile(values, np.linspace(0.1, 0.9, k))
    shares = np.full(k, 1 / k)
    variance = 0.5
    for _ in range(STEPS):
        logs = np.log(shares / np.sqrt(variance)) - (values[:, None] - means) ** 2 / (2 * variance)
        totals = np.logaddexp.reduce(logs, axis=1, keepdims=True)
        weights = np.exp(logs - totals) + 1e-12
        shares = weights.mean(axis=0)
        means = (values[:, None] * weights).sum(axis=0) / weights.sum(axis=0)
        variance = max(np.average((values[:, None] - means) ** 2, None, weights), LEAST_VARIANCE)
    return float(totals.sum() - k * np.log(len(values)))


def unskewed(values: Array) -> Array:
    """Standardised values, after a Yeo–Johnson transform if a few normals then fit them better.

    Two groups of unequal size are skewed too, and the transform would blur them.
    """
    known = ~np.isnan(values)
    if abs(np.mean(values[known] ** 3)) < SLIGHT:
        return values
    from scipy.stats import yeojohnson

    transformed = values.copy()
    transformed[known], power = yeojohnson(values[known])
    if not (spread := np.nanstd(transformed, ddof=1)) > 0:
        return values
    some = np.flatnonzero(known)[:: 1 + int(known.sum()) // MOST_VALUES]
    slopes = (power - 1) * np.sign(values[some]) * np.log1p(np.abs(values[some])) - np.log(spread)
    transformed = standardised(transformed)
    before, after = (
        max(_mixture_fit(x[some], k) for k in (1, 2, 3)) for x in (values, transformed)
    )
    return transformed if after + slopes.sum() - np.log(len(some)) / 2 > before else values
