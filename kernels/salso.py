"""SALSO: a search for the partition of least expected loss (Dahl, Johnson and Müller, 2022).

VI and Binder's loss are both Σ f(group sizes) − 2 · mean over draws of Σ f(contingency table), up to
a constant, with f(n) = n log n or n². So one search serves both, from the draws alone. VI's lower
bound replaces the second sum by one over the similarity matrix.
"""

from math import log, log1p
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, inline, jit, kernel
from kernels.links import u
from kernels.variates import shuffle

UNIT = (
    2.0**28
)  # `step` is in fixed point, so that sums are exact and the compiler may reorder them.
GAIN = 1e-7  # Smaller gains are rounding.
DISSOLVED = 10


class Search(NamedTuple):
    rows: Array  # item × draw: its group there, numbered across all draws
    repeats: Array  # by draw: how often it came up
    draws: int  # their sum
    step: Array  # f(n + 1) − f(n)
    similarity: Array  # empty unless the loss is the lower bound
    label: Array  # by item, or -1
    sizes: Array  # by group
    table: Array  # group × row: the contingency tables against all draws
    mass: Array  # by item: its similarity to its own group
    costs: Array  # scratch, by group
    pull: Array


@jit
def _put(p: Search, item: int, k: int) -> None:
    """Move an item to group k, or to none."""
    for group, sign in ((p.label[item], -1), (k, 1)):
        if group < 0:
            continue
        p.sizes[group] += sign
        table, rows = p.table[group], p.rows[item]
        for d in range(len(rows)):
            table[rows[u(d)]] += sign
        p.mass[item] = 1.0
        for other in range(len(p.similarity)):
            if p.label[other] == group and other != item:
                p.mass[other] += sign * p.similarity[item, other]
                p.mass[item] += p.similarity[item, other]
    p.label[item] = k


@inline
def _agreement(p: Search, item: int, k: int, own: int) -> int:
    table, rows, total = p.table[k], p.rows[item], 0
    for d in range(len(rows)):
        total += p.repeats[u(d)] * p.step[u(table[rows[u(d)]] - own)]
    return total


@jit
def _price(p: Search, item: int) -> int:
    """Fill `costs` with what the item adds to the loss in each group. Returns the cheapest."""
    home, costs, width = p.label[item], p.costs, len(p.sizes)
    while width > 0 and p.sizes[width - 1] == 0:
        width -= 1
    width = min(width + 1, len(p.sizes))
    if len(p.similarity):
        costs[:width] = p.pull[:width] = 0.0
        for other in range(len(p.label)):
            k, shared = p.label[other], p.similarity[item, other]
            if k >= 0 and shared > 0 and other != item:
                costs[k] += log1p(shared / (p.mass[other] - (k == home) * shared))
                p.pull[k] += shared
    best = max(home, 0)
    for k in range(width):
        others = p.sizes[k] - (k == home)
        if len(p.similarity):
            costs[k] = p.step[others] / UNIT - 2 * (costs[k] + log(1.0 + p.pull[k])) / log(2.0)
        else:
            shared = _agreement(p, item, k, int(k == home)) / p.draws if others else p.step[0]
            costs[k] = (p.step[others] - 2 * shared) / UNIT
    for k in range(width):
        best = k if costs[k] < costs[best] - GAIN else best
    return best


@jit
def _shift(p: Search, item: int, k: int) -> float:
    """Move an item to group k, to none (−1) or to its best (−2). Returns the change in loss."""
    best, home = _price(p, item), p.label[item]
    k = best if k == -2 else k
    if k == home:
        return 0.0
    _put(p, item, k)
    return float((p.costs[k] if k >= 0 else 0.0) - (p.costs[home] if home >= 0 else 0.0))


@jit
def _sweeten(p: Search, order: Array, rng: Generator) -> None:
    """Visit items in turn, until all have been visited since the last one moved."""
    shuffle(order, rng)
    idle = i = 0
    while idle < len(order):
        idle = 1 if _shift(p, order[i], -2) != 0.0 else idle + 1
        i = (i + 1) % len(order)


@jit
def _dissolve(p: Search, k: int, items: Array, rng: Generator) -> bool:
    """Reallocate a group's items one by one, or else all to one neighbour, if either gains."""
    n = 0
    for item in range(len(p.label)):
        if p.label[item] == k:
            items[n] = item
            n += 1
    members, emptied, neighbour, nearest = items[:n], 0.0, -1, np.inf
    shuffle(members, rng)
    for item in members:
        emptied += _shift(p, item, -1)
    for other in range(len(p.sizes)):
        if p.sizes[other] and p.costs[other] < nearest:
            neighbour, nearest = other, p.costs[other]
    for target in (-2, neighbour):
        change = emptied
        for item in members if target != -1 else members[:0]:
            change += _shift(p, item, target)
        if target != -1 and change < -GAIN:
            return True
        for item in members:
            _put(p, item, -1)
    for item in members:
        _put(p, item, k)
    return False


@kernel
def search(p: Search, start: Array, dissolve: bool, rng: Generator) -> None:
    """One restart, into `label`. Items that `start` labels −1 are allocated in random order."""
    order, groups = np.arange(len(start)), np.arange(len(p.sizes))
    for item in order:
        _put(p, item, start[item])
    shuffle(order, rng)
    for item in order:
        if start[item] < 0:
            _shift(p, item, -2)
    _sweeten(p, order, rng)
    shuffle(groups, rng)
    tries, gained, items = DISSOLVED * dissolve, False, np.empty_like(order)
    for k in groups:
        if tries and p.sizes[k] > 1:
            gained |= _dissolve(p, k, items, rng)
            tries -= 1
    if gained:
        _sweeten(p, order, rng)


@kernel
def objective(p: Search, f: Array, row_repeats: Array) -> float:
    """The loss of `label`, times the number of items and up to a constant."""
    total = 0.0
    for k in range(len(p.sizes)):
        total += f[p.sizes[k]]
        for row in range(p.table.shape[1] if p.sizes[k] else 0):
            total -= 2.0 * row_repeats[row] * f[p.table[k, row]] / p.draws
    for item in range(len(p.similarity)):
        total -= 2.0 * log(p.mass[item]) / log(2.0)
    return total
