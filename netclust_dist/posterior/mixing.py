"""R-hat and the effective sample size, of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

They are ArviZ's figures, and are tested against it. Importing ArviZ takes longer than a small fit.
Each function takes chain × draw.
"""

from math import log10, sqrt
from statistics import NormalDist

import numpy as np

from netclust_dist.networks import Array


def _split(values: Array) -> Array:
    half = values.shape[1] // 2
    return np.vstack([values[:, :half], values[:, -half:]])


def _rank_normalised(values: Array) -> Array:
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    quantiles = (ranks - 3 / 8) / (values.size + 1 / 4)
    return np.array(list(map(NormalDist().inv_cdf, quantiles.tolist())))[place]


def _variances(values: Array) -> tuple[float, float]:
    """Within the chains, and of the posterior as all of them together suggest."""
    within = values.var(axis=1, ddof=1).mean()
    return within, within * (1 - 1 / values.shape[1]) + values.mean(axis=1).var(ddof=1)


def r_hat(values: Array) -> float:
    """Split and rank-normalised: the larger of the bulk's and the tails'. NaN for a constant."""
    halves = _split(values)
    folded = np.abs(halves - np.median(halves))
    within, overall = np.transpose(
        [_variances(_rank_normalised(series)) for series in (halves, folded)]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return sqrt(np.fmax.reduce(overall / within))


def bulk_ess(values: Array) -> float:
    """The autocorrelations are summed by Geyer's initial monotone sequence."""
    scores = _rank_normalised(_split(values))
    within, overall = _variances(scores)
    n = scores.shape[1]
    if not overall:
        return float(scores.size)
    spectra = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * n)
    autocovariance = np.fft.irfft((np.abs(spectra) ** 2).mean(axis=0))[:n] / n
    even, odd = (
        np.append(1, 1 - (within - autocovariance[1 : (n - 1) // 2 * 2]) / overall).reshape(-1, 2).T
    )
    last = np.append(even[:-1] + odd[:-1] <= 0, True).argmax()
    time = 2 * np.minimum.accumulate(even + odd)[:last].sum() - 1 + max(even[last], 0)
    return float(scores.size / max(time, 1 / log10(scores.size)))
