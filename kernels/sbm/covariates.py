"""Node covariates, with each community's parameters integrated out.

A numeric column is N(ξ, s²) around its community's centre ξ ~ N(0, τ²). A categorical column is
Dirichlet(γ · base)–categorical. A column with τ² = 0 or γ = ∞ is silent: it is the same in every
community, so moves pass it over and leave its counts out of date. Only a model with one cluster
may have covariates.
"""

from math import inf, isnan, log1p, pi
from typing import NamedTuple

import numpy as np

from kernels.jit import Array, inline, jit, lgamma, log, u


class Covariates(NamedTuple):
    values: Array  # node × column, numbers first. A category is its row of `sums`. NaN: missing
    rows: Array  # column j owns the rows rows[j]:rows[j + 1] of `sums`
    spread: Array  # by numeric column: τ²
    noise: float  # s², or 0 for 1 − τ²
    squares: Array  # by numeric column: how many values, and the sum of their squares
    smoothing: Array  # by categorical column: γ
    base: Array  # by row of a category. A column's sum to its number of levels
    seen: Array = np.zeros((0, 0))  # column × community: how many values
    sums: Array = np.zeros((0, 0))  # row × community: a numeric column's sum, or a category's count
    informative: Array = np.zeros(0, np.int64)  # the columns that are not silent, and then spare
    n_informative: Array = np.zeros(1, np.int64)  # one value


def no_covariates(nodes: int) -> Covariates:
    none = np.zeros(0)
    no_table = np.zeros((0, 0))
    values = np.zeros((nodes, 0))
    rows = np.zeros(1, np.int64)
    return Covariates(values, rows, none, 1.0, no_table, none, none)


def with_slots(covariates: Covariates, communities: int) -> Covariates:
    columns = covariates.values.shape[1]
    rows = covariates.rows[-1]
    return covariates._replace(
        seen=np.zeros((columns, communities)),
        sums=np.zeros((rows, communities)),
        informative=np.zeros(columns, np.int64),
        n_informative=np.zeros(1, np.int64),
    )


@inline
def noise_variance(covariates: Covariates, column: int) -> float:
    return float(covariates.noise or 1.0 - covariates.spread[column])


@inline
def smoothing(covariates: Covariates, column: int) -> float:
    return float(covariates.smoothing[column - len(covariates.spread)])


@inline
def is_silent(covariates: Covariates, column: int) -> bool:
    if column < len(covariates.spread):
        return bool(covariates.spread[column] == 0)
    return smoothing(covariates, column) == inf


@inline
def centre_posterior(covariates: Covariates, column: int, x: int) -> tuple[float, float]:
    """The mean and variance of ξ."""
    noise = noise_variance(covariates, column)
    spread = covariates.spread[column]
    share = spread / (noise + covariates.seen[u(column), u(x)] * spread)
    return share * covariates.sums[u(column), u(x)], share * noise


@inline
def _count(covariates: Covariates, node: int, column: int, x: int, sign: int) -> None:
    value = covariates.values[u(node), u(column)]
    if isnan(value):
        return
    covariates.seen[u(column), u(x)] += sign
    if column < len(covariates.spread):
        covariates.sums[u(column), u(x)] += sign * value
    else:
        covariates.sums[u(value), u(x)] += sign


@jit
def count_covariates(covariates: Covariates, node: int, x: int, sign: int) -> None:
    for column in covariates.informative[: covariates.n_informative[0]]:
        _count(covariates, node, column, x, sign)


@jit
def recount_covariates(covariates: Covariates, community: Array) -> None:
    covariates.seen.fill(0.0)
    covariates.sums.fill(0.0)
    for node in range(len(community)):
        for column in range(len(covariates.seen)):
            _count(covariates, node, column, community[u(node)], 1)


@jit
def list_informative(covariates: Covariates) -> None:
    found = 0
    for column in range(len(covariates.seen)):
        if not is_silent(covariates, column):
            covariates.informative[found] = column
            found += 1
    covariates.n_informative[0] = found


@jit
def add_log_predictives(
    covariates: Covariates, node: int, logs: Array, first: int, stop: int
) -> None:
    """Add log p(the node's covariates | community x) to logs[x], up to a constant."""
    for column in covariates.informative[: covariates.n_informative[0]]:
        value = covariates.values[u(node), u(column)]
        if isnan(value):
            continue
        if column < len(covariates.spread):
            noise = noise_variance(covariates, column)
            for x in range(first, stop):
                mean, variance = centre_posterior(covariates, column, x)
                logs[u(x)] -= 0.5 * (
                    (value - mean) ** 2 / (noise + variance) + log(noise + variance)
                )
        else:
            row = int(value)
            gamma = smoothing(covariates, column)
            pseudocount = gamma * covariates.base[row]
            mass = gamma * (covariates.rows[column + 1] - covariates.rows[column])
            for x in range(first, stop):
                logs[x] += log(
                    (covariates.sums[row, x] + pseudocount) / (covariates.seen[column, x] + mass)
                )


@jit
def _log_community_factor(covariates: Covariates, column: int, x: int, y: int) -> float:
    """Of one column in communities x and y taken as one. Pass x twice for x alone."""
    sums = covariates.sums
    other = x != y
    seen = covariates.seen[column, x] + other * covariates.seen[column, y]
    if column < len(covariates.spread):
        noise = noise_variance(covariates, column)
        spread = covariates.spread[column]
        both = sums[column, x] + other * sums[column, y]
        fit = both * both * spread / (noise * (noise + seen * spread))
        return float(0.5 * (fit - log1p(seen * spread / noise)))
    gamma = smoothing(covariates, column)
    levels = covariates.rows[column + 1] - covariates.rows[column]
    total = lgamma(gamma * levels) - lgamma(gamma * levels + seen) if gamma < inf else 0.0
    for row in range(covariates.rows[column], covariates.rows[column + 1]):
        both = sums[row, x] + other * sums[row, y]
        base = covariates.base[row]
        if both > 0 and gamma < inf:
            total += lgamma(gamma * base + both) - lgamma(gamma * base)
        elif both > 0:
            total += both * log(base / levels)
    return total


@jit
def log_column_marginal(covariates: Covariates, column: int) -> float:
    """log p(one column | the labels), with its constants."""
    total = 0.0
    if column < len(covariates.spread):
        noise = noise_variance(covariates, column)
        squares = covariates.squares[column]
        total = -0.5 * (squares[0] * log(2 * pi * noise) + squares[1] / noise)
    if column < len(covariates.spread) and is_silent(covariates, column):
        return float(total)
    for x in range(covariates.seen.shape[1]):
        if covariates.seen[column, x]:
            total += _log_community_factor(covariates, column, x, x)
    return total


@jit
def log_covariate_gain_if_merged(covariates: Covariates, x: int, y: int) -> float:
    total = 0.0
    for column in covariates.informative[: covariates.n_informative[0]]:
        total += _log_community_factor(covariates, column, x, y)
        for z in (x, y):
            total -= _log_community_factor(covariates, column, z, z)
    return total
