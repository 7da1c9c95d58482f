"""The test of many features at once.

Residuals of the adjusters' own fit are permuted (Freedman and Lane 1983), and each feature is
compared with the permutations' strongest of its level (Westfall and Young 1993). The work is done
on the partial r², of which t and F are functions.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netclust_dist.contrasts.design import Design
from netclust_dist.contrasts.linear_model import LinearModel
from netclust_dist.contrasts.permutations import TIE, Permutations
from netclust_dist.contrasts.units import unit_means
from netclust_dist.networks import Array

LEAST_RESIDUAL = 1e-6  # as a share of the variance. It keeps t finite where the fit is perfect.
COVERAGE = 0.95


class Estimates(NamedTuple):
    """By feature. All are NaN where too few units have it, and the interval where F is tested."""

    effect: Array
    statistic: Array
    lower: Array
    upper: Array
    r_squared: Array  # NaN too where the adjusters leave nothing of the feature
    score: Array
    is_strong: Array  # 1 if it passes the threshold for components, and else 0


class Tested(NamedTuple):
    estimates: Estimates
    largest: Array  # by permutation: the features' largest score
    total: Array  # by permutation: the sum of their r²
    strong: Array  # rows of a permutation, and a feature that passes the threshold in it


class Stack(NamedTuple):
    """Features that the same units have, and that vary."""

    features: Array
    model: LinearModel
    absent: Array  # by unit
    basis: Array  # column × unit, 0 where a unit is absent
    residuals: Array  # unit × feature, of unit length and 0 where a unit is absent
    threshold: float  # of r²


def _score(r_squared: Array, model: LinearModel) -> Array:
    """Bartlett's χ², on which features with few and with many degrees of freedom compare fairly."""
    factor = model.freedom + model.n_tested / 2 - 1
    return -factor * np.log(np.maximum(1 - r_squared, LEAST_RESIDUAL))


def tail_share(t: float, freedom: int) -> float:
    """The chance of a larger |t|."""
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -t))


def _threshold(t: float | None, model: LinearModel) -> float:
    """The r² of that t. For an F, it is the r² that chance passes as often."""
    from scipy.special import betainccinv

    if t is None:
        return np.inf
    tail = tail_share(t, model.freedom)
    return float(betainccinv(model.n_tested / 2, model.freedom / 2, tail)) * (1 + TIE)


def _estimates(model: LinearModel, residuals: Array, varies: Array, threshold: float) -> Estimates:
    """An effect is a slope; a difference from the first group; or the highest less the lowest."""
    from scipy.special import stdtrit

    residuals = residuals * varies
    squares = np.square(residuals).sum(axis=0)
    explained = np.square(model.basis[:, : model.n_tested].T @ residuals).sum(axis=0)
    r_squared = explained / np.where(varies, squares, 1)
    left = np.maximum(1 - r_squared, LEAST_RESIDUAL)
    slopes = np.linalg.lstsq(model.tested, residuals, rcond=None)[0]
    f = r_squared / left * model.freedom / model.n_tested
    if model.n_tested == 1:
        effect = np.where(varies, slopes[0], 0)
        statistic = np.sign(effect) * np.sqrt(f)
        error = np.sqrt(left * squares / model.freedom) / np.linalg.norm(model.tested)
        margin = stdtrit(model.freedom, (1 + COVERAGE) / 2) * error
    else:
        effect = slopes.max(axis=0, initial=0) - slopes.min(axis=0, initial=0)
        statistic = f
        margin = np.nan
    return Estimates(
        effect,
        statistic,
        effect - margin,
        effect + margin,
        np.where(varies, r_squared, np.nan),
        _score(r_squared, model),
        r_squared > threshold,
    )


def _by_gaps(values: Array) -> list[Array]:
    """The features, in groups that lack the same units."""
    groups: dict[bytes, list[int]] = {}
    for feature, gaps in enumerate(np.isnan(values).T):
        groups.setdefault(gaps.tobytes(), []).append(feature)
    return list(map(np.array, groups.values()))


def _fit(design: Design, values: Array, t: float | None) -> tuple[Estimates, list[Stack]]:
    """`values` are unit × feature. Each feature is fitted on the units that have it."""
    table = np.full((len(Estimates._fields), values.shape[1]), np.nan)
    stacks = []
    for features in _by_gaps(values):
        absent = np.isnan(values[:, features[0]])
        if absent.all() or (model := design.model(~absent)).is_confounded or model.freedom < 1:
            continue
        measured = values[np.ix_(~absent, features)]
        residuals = model.residuals(measured)
        lengths = np.linalg.norm(residuals, axis=0)
        varies = lengths > TIE * np.linalg.norm(measured, axis=0)
        threshold = _threshold(t, model)
        table[:, features] = _estimates(model, residuals, varies, threshold)
        if varies.any():
            basis = np.zeros((model.basis.shape[1], len(absent)))
            basis[:, ~absent] = model.basis.T
            scaled = np.zeros((len(absent), varies.sum()))
            scaled[~absent] = residuals[:, varies] / lengths[varies]
            stacks.append(Stack(features[varies], model, absent, basis, scaled, threshold))
    return Estimates(*table), stacks


def _permuted_r_squared(stack: Stack, permutations: Permutations, batch: Array) -> Array:
    """Permutation × feature. To permute the design is to permute the residuals the other way."""
    batch = permutations.restricted(batch, stack.absent)

    def explained_by(vectors: Array) -> Array:
        shares = np.zeros((len(batch), len(stack.features)))
        for vector in vectors:
            shares += np.square(permutations.applied(vector, batch) @ stack.residuals)
        return shares

    tested, adjusters = np.split(stack.basis, [stack.model.n_tested])
    if not len(adjusters):
        return explained_by(tested)
    return explained_by(tested) / np.maximum(1 - explained_by(adjusters), LEAST_RESIDUAL)


def permute(
    design: Design, permutations: Permutations, values: Callable[[], Array], t: float | None
) -> Tested:
    """`values` gives network × feature, with NaN for gaps. `t` is the threshold for components."""
    estimates, stacks = _fit(design, unit_means(design.unit, values()), t)
    largest = np.zeros(permutations.count)
    total = np.zeros(permutations.count)
    strong = [np.empty((0, 2), np.int32)]
    first = 0
    for batch in permutations.batches():
        rows = slice(first, first + len(batch))
        for stack in stacks:
            r_squared = _permuted_r_squared(stack, permutations, batch)
            largest[rows] = np.maximum(largest[rows], _score(r_squared.max(axis=1), stack.model))
            total[rows] += r_squared.sum(axis=1)
            row, place = np.nonzero(r_squared > stack.threshold)
            if len(row):
                strong.append(
                    np.column_stack([first + row, stack.features[place]]).astype(np.int32)
                )
        first += len(batch)
    return Tested(estimates, largest, total, np.concatenate(strong))


def joined(parts: list[Tested]) -> Tested:
    """Of all their features, one part after another."""
    estimates, largest, total, strong = zip(*parts, strict=True)
    firsts = np.cumsum([0, *(len(part.effect) for part in estimates[:-1])])
    renumbered = [
        rows + np.array([0, first], np.int32) for rows, first in zip(strong, firsts, strict=True)
    ]
    return Tested(
        Estimates(*np.hstack(estimates)),
        np.max(largest, axis=0),
        np.sum(total, axis=0),
        np.concatenate(renumbered),
    )
