"""The conjugate priors: Beta on edge probabilities, and urns on partitions."""

from math import lgamma, log, pi
from typing import NamedTuple

import numpy as np

from kernels.jit import Array, inline, jit, kernel, u

_LARGEST_TABLE = 1 << 20
_HALF_LOG_TAU = 0.5 * log(2 * pi)


class Beta(NamedTuple):
    """Beta(a, b), with log Γ(a + i), log Γ(b + i) and log Γ(a + b + i) in the rows of `table`."""

    a: float
    b: float
    table: Array


class Urn(NamedTuple):
    """A prior on partitions: CRP(weight), or if `finite` a Dirichlet(weight) on the used groups."""

    weight: float
    finite: bool = False


@kernel
def tabulate_beta(a: float, b: float, pairs: int) -> Beta:
    table = np.empty((3, min(pairs + 1, _LARGEST_TABLE)))
    for i in range(table.shape[1]):
        table[0, i], table[1, i], table[2, i] = lgamma(a + i), lgamma(b + i), lgamma(a + b + i)
    return Beta(a, b, table)


@inline
def _log_gamma(table: Array, row: int, shift: float, i: int) -> float:
    if i < table.shape[1]:
        return float(table[row, u(i)])
    z = shift + i  # Past the table, Stirling's next term is below rounding.
    return (z - 0.5) * log(z) - z + _HALF_LOG_TAU + 1.0 / (12.0 * z)


@jit
def _log_beta_of_large(prior: Beta, edges: int, gaps: int) -> float:
    a, b, table = prior
    both = _log_gamma(table, 2, a + b, edges + gaps)
    return _log_gamma(table, 0, a, edges) + _log_gamma(table, 1, b, gaps) - both


@inline
def _rise(z: float, n: int) -> float:
    """log Γ(z + n) − log Γ(z) − n log z, for a large z and n under a hundredth of it."""
    r = n / z
    outer = 1 / 2 - r * (1 / 6 - r * (1 / 12 - r * (1 / 20 - r * (1 / 30 - r * (1 / 42)))))
    return r * (n * outer - (1 / 2 - r * (1 / 4 - r * (1 / 6 - r * (1 / 8)))))


@jit
def _log_predictive_of_large(
    prior: Beta, edges: int, gaps: int, new_edges: int, new_gaps: int
) -> float:
    a, b, table = prior
    if 100 * (new_edges + new_gaps) > gaps or 2 * gaps < _LARGEST_TABLE:
        after = _log_beta_of_large(prior, edges + new_edges, gaps + new_gaps)
        return after - _log_beta_of_large(prior, edges, gaps)
    # One node against a large block, which is the usual case, needs one or two logs.
    pairs, share = a + b + edges + gaps, (a + edges) / (b + gaps)
    total = _rise(b + gaps, new_gaps) - _rise(pairs, new_edges + new_gaps)
    total -= new_gaps * log(1.0 + share)
    if new_edges:
        total += _log_gamma(table, 0, a, edges + new_edges) - _log_gamma(table, 0, a, edges)
        total -= new_edges * log(pairs)
    return total


@inline
def log_predictive(prior: Beta, edges: int, gaps: int, new_edges: int, new_gaps: int) -> float:
    """log p of further edges and gaps (pairs with no edge) in a block that has these already."""
    e, g = edges + new_edges, gaps + new_gaps
    t = prior.table
    if e + g >= t.shape[1]:
        return _log_predictive_of_large(prior, edges, gaps, new_edges, new_gaps)
    after = t[0, u(e)] + t[1, u(g)] - t[2, u(e + g)]
    return float(after - (t[0, u(edges)] + t[1, u(gaps)] - t[2, u(edges + gaps)]))


@inline
def log_group(urn: Urn, size: int) -> float:
    """One group's factor in the probability of a partition."""
    if size == 0:
        return 0.0
    return lgamma(size + urn.weight) - lgamma(urn.weight) if urn.finite else lgamma(float(size))


@jit
def log_count(urn: Urn, groups: int, items: int) -> float:
    """The rest of that probability: the factor that knows only how many groups and items."""
    if items == 0:
        return 0.0
    if urn.finite:
        return lgamma(groups * urn.weight) - lgamma(groups * urn.weight + items)
    return groups * log(urn.weight) + lgamma(urn.weight) - lgamma(urn.weight + items)


@jit
def log_open(urn: Urn, groups: int, items: int) -> float:
    """The log weight of a new group beside `groups` groups of `items` items in all."""
    if not urn.finite or items == 0:
        return log(urn.weight)
    return (
        log(urn.weight) + log_count(urn, groups + 1, items + 1) - log_count(urn, groups, items + 1)
    )


@jit
def census(sizes: Array) -> tuple[int, int]:
    """How many groups are in use, and how many items they hold."""
    groups = items = 0
    for i in range(len(sizes)):
        groups += sizes[i] > 0
        items += sizes[i]
    return groups, items


@jit
def log_partition(urn: Urn, sizes: Array) -> float:
    groups, items = census(sizes)
    total = log_count(urn, groups, items)
    for i in range(len(sizes)):
        total += log_group(urn, sizes[i])
    return total


@jit
def log_union(urn: Urn, sizes: Array, x: int, y: int) -> float:
    """How the log probability of a partition changes when groups x and y become one."""
    groups, items = census(sizes)
    change = log_count(urn, groups - 1, items) - log_count(urn, groups, items)
    apart = log_group(urn, sizes[x]) + log_group(urn, sizes[y])
    return change + log_group(urn, sizes[x] + sizes[y]) - apart
