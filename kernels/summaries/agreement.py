"""How draws agree with each other and with an estimate."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, kernel, u
from kernels.trace import renumber_into


@kernel
def _renumber(draws: Array, names: Array, out: Array) -> None:
    for d in range(len(draws)):
        renumber_into(out[d], draws[d], names, 0)
        for label in draws[d]:
            names[label] = -1


def renumber(draws: Array) -> Array:
    """Each draw's labels, which must not be negative, from 0 in order of first appearance."""
    _renumber(draws, np.full(int(draws.max()) + 1, -1), out := np.empty(draws.shape, np.int32))
    return out


@kernel
def best_assignment(table: Array) -> Array:
    """For each row a different column, with the largest sum, by the Hungarian method."""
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


class Agreement(NamedTuple):
    """Sums over draws. The first three are by item, the last two by scope."""

    matched: Array  # it is in its estimated group, once the labels are matched
    drawn_size: Array  # the size of its group in the draw
    shared: Array  # how many of those are in its estimated group too
    vi: Array  # in bits, times the number of items
    binder: Array  # disagreeing ordered pairs


@kernel
def compare(draws: Array, estimate: Array, bounds: Array, x_log_x: Array, out: Agreement) -> None:
    """Compare draws with an estimate, apart in each scope of items bounds[i]:bounds[i + 1].

    The draws are overwritten with the estimate's labels that theirs are matched to, or with −1.
    """
    names, labels = np.full(draws.max() + 1, -1), np.empty(len(estimate), np.int64)
    for scope in range(len(bounds) - 1):
        start, stop = bounds[scope], bounds[scope + 1]
        sizes = np.bincount(estimate[start:stop])
        for draw in draws:
            used = renumber_into(labels[start:stop], draw[start:stop], names, 0)
            table = np.zeros((len(sizes), max(used, len(sizes))), np.int64)
            drawn_size = np.zeros(used, np.int64)
            for item in range(start, stop):
                names[u(draw[u(item)])] = -1
                table[u(estimate[u(item)]), u(labels[u(item)])] += 1
                drawn_size[u(labels[u(item)])] += 1
            for counts, times in ((sizes, 1), (drawn_size, 1), (table.ravel(), -2)):
                for n in counts:
                    out.vi[scope] += times * x_log_x[n]
                    out.binder[scope] += times * n * n
            owner = best_assignment(table)
            for item in range(start, stop):
                k, label = estimate[u(item)], u(labels[u(item)])
                draw[u(item)] = owner[label]
                out.matched[u(item)] += owner[label] == k
                out.drawn_size[u(item)] += drawn_size[label]
                out.shared[u(item)] += table[u(k), label]
