"""How draws agree with each other and with an estimate."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, allocating, by_reference, jit, kernel, u
from kernels.trace import renumber_into


@jit
def _renumber_afresh(out: Array, labels: Array, names: Array) -> int:
    """Returns how many labels there are. `names` is scratch, all −1 before and after."""
    used = renumber_into(out, labels, names, 0)
    for label in labels:
        names[u(label)] = -1
    return used


@kernel
def _renumber(out: Array, draws: Array, names: Array) -> None:
    for draw in range(len(draws)):
        _renumber_afresh(out[draw], draws[draw], names)


def _names_for(draws: Array) -> Array:
    return np.full(int(draws.max()) + 1, -1)


def renumber(draws: Array) -> Array:
    """Each draw's labels, which must not be negative, from 0 in order of first appearance."""
    draws = np.require(draws, np.int32, ["C", "W"])
    _renumber(out := np.empty_like(draws), draws, _names_for(draws))
    return out


@allocating
def _hungarian_method(table: Array) -> Array:
    rows, columns = table.shape
    row_price = np.zeros(rows)
    column_price = np.zeros(columns + 1)
    owner = np.full(columns + 1, -1)
    previous = np.zeros(columns, np.int64)
    slack = np.empty(columns)
    reached = np.empty(columns + 1, np.bool_)
    for row in range(rows):
        owner[columns], column = row, columns  # A dummy column holds the row to be placed.
        slack[:] = np.inf
        reached[:] = False
        while owner[column] >= 0:
            reached[column], i, step, nearest = True, owner[column], np.inf, -1
            for j in range(columns):
                if not reached[j]:
                    cost = -table[i, j] - row_price[i] - column_price[j]
                    if cost < slack[j]:
                        slack[j] = cost
                        previous[j] = column
                    if slack[j] < step or (slack[j] == step and owner[j] < 0):
                        step = slack[j]
                        nearest = j
            for j in range(columns + 1):
                if reached[j]:
                    row_price[owner[j]] += step
                    column_price[j] -= step
                elif j < columns:
                    slack[j] -= step
            column = nearest
        while column != columns:
            owner[column], column = owner[previous[column]], previous[column]
    return owner[:columns]


@kernel
def best_assignment(table: Array) -> Array:
    """By column: its row or −1, so that each row has one, and their sum is the largest."""
    return _hungarian_method(table)


@by_reference
class Agreement(NamedTuple):
    """Sums over draws. The first three are by item, the last two by scope."""

    matched: Array  # it is in its estimated group, once the labels are matched
    drawn_size: Array  # the size of its group in the draw
    shared: Array  # how many of those are in its estimated group too
    vi: Array  # in bits, times the number of items
    binder: Array  # disagreeing ordered pairs


@jit
def _add_to_losses(counts: Array, times: int, x_log_x: Array, out: Agreement, scope: int) -> None:
    vi = 0.0
    binder = 0
    for n in counts:
        if n:
            vi = vi + x_log_x[u(n)]
            binder = binder + n * n
    out.vi[scope] += times * vi
    out.binder[scope] += times * binder


@jit
def _tabulate(
    estimate: Array, labels: Array, table: Array, sizes: Array, drawn_size: Array
) -> None:
    for item in range(len(labels)):
        table[u(estimate[u(item)]), u(labels[u(item)])] += 1
    for k in range(len(table)):
        for label in range(len(drawn_size)):
            sizes[u(k)] += table[u(k), u(label)]
            drawn_size[u(label)] += table[u(k), u(label)]


@jit
def _add_by_item(
    estimate: Array,
    labels: Array,
    table: Array,
    drawn_size: Array,
    owner: Array,
    out: Agreement,
    first: int,
) -> None:
    """Of the items from `first` on. Their labels become the `owner`'s."""
    for item in range(len(labels)):
        k = estimate[u(item)]
        label = u(labels[u(item)])
        at = u(first + item)
        labels[u(item)] = owner[label]
        out.matched[at] += owner[label] == k
        out.drawn_size[at] += drawn_size[label]
        out.shared[at] += table[u(k), label]


@kernel
def _compare(
    draws: Array, estimate: Array, bounds: Array, names: Array, x_log_x: Array, out: Agreement
) -> None:
    for scope in range(len(bounds) - 1):
        first = bounds[scope]
        stop = bounds[scope + 1]
        estimated = estimate[first:stop]
        groups = 0
        for k in estimated:  # With NumPy's `max`, loading this kernel would import SciPy.
            groups = max(groups, k + 1)
        labels = np.empty(stop - first, np.int32)
        for draw in draws:
            used = _renumber_afresh(labels, draw[first:stop], names)
            table = np.zeros((groups, max(used, groups)), np.int64)
            sizes, drawn_size = np.zeros(groups, np.int64), np.zeros(used, np.int64)
            _tabulate(estimated, labels, table, sizes, drawn_size)
            for counts, times in ((sizes, 1), (drawn_size, 1), (table.ravel(), -2)):
                _add_to_losses(counts, times, x_log_x, out, scope)
            _add_by_item(estimated, labels, table, drawn_size, _hungarian_method(table), out, first)
            for item in range(len(labels)):
                draw[u(first + item)] = labels[u(item)]


def compare(draws: Array, estimate: Array, bounds: Array, x_log_x: Array, out: Agreement) -> None:
    """Compare draws with an estimate, apart in each scope of items bounds[i]:bounds[i + 1].

    The draws are overwritten with the estimate's labels that theirs are matched to, or with −1.
    """
    # Copies, since an array of another type, or a read-only one, would compile the kernel again.
    estimate, bounds = np.array(estimate, np.int64), np.array(bounds, np.int64)
    _compare(draws, estimate, bounds, _names_for(draws), x_log_x, out)
