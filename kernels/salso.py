"""SALSO: a search for the partition of least expected loss (Dahl, Johnson and Müller, 2022).

VI and Binder's loss are both Σ f(group sizes) − 2 · mean over draws of Σ f(contingency table), up
to a constant, with f(n) = n log n or n². So one search serves both, from the draws alone. VI's
lower bound replaces the second sum by one over the similarity matrix.
"""

from math import inf, log, log1p
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel, u
from kernels.variates import shuffle

# `step` is in fixed point, so that sums are exact and the compiler may reorder them.
UNIT = 2.0**28
GAIN = 1e-7  # Smaller gains are rounding.
DISSOLVED = 10
SETTLED = 1e-3  # the share of items
SCREEN, SHORTLIST = 24, 5  # Among many groups, so many draws pick so many to be weighed in full.
NONE, BEST = -1, -2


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


@jit
def _price_bound(p: Search, item: int, width: int) -> None:
    """Fill `costs` with what the item adds to VI's lower bound in each group."""
    home, costs = p.label[item], p.costs
    for k in range(width):
        costs[k] = p.pull[k] = 0.0
    for other in range(len(p.label)):
        k, shared = p.label[other], p.similarity[item, other]
        if 0 <= k < width and shared > 0 and other != item:
            costs[k] += log1p(shared / (p.mass[other] - (k == home) * shared))
            p.pull[k] += shared
    for k in range(width):
        own = p.step[p.sizes[k] - (k == home)] / UNIT
        costs[k] = own - 2 * (costs[k] + log(1.0 + p.pull[k])) / log(2.0)


@jit
def _cost(p: Search, item: int, k: int, draws: int) -> float:
    """What the item adds to the loss in group k, going by the first draws."""
    if k == NONE:
        return 0.0
    if len(p.similarity):
        _price_bound(p, item, k + 1)
        return float(p.costs[k])
    own = int(k == p.label[item])
    table, rows, shared, weight = p.table[k], p.rows[item], 0, 0
    for d in range(draws if p.sizes[k] > own else 0):
        shared += p.repeats[u(d)] * p.step[u(table[rows[u(d)]] - own)]
        weight += p.repeats[u(d)]
    return float(p.step[p.sizes[k] - own] - 2 * (shared / weight if weight else p.step[0])) / UNIT


@jit
def _best_group(p: Search, item: int, may_open: bool) -> int:
    costs, draws, best = p.costs, len(p.repeats), p.label[item]
    width, fresh = 0, NONE
    for k in range(len(p.sizes) - 1, -1, -1):
        width, fresh = max(width, (k + 1) * (p.sizes[k] > 0)), fresh if p.sizes[k] else k
    least = _cost(p, item, best, draws) if best != NONE else inf
    if may_open and fresh != NONE and -p.step[0] / UNIT < least - GAIN:
        best, least = fresh, -p.step[0] / UNIT
    screened = draws > 2 * SCREEN and width > 2 * SHORTLIST
    if len(p.similarity):
        _price_bound(p, item, width)
    for k in range(width):
        # At best all of a group is with the item in every draw.
        if k == p.label[item] or p.sizes[k] == 0 or -p.step[p.sizes[k]] / UNIT >= least:
            costs[k] = inf
        elif not len(p.similarity):
            costs[k] = _cost(p, item, k, SCREEN if screened else draws)
    for _ in range(SHORTLIST if screened else min(width, 1)):
        k = 0
        for other in range(width):
            k = other if costs[other] < costs[k] else k
        cost = _cost(p, item, k, draws) if screened and costs[k] < inf else costs[k]
        if cost < least - GAIN:
            best, least = k, cost
        costs[k] = inf
    return int(best)


@jit
def _shift(p: Search, item: int, k: int) -> float:
    """Move an item to group k, to NONE or to its BEST. Returns the change in loss."""
    k, home = _best_group(p, item, True) if k == BEST else k, p.label[item]
    if k == home:
        return 0.0
    change = _cost(p, item, k, len(p.repeats)) - _cost(p, item, home, len(p.repeats))
    _put(p, item, k)
    return change


@jit
def _sweeten(p: Search, order: Array, rng: Generator) -> None:
    """Visit items in turn, until all have been visited since the last one moved.

    Among thousands, a round in which hardly any move is the last too.
    """
    shuffle(order, rng)
    idle = i = moved = 0
    while idle < len(order):
        idle = 1 if _shift(p, order[i], BEST) != 0.0 else idle + 1
        i, moved = i + 1, moved + (idle == 1)
        if i == len(order):
            if moved < SETTLED * len(order):
                return
            i = moved = 0


@jit
def _dissolve(p: Search, k: int, items: Array, rng: Generator) -> bool:
    """Reallocate a group's items one by one, or else all to one neighbour, if either gains."""
    n = 0
    for item in range(len(p.label)):
        if p.label[item] == k:
            items[n] = item
            n += 1
    members, emptied = items[:n], 0.0
    shuffle(members, rng)
    for item in members:
        emptied += _shift(p, item, NONE)
    for target in (BEST, _best_group(p, members[0], False)):
        change = emptied
        for item in members:
            change += _shift(p, item, target)
        if target != NONE and change < -GAIN:
            return True
        for item in members:
            _put(p, item, NONE)
    for item in members:
        _put(p, item, k)
    return False


@kernel
def search(p: Search, start: Array, rng: Generator) -> None:
    """One restart, into `label`. Items that `start` labels −1 are allocated in random order."""
    order: Array = np.arange(len(start))
    groups: Array = np.arange(len(p.sizes))
    for item in order:
        _put(p, item, start[item])
    shuffle(order, rng)
    for item in order:
        if start[item] < 0:
            _shift(p, item, BEST)
    _sweeten(p, order, rng)
    shuffle(groups, rng)
    tries, gained, items = DISSOLVED, False, np.empty_like(order)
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
