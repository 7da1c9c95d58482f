"""The test of many features at once.

Residuals of the adjusters' own fit are permuted (Freedman and Lane 1983), and each feature's F is
compared with the permutations' largest of its level (Westfall and Young 1993). t is F's signed
root.
"""

from typing import Any, NamedTuple

import numpy as np

from netclust_dist.contrasts.design import Design, unit_means
from netclust_dist.contrasts.permutations import batches, distinct_count
from netclust_dist.networks import Array

TIE = 1e-9  # the share by which two statistics may differ in rounding alone
LEAST_RESIDUAL = 1e-6  # as a share of the variance. It keeps F finite where the fit is perfect.


class Tested(NamedTuple):
    """Of some features."""

    varies: Array  # by feature, as are the next two: whether the adjusters leave anything of it
    effects: Array
    f: Array
    largest: Array  # by permutation, as is the next: of the features' F
    total: Array


def _f(design: Design, residuals: Array, orders: Array) -> Array:
    """Permutation × feature. The residuals have unit length."""
    explained = np.zeros((2, len(orders), residuals.shape[1]))
    for place, vector in enumerate(design.basis.T):
        explained[int(place >= design.n_tested)] += np.square(vector[orders] @ residuals)
    left = np.maximum(1 - explained[0] - explained[1], LEAST_RESIDUAL)
    return explained[0] / left * (design.freedom / design.n_tested)


def _effects(design: Design, residuals: Array) -> Array:
    """A slope; a difference from the first group; or of several, the highest less the lowest."""
    slopes = np.linalg.lstsq(design.tested, residuals, rcond=None)[0]
    if design.n_tested == 1:
        return slopes[0]
    return np.maximum(slopes.max(axis=0), 0) - np.minimum(slopes.min(axis=0), 0)


def permute(design: Design, features: Any, count: int, seed: int) -> Tested:
    """`features` are network × feature, and may be sparse."""
    values = unit_means(
        design.unit, features if isinstance(features, np.ndarray) else features.toarray()
    )
    residuals = design.residuals(values)
    lengths = np.linalg.norm(residuals, axis=0)
    varies = lengths > TIE * np.linalg.norm(values, axis=0)
    effects = _effects(design, residuals) * varies
    scaled = residuals[:, varies] / lengths[varies]
    observed = np.zeros(len(varies))
    observed[varies] = _f(design, scaled, np.arange(len(scaled))[None])[0]
    largest, total = [], []
    for orders in batches(design, count, seed):
        f = _f(design, scaled, orders)
        largest.append(f.max(axis=1, initial=0))
        total.append(f.sum(axis=1))
    return Tested(varies, effects, observed, np.concatenate(largest), np.concatenate(total))


def joined(parts: list[Tested]) -> Tested:
    varies, effects, f, largest, total = zip(*parts, strict=True)
    return Tested(
        np.concatenate(varies),
        np.concatenate(effects),
        np.concatenate(f),
        np.max(largest, axis=0),
        np.sum(total, axis=0),
    )


def p_values(observed: Array, permuted: Array, design: Design, count: int) -> Array:
    """The data count as one more permutation, unless all were listed."""
    reaching = len(permuted) - np.searchsorted(np.sort(permuted), observed * (1 - TIE) - TIE)
    added = distinct_count(design) > count
    return (reaching + added) / (len(permuted) + added)
