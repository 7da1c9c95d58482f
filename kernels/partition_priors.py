"""Priors on partitions, as functions of the groups' sizes. A size of 0 is an unused slot.

With two kinds of item, each side has a partition of its own: side 0 has the even slots and side 1
the odd ones.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from kernels.jit import Array, by_reference, inline, jit, kernel, lgamma, log, u

DIRICHLET_PROCESS = 0
DIRICHLET_ON_USED = 1  # Dirichlet(c, …, c) shares over the groups in use, as the ICL has it
DIRICHLET_ON_SLOTS = 2  # the same over `most` slots, of which some may stay empty
FLAT = 3  # no factor at all, where a model has its prior on the labels elsewhere


@by_reference
class PartitionPrior(NamedTuple):
    concentration: Array  # one value, c. It is an array so that it can be learned
    family: int = DIRICHLET_PROCESS
    most: int = 0  # groups on a side, or 0 for any number
    sides: int = 1


@jit
def count_groups(sizes: Array, side: int, sides: int) -> tuple[int, int]:
    """How many groups one side has in use, and how many items they hold."""
    groups = items = 0
    for x in range(len(sizes)):  # Without a step, it vectorises and needs no division.
        size = sizes[u(x)] * (x & (sides - 1) == side)
        groups = groups + (size > 0)
        items = items + size
    return groups, items


@jit
def is_full(prior: PartitionPrior, sizes: Array, side: int) -> bool:
    """Whether a side can have no further group."""
    return prior.most > 0 and count_groups(sizes, side, prior.sides)[0] >= prior.most


@jit
def log_size_factor(prior: PartitionPrior, size: int) -> float:
    """One group's factor in the probability of a partition."""
    if size == 0 or prior.family == FLAT:
        return 0.0
    if prior.family == DIRICHLET_PROCESS:
        return lgamma(float(size))
    return lgamma(size + prior.concentration[0]) - lgamma(prior.concentration[0])


@jit
def log_count_factor(prior: PartitionPrior, groups: int, items: int) -> float:
    """The rest of that probability: the factor that knows only how many groups and items."""
    c = prior.concentration[0]
    if items == 0 or prior.family == FLAT:
        return 0.0
    if prior.family == DIRICHLET_PROCESS:
        return groups * log(c) + lgamma(c) - lgamma(c + items)
    if prior.family == DIRICHLET_ON_USED:
        return lgamma(groups * c) - lgamma(groups * c + items)
    if groups > prior.most:
        return -inf
    namings = lgamma(prior.most + 1.0) - lgamma(prior.most - groups + 1.0)
    return namings + lgamma(prior.most * c) - lgamma(prior.most * c + items)


@jit
def log_partition(prior: PartitionPrior, sizes: Array) -> float:
    total = 0.0
    for side in range(prior.sides):
        groups, items = count_groups(sizes, side, prior.sides)
        total += log_count_factor(prior, groups, items)
    for x in range(len(sizes)):
        total += log_size_factor(prior, sizes[x])
    return total


@inline
def join_weight(prior: PartitionPrior, size: int) -> float:
    """The weight, for one more item, of a group that has `size` others."""
    if prior.family == DIRICHLET_PROCESS or size == 0:
        return float(size)
    return float(size + prior.concentration[0])


@inline
def opening_weight(prior: PartitionPrior, groups: int) -> float:
    """The same of a new group beside so many. Under DIRICHLET_ON_USED it lacks a factor."""
    return float(prior.concentration[0] * (max(prior.most - groups, 0) if prior.most else 1))


@jit
def log_opening_weight(prior: PartitionPrior, sizes: Array, side: int) -> float:
    """`opening_weight`, exact under every family."""
    groups, items = count_groups(sizes, side, prior.sides)
    total = log(opening_weight(prior, groups))
    if prior.family == DIRICHLET_ON_USED and items:
        total += log_count_factor(prior, groups + 1, items + 1)
        total -= log_count_factor(prior, groups, items + 1)
    return total


@jit
def log_allocation_weight(prior: PartitionPrior, sizes: Array, x: int) -> float:
    """For one more item in slot x, used or not. Searches take DIRICHLET_ON_USED for a process."""
    if sizes[x] == 0:
        return log(opening_weight(prior, count_groups(sizes, x % prior.sides, prior.sides)[0]))
    return log(join_weight(prior, sizes[x]) if prior.most else sizes[x])


@jit
def log_size_gain_if_merged(prior: PartitionPrior, one: int, other: int) -> float:
    apart = log_size_factor(prior, one) + log_size_factor(prior, other)
    return log_size_factor(prior, one + other) - apart


@jit
def log_count_gain_if_merged(prior: PartitionPrior, sizes: Array, side: int) -> float:
    """It is infinite from more groups than the prior allows."""
    groups, items = count_groups(sizes, side, prior.sides)
    if 0 < prior.most < groups:
        return inf
    return log_count_factor(prior, groups - 1, items) - log_count_factor(prior, groups, items)


@jit
def log_prior_gain_if_merged(prior: PartitionPrior, sizes: Array, x: int, y: int) -> float:
    """How the log probability of a partition changes when groups x and y become one."""
    change = log_count_gain_if_merged(prior, sizes, x % prior.sides)
    return change + log_size_gain_if_merged(prior, sizes[x], sizes[y])


@kernel
def log_group_factors(prior: PartitionPrior, items: int) -> Array:
    """By size: all that one group adds to the log probability, but for a cap's number of slots."""
    factors = np.zeros(items + 1)
    opening = log(prior.concentration[0]) if prior.family == DIRICHLET_PROCESS else 0.0
    for size in range(1, items + 1):
        factors[size] = opening + log_size_factor(prior, size)
    return factors


@kernel
def log_allocation_probabilities(prior: PartitionPrior, sizes: Array) -> Array:
    """For one more item: of each group, and last of a new one. No size is 0."""
    logs = np.empty(len(sizes) + 1)
    total = opening_weight(prior, len(sizes))
    logs[-1] = log(total)
    for x in range(len(sizes)):
        logs[x] = log(join_weight(prior, sizes[x]))
        total += join_weight(prior, sizes[x])
    for x in range(len(logs)):
        logs[x] -= log(total)
    return logs


@kernel
def log_partition_of(prior: PartitionPrior, sizes: Array) -> float:
    """`log_partition`, for Python."""
    return log_partition(prior, sizes)
