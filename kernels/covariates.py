"""Node covariates, with each community's parameters integrated out.

A numeric column is N(ξ, 1) around ξ ~ N(0, spread), in units of its noise. A categorical column is
Dirichlet(smoothing)–categorical. Only a model with one cluster may have covariates.
"""

from math import isnan, lgamma, log, log1p
from typing import NamedTuple

from kernels.jit import Array, jit, u


class Covariates(NamedTuple):
    values: Array  # node × column, numbers first. A category is its row of `sums`. NaN: missing
    rows: Array  # column c owns the rows rows[c]:rows[c + 1] of `sums`
    numeric: int
    spread: float
    smoothing: float
    constant: float  # the part of the log marginal that no partition changes
    seen: Array  # column × community: how many values
    sums: Array  # row × community: a numeric column's sum, or a category's count


@jit
def count_covariates(cov: Covariates, node: int, x: int, sign: int) -> None:
    for column in range(cov.values.shape[1]):
        value = cov.values[node, column]
        if isnan(value):
            continue
        cov.seen[column, x] += sign
        if column < cov.numeric:
            cov.sums[column, x] += sign * value
        else:
            cov.sums[int(value), x] += sign


@jit
def add_log_predictives(cov: Covariates, node: int, logs: Array, first: int, stop: int) -> None:
    """Add log p(the node's covariates | community x) to logs[x], up to a constant."""
    for x in range(first, stop):
        total, seen, doubt, precision, log_width = 0.0, -1.0, 0.0, 0.0, 0.0
        for column in range(cov.numeric):
            value = cov.values[u(node), u(column)]
            if isnan(value):
                continue
            if cov.seen[u(column), u(x)] != seen:  # Most columns have as many values as the last.
                seen = cov.seen[u(column), u(x)]
                doubt = cov.spread / (1.0 + seen * cov.spread)
                precision, log_width = 1.0 / (1.0 + doubt), log(1.0 + doubt)
            miss = value - doubt * cov.sums[u(column), u(x)]
            total -= 0.5 * (miss * miss * precision + log_width)
        for column in range(cov.numeric, cov.values.shape[1]):
            value, levels = cov.values[node, column], cov.rows[column + 1] - cov.rows[column]
            if not isnan(value):
                share = cov.sums[int(value), x] + cov.smoothing
                total += log(share / (cov.seen[column, x] + levels * cov.smoothing))
        logs[x] += total


@jit
def log_marginal(cov: Covariates, x: int, y: int) -> float:
    """Of the covariates in communities x and y taken as one. Pass x twice for x alone."""
    total, other = 0.0, x != y
    for column in range(cov.values.shape[1]):
        seen = cov.seen[column, x] + other * cov.seen[column, y]
        if column < cov.numeric:
            both = cov.sums[column, x] + other * cov.sums[column, y]
            total += 0.5 * both * both * cov.spread / (1.0 + seen * cov.spread)
            total -= 0.5 * log1p(seen * cov.spread)
            continue
        mass = (cov.rows[column + 1] - cov.rows[column]) * cov.smoothing
        total += lgamma(mass) - lgamma(mass + seen)
        for row in range(cov.rows[column], cov.rows[column + 1]):
            both = cov.sums[row, x] + other * cov.sums[row, y]
            if both > 0:
                total += lgamma(cov.smoothing + both) - lgamma(cov.smoothing)
    return total
