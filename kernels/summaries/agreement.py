"""How draws agree with each other and with an estimate."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, allocating, by_reference, jit, kernel, u


@jit
def _renumber_in_place(labels: Array, names: Array) -> int:
    """Returns how many there are. `names` is scratch: two rows, the first −1 before and after."""
    new, old, used = names[0], names[1], 0
    for i in range(len(labels)):
        label = labels[u(i)]
        if new[u(label)] < 0:
            new[u(label)], old[u(used)] = used, label
            used += 1
        labels[u(i)] = new[u(label)]
    for label in old[:used]:
        new[u(label)] = -1
    return used


@kernel
def _renumber(draws: Array, names: Array) -> None:
    for draw in draws:
        _renumber_in_place(draw, names)


def _names_for(draws: Array) -> Array:
    return np.full((2, int(draws.max()) + 1), -1)


def renumber(draws: Array) -> Array:
    """Each draw's labels, which must not be negative, from 0 in order of first appearance."""
    _renumber(out := np.array(draws, np.int32, order="C"), _names_for(draws))
    return out


@allocating
def _hungarian_method(table: Array) -> Array:
    rows, columns = table.shape
    row_price, column_price = np.zeros(rows), np.zeros(columns + 1)
    owner, previous = np.full(columns + 1, -1), np.zeros(columns, np.int64)
    slack, reached = np.empty(columns), np.empty(columns + 1, np.bool_)
    for row in range(rows):
        owner[columns], column = row, columns  # A dummy column holds the row to be placed.
        slack[:], reached[:] = np.inf, False
        while owner[column] >= 0:
            reached[column], i, step, nearest = True, owner[column], np.inf, -1
            for j in range(columns):
                if not reached[j]:
                    cost = -table[i, j] - row_price[i] - column_price[j]
                    if cost < slack[j]:
                        slack[j], previous[j] = cost, column
                    if slack[j] < step or (slack[j] == step and owner[j] < 0):
                        step, nearest = slack[j], j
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
    vi, binder = 0.0, 0
    for n in counts:
        if n:
            vi, binder = vi + x_log_x[u(n)], binder + n * n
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
        k, label, at = estimate[u(item)], u(labels[u(item)]), u(first + item)
        labels[u(item)] = owner[label]
        out.matched[at] += owner[label] == k
        out.drawn_size[at] += drawn_size[label]
        out.shared[at] += table[u(k), label]


@kernel
def _compare(
    draws: Array, estimate: Array, bounds: Array, names: Array, x_log_x: Array, out: Agreement
) -> None:
    for scope in range(len(bounds) - 1):
        first, stop = bounds[scope], bounds[scope + 1]
        own = estimate[first:stop]
        groups = 0
        for k in own:  # With NumPy's `max`, loading this kernel would import SciPy.
            groups = max(groups, k + 1)
        for draw in draws:
            labels = draw[first:stop]
            used = _renumber_in_place(labels, names)
            table = np.zeros((groups, max(used, groups)), np.int64)
            sizes, drawn_size = np.zeros(groups, np.int64), np.zeros(used, np.int64)
            _tabulate(own, labels, table, sizes, drawn_size)
            for counts, times in ((sizes, 1), (drawn_size, 1), (table.ravel(), -2)):
                _add_to_losses(counts, times, x_log_x, out, scope)
            _add_by_item(own, labels, table, drawn_size, _hungarian_method(table), out, first)


def compare(draws: Array, estimate: Array, bounds: Array, x_log_x: Array, out: Agreement) -> None:
    """Compare draws with an estimate, apart in each scope of items bounds[i]:bounds[i + 1].

    The draws are overwritten with the estimate's labels that theirs are matched to, or with −1.
    """
    # Copies, since an array of another type, or a read-only one, would compile the kernel again.
    estimate, bounds = np.array(estimate, np.int64), np.array(bounds, np.int64)
    _compare(draws, estimate, bounds, _names_for(draws), x_log_x, out)
