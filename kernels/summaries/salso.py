"""SALSO: a search for the partition of least expected loss (Dahl, Johnson and Müller, 2022).

VI and Binder's loss are both Σ f(group sizes) − 2 · mean over draws of Σ f(contingency table), up
to a constant, with f(n) = n log n or n(n − 1). So one search serves both, from the draws
alone. VI's lower bound replaces the second sum by one over the similarity matrix.
"""

from math import inf, log1p
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, by_reference, jit, kernel, log, u
from kernels.variates import shuffle

# `step` is in fixed point, so that sums are exact and the compiler may reorder them.
UNIT = 2.0**28
GAIN = 1e-7  # Smaller gains are rounding.
DISSOLVED = 10  # groups that a restart tries to dissolve, as the salso package does
MOST_ROUNDS = 100  # of sweetening. It is only a bound.
SETTLED = 1e-3  # A round in which under this share of the items moves is the last,
SETTLED_IF_MANY = 1e-2  # and this share more of those
MANY = 5000  # past so many.
SCREEN = 24  # Among many groups, so many draws pick
SHORTLIST = 5  # so many to be scored in full,
SLACK = 4.0  # of those that seem to cost at most so much more than the best one known.
NONE = -1
BEST = -2


@by_reference
class SalsoState(NamedTuple):
    rows: Array  # item × draw: its group there, numbered across all draws
    repeats: Array  # by draw: how often it came up
    draws: int  # their sum
    step: Array  # f(n + 1) − f(n). It is 0 for an item alone.
    similarity: Array  # empty unless the loss is the lower bound
    label: Array  # by item, or -1
    sizes: Array  # by group
    width: Array  # of one number: no group from this one on has had a member
    table: Array  # group × row: the contingency tables against all draws
    screen_weights: Array  # by screening draw, of which there are an even number: twice its share
    screen: Array  # row × group: what those draws take off the cost of joining, which is last
    mass: Array  # by item: its similarity to its own group
    costs: Array  # scratch, by group
    similarity_sums: Array  # scratch, by group: the item's similarity to its members
    rough_costs: Array  # scratch, by group. Like `screen`, it has single precision.
    shortlist: Array  # scratch: groups


@jit
def _assign(state: SalsoState, item: int, k: int) -> None:
    """Move an item to group k, or to none."""
    for group, sign in ((state.label[item], -1), (k, 1)):
        if group < 0:
            continue
        state.sizes[group] += sign
        table = state.table[group]
        rows = state.rows[item]
        for d in range(len(rows)):
            table[rows[u(d)]] += sign
        for d, weight in enumerate(state.screen_weights):
            state.screen[rows[u(d)], group] = weight * state.step[u(table[rows[u(d)]])] / UNIT
        state.screen[-1, group] = state.step[state.sizes[group]] / UNIT
        state.mass[item] = 1.0
        for other in range(len(state.similarity)):
            if state.label[other] == group and other != item:
                state.mass[other] += sign * state.similarity[item, other]
                state.mass[item] += state.similarity[item, other]
    state.label[item] = k
    state.width[0] = max(state.width[0], k + 1)


@jit
def _fill_bound_costs(state: SalsoState, item: int, width: int) -> None:
    """Fill `costs` with what the item adds to VI's lower bound in each group."""
    home = state.label[item]
    costs = state.costs
    for k in range(width):
        costs[k] = state.similarity_sums[k] = 0.0
    for other in range(len(state.label)):
        k = state.label[other]
        shared = state.similarity[item, other]
        if 0 <= k < width and shared > 0 and other != item:
            costs[k] += log1p(shared / (state.mass[other] - (k == home) * shared))
            state.similarity_sums[k] += shared
    for k in range(width):
        size_cost = state.step[state.sizes[k] - (k == home)] / UNIT
        costs[k] = size_cost - 2 * (costs[k] + log(1.0 + state.similarity_sums[k])) / log(2.0)


@jit
def _cost(state: SalsoState, item: int, k: int) -> float:
    """What the item adds to the loss in group k."""
    if k == NONE:
        return 0.0
    if len(state.similarity):
        _fill_bound_costs(state, item, k + 1)
        return float(state.costs[k])
    is_member = int(k == state.label[item])
    table = state.table[k]
    rows = state.rows[item]
    shared = 0
    for d in range(len(rows)):
        shared += state.repeats[u(d)] * state.step[u(table[rows[u(d)]] - is_member)]
    return float(state.step[state.sizes[k] - is_member] - 2 * shared / state.draws) / UNIT


@jit
def _list_exactly(state: SalsoState, item: int, least: float) -> int:
    """List the other groups that could cost under `least`, with their costs."""
    found = 0
    if len(state.similarity):
        _fill_bound_costs(state, item, state.width[0])
    for k in range(state.width[0]):
        # At best all of a group is with the item in every draw.
        size = state.sizes[k]
        if size and k != state.label[item] and -state.step[size] / UNIT < least:
            cost = state.costs[k] if len(state.similarity) else _cost(state, item, k)
            state.shortlist[found] = k
            state.costs[found] = cost
            found += 1
    return found


@jit
def _list_roughly(state: SalsoState, item: int, least: float) -> int:
    """The same by the screening draws alone, for all groups at once."""
    costs = state.rough_costs
    screen = state.screen
    rows = state.rows[item]
    width = state.width[0]
    for k in range(width):
        costs[u(k)] = screen[-1, u(k)]
    for d in range(0, len(state.screen_weights), 2):  # Two at a time halve the stores.
        one = screen[rows[u(d)]]
        other = screen[rows[u(d + 1)]]
        for k in range(width):
            costs[u(k)] -= one[u(k)] + other[u(k)]
    found = 0
    limit = np.float32(least + SLACK)
    for k in range(width):
        if costs[u(k)] < limit and state.sizes[u(k)] and k != state.label[item]:
            state.shortlist[found], state.costs[found] = k, costs[u(k)]
            found += 1
    return found


@jit
def _best_group(state: SalsoState, item: int, may_open: bool) -> int:
    best = state.label[item]
    costs = state.costs
    least = _cost(state, item, best) if best != NONE else inf
    if may_open and least > GAIN:
        for k in range(len(state.sizes)):
            if state.sizes[k] == 0:
                best = k
                least = 0.0
                break
    screened = len(state.screen_weights) and state.width[0] > 2 * SHORTLIST
    found = _list_roughly(state, item, least) if screened else _list_exactly(state, item, least)
    for _ in range(min(found, SHORTLIST if screened else 1)):
        i = 0
        for other in range(found):
            i = other if costs[other] < costs[i] else i
        if costs[i] > least + SLACK:
            break
        cost = _cost(state, item, state.shortlist[i]) if screened else costs[i]
        if cost < least - GAIN:
            best = state.shortlist[i]
            least = cost
        costs[i] = inf
    return int(best)


@jit
def _move(state: SalsoState, item: int, k: int) -> float:
    """Move an item to group k, to NONE or to its BEST. Returns the change in loss."""
    k = _best_group(state, item, may_open=True) if k == BEST else k
    home = state.label[item]
    if k == home:
        return 0.0
    change = _cost(state, item, k) - _cost(state, item, home)
    _assign(state, item, k)
    return change


@jit
def _sweeten(state: SalsoState, order: Array, rng: Generator) -> None:
    """Visit items in turn, until all have been visited since the last one moved.

    Among thousands, a round in which hardly any move is the last too.
    """
    shuffle(order, rng)
    idle = 0
    few = SETTLED * len(order) + SETTLED_IF_MANY * max(len(order) - MANY, 0)
    for _ in range(MOST_ROUNDS):
        moved = 0
        for item in order:
            idle = 1 if _move(state, item, BEST) != 0.0 else idle + 1
            moved += idle == 1
            if idle >= len(order):
                return
        if moved < few:
            return


@jit
def _dissolve(state: SalsoState, k: int, items: Array, rng: Generator) -> bool:
    """Reallocate a group's items one by one, or else all to one neighbour, if either gains."""
    n = 0
    for item in range(len(state.label)):
        if state.label[item] == k:
            items[n] = item
            n += 1
    members = items[:n]
    emptied = 0.0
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
def search(state: SalsoState, start: Array, rng: Generator) -> None:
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
    tries = DISSOLVED
    gained = False
    items = np.empty_like(order)
    for k in groups:
        if tries and state.sizes[k] > 1:
            gained |= _dissolve(state, k, items, rng)
            tries -= 1
    if gained:
        _sweeten(state, order, rng)


@kernel
def objective(state: SalsoState, f: Array, row_repeats: Array) -> float:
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
