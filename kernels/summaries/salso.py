"""SALSO: a search for the partition of least expected loss (Dahl, Johnson and Müller, 2022).

VI and Binder's loss are both Σ f(group sizes) − 2 · mean over draws of Σ f(contingency table), up
to a constant, with f(n) = n log n or n². So one search serves both, from the draws alone. VI's
lower bound replaces the second sum by one over the similarity matrix.
"""

from math import inf, log, log1p
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, by_reference, jit, kernel, u
from kernels.variates import shuffle

# `step` is in fixed point, so that sums are exact and the compiler may reorder them.
UNIT = 2.0**28
GAIN = 1e-7  # Smaller gains are rounding.
DISSOLVED = 10
SETTLED = 1e-3  # the share of items
SCREEN, SHORTLIST = 24, 5  # Among many groups, so many draws pick so many to be scored in full.
NONE, BEST = -1, -2


@by_reference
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
    similarity_sums: Array  # scratch, by group: the item's similarity to its members


@jit
def _assign(state: Search, item: int, k: int) -> None:
    """Move an item to group k, or to none."""
    for group, sign in ((state.label[item], -1), (k, 1)):
        if group < 0:
            continue
        state.sizes[group] += sign
        table, rows = state.table[group], state.rows[item]
        for d in range(len(rows)):
            table[rows[u(d)]] += sign
        state.mass[item] = 1.0
        for other in range(len(state.similarity)):
            if state.label[other] == group and other != item:
                state.mass[other] += sign * state.similarity[item, other]
                state.mass[item] += state.similarity[item, other]
    state.label[item] = k


@jit
def _fill_bound_costs(state: Search, item: int, width: int) -> None:
    """Fill `costs` with what the item adds to VI's lower bound in each group."""
    home, costs = state.label[item], state.costs
    for k in range(width):
        costs[k] = state.similarity_sums[k] = 0.0
    for other in range(len(state.label)):
        k, shared = state.label[other], state.similarity[item, other]
        if 0 <= k < width and shared > 0 and other != item:
            costs[k] += log1p(shared / (state.mass[other] - (k == home) * shared))
            state.similarity_sums[k] += shared
    for k in range(width):
        own = state.step[state.sizes[k] - (k == home)] / UNIT
        costs[k] = own - 2 * (costs[k] + log(1.0 + state.similarity_sums[k])) / log(2.0)


@jit
def _cost(state: Search, item: int, k: int, draws: int) -> float:
    """What the item adds to the loss in group k, going by the first draws."""
    if k == NONE:
        return 0.0
    if len(state.similarity):
        _fill_bound_costs(state, item, k + 1)
        return float(state.costs[k])
    own = int(k == state.label[item])
    table, rows, shared, weight = state.table[k], state.rows[item], 0, 0
    if state.sizes[k] > own:
        for d in range(draws):
            shared += state.repeats[u(d)] * state.step[u(table[rows[u(d)]] - own)]
            weight += state.repeats[u(d)]
    return (
        float(state.step[state.sizes[k] - own] - 2 * (shared / weight if weight else state.step[0]))
        / UNIT
    )


@jit
def _best_group(state: Search, item: int, may_open: bool) -> int:
    costs, draws, best = state.costs, len(state.repeats), state.label[item]
    width, fresh = 0, NONE
    for k in range(len(state.sizes) - 1, -1, -1):
        width, fresh = max(width, (k + 1) * (state.sizes[k] > 0)), fresh if state.sizes[k] else k
    least = _cost(state, item, best, draws) if best != NONE else inf
    if may_open and fresh != NONE and -state.step[0] / UNIT < least - GAIN:
        best, least = fresh, -state.step[0] / UNIT
    screened = draws > 2 * SCREEN and width > 2 * SHORTLIST
    if len(state.similarity):
        _fill_bound_costs(state, item, width)
    for k in range(width):
        # At best all of a group is with the item in every draw.
        if (
            k == state.label[item]
            or state.sizes[k] == 0
            or -state.step[state.sizes[k]] / UNIT >= least
        ):
            costs[k] = inf
        elif not len(state.similarity):
            costs[k] = _cost(state, item, k, SCREEN if screened else draws)
    for _ in range(SHORTLIST if screened else min(width, 1)):
        k = 0
        for other in range(width):
            k = other if costs[other] < costs[k] else k
        cost = _cost(state, item, k, draws) if screened and costs[k] < inf else costs[k]
        if cost < least - GAIN:
            best, least = k, cost
        costs[k] = inf
    return int(best)


@jit
def _move(state: Search, item: int, k: int) -> float:
    """Move an item to group k, to NONE or to its BEST. Returns the change in loss."""
    k, home = _best_group(state, item, may_open=True) if k == BEST else k, state.label[item]
    if k == home:
        return 0.0
    change = _cost(state, item, k, len(state.repeats)) - _cost(
        state, item, home, len(state.repeats)
    )
    _assign(state, item, k)
    return change


@jit
def _sweeten(state: Search, order: Array, rng: Generator) -> None:
    """Visit items in turn, until all have been visited since the last one moved.

    Among thousands, a round in which hardly any move is the last too.
    """
    shuffle(order, rng)
    idle = i = moved = 0
    while idle < len(order):
        idle = 1 if _move(state, order[i], BEST) != 0.0 else idle + 1
        i, moved = i + 1, moved + (idle == 1)
        if i == len(order):
            if moved < SETTLED * len(order):
                return
            i = moved = 0


@jit
def _dissolve(state: Search, k: int, items: Array, rng: Generator) -> bool:
    """Reallocate a group's items one by one, or else all to one neighbour, if either gains."""
    n = 0
    for item in range(len(state.label)):
        if state.label[item] == k:
            items[n] = item
            n += 1
    members, emptied = items[:n], 0.0
    shuffle(members, rng)
    for item in members:
        emptied += _move(state, item, NONE)
    for target in (BEST, _best_group(state, members[0], may_open=False)):
        change = emptied
        for item in members:
            change += _move(state, item, target)
        if target != NONE and change < -GAIN:
            return True
        for item in members:
            _assign(state, item, NONE)
    for item in members:
        _assign(state, item, k)
    return False


@kernel
def search(state: Search, start: Array, rng: Generator) -> None:
    """One restart, into `label`. Items that `start` labels −1 are allocated in random order."""
    order: Array = np.arange(len(start))
    groups: Array = np.arange(len(state.sizes))
    for item in order:
        _assign(state, item, start[item])
    shuffle(order, rng)
    for item in order:
        if start[item] < 0:
            _move(state, item, BEST)
    _sweeten(state, order, rng)
    shuffle(groups, rng)
    tries, gained, items = DISSOLVED, False, np.empty_like(order)
    for k in groups:
        if tries and state.sizes[k] > 1:
            gained |= _dissolve(state, k, items, rng)
            tries -= 1
    if gained:
        _sweeten(state, order, rng)


@kernel
def objective(state: Search, f: Array, row_repeats: Array) -> float:
    """The loss of `label`, times the number of items and up to a constant."""
    total = 0.0
    for k in range(len(state.sizes)):
        if state.sizes[k] == 0:
            continue
        total += f[state.sizes[k]]
        for row in range(state.table.shape[1]):
            total -= 2.0 * row_repeats[row] * f[state.table[k, row]] / state.draws
    for item in range(len(state.similarity)):
        total -= 2.0 * log(state.mass[item]) / log(2.0)
    return total
