"""How draws agree with each other and with an estimate."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, by_reference, jit, kernel, u
from kernels.summaries.assignment import Cells, Paths, assign_rows, make_paths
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


@by_reference
class Agreement(NamedTuple):
    """Sums over draws. The first three are by item, the last two by scope."""

    matched: Array  # it is in its estimated group, once the labels are matched
    drawn_size: Array  # the size of its group in the draw
    shared: Array  # how many of those are in its estimated group too
    vi: Array  # in bits, times the number of items
    binder: Array  # disagreeing ordered pairs


@by_reference
class Groups(NamedTuple):
    """An estimate's groups, scope by scope. Within a scope, group k has the label k."""

    labels: Array  # by item
    bounds: Array  # by scope: its first item, as the next has its first group
    first_group: Array
    items: Array  # group by group
    starts: Array  # by group: where its items start, and how many they are
    sizes: Array


def _groups_of(estimate: Array, bounds: Array) -> Groups:
    # Copies, since an array of another type, or a read-only one, would compile the kernel again.
    labels, bounds = np.array(estimate, np.int64), np.array(bounds, np.int64)
    first_group = np.append(0, (np.maximum.reduceat(labels, bounds[:-1]) + 1).cumsum())
    group = labels + np.repeat(first_group[:-1], np.diff(bounds))
    sizes = np.bincount(group)
    items = np.argsort(group, kind="stable")
    return Groups(labels, bounds, first_group, items, np.append(0, sizes.cumsum()), sizes)


@by_reference
class Table(NamedTuple):
    """The contingency table of an estimate and one draw, in one scope."""

    cells: Cells  # a row for each estimated group. Its last cell, of gain 0, leaves it unmatched
    paths: Paths
    labels: Array  # by item: the draw's, from 0
    drawn_size: Array  # by label, as is the next
    counts: Array  # scratch: in the row at hand


@jit
def _tabulate(table: Table, items: Array, groups: Array, used: int, out: Agreement) -> None:
    """Group k has items[groups[k] : groups[k + 1]]. It also adds to `shared`."""
    cells = table.cells
    counts = table.counts
    table.drawn_size[:used] = 0
    filled = 0
    for k in range(len(groups) - 1):
        members = items[groups[k] : groups[k + 1]]
        for item in members:
            label = table.labels[u(item)]
            cells.columns[u(filled)] = label
            filled += counts[u(label)] == 0
            counts[u(label)] += 1
        for item in members:
            out.shared[u(item)] += counts[u(table.labels[u(item)])]
        for cell in range(cells.starts[k], filled):
            label = cells.columns[cell]
            cells.gains[cell] = counts[label]
            table.drawn_size[label] += counts[label]
            counts[label] = 0
        cells.columns[filled] = used + k
        cells.gains[filled] = 0
        filled += 1
        cells.starts[k + 1] = filled


@jit
def _add_to_losses(counts: Array, times: int, x_log_x: Array, out: Agreement, scope: int) -> None:
    vi = 0.0
    binder = 0
    for n in counts:
        vi = vi + x_log_x[u(n)]
        binder = binder + n * n
    out.vi[scope] += times * vi
    out.binder[scope] += times * binder


@kernel
def _compare(
    draws: Array, estimate: Groups, table: Table, names: Array, x_log_x: Array, out: Agreement
) -> None:
    for scope in range(len(estimate.bounds) - 1):
        first = estimate.bounds[scope]
        stop = estimate.bounds[scope + 1]
        groups = estimate.starts[estimate.first_group[scope] : estimate.first_group[scope + 1] + 1]
        sizes = estimate.sizes[estimate.first_group[scope] : estimate.first_group[scope + 1]]
        for draw in draws:
            used = _renumber_afresh(table.labels[first:stop], draw[first:stop], names)
            _tabulate(table, estimate.items, groups, used, out)
            shared = table.cells.gains[: table.cells.starts[len(sizes)]]
            for counts, times in ((sizes, 1), (table.drawn_size[:used], 1), (shared, -2)):
                _add_to_losses(counts, times, x_log_x, out, scope)
            assign_rows(table.cells, table.paths, len(sizes), used + len(sizes))
            for item in range(first, stop):
                label = u(table.labels[u(item)])
                draw[u(item)] = table.paths.owner[label]
                out.matched[u(item)] += draw[u(item)] == estimate.labels[u(item)]
                out.drawn_size[u(item)] += table.drawn_size[label]


def compare(draws: Array, estimate: Array, bounds: Array, x_log_x: Array, out: Agreement) -> None:
    """Compare draws with an estimate, apart in each scope of items bounds[i]:bounds[i + 1].

    The draws are overwritten with the estimate's labels that theirs are matched to, or with −1.
    """
    groups = _groups_of(estimate, bounds)
    rows = int(np.diff(groups.first_group).max())
    items = int(np.diff(bounds).max())
    table = Table(
        Cells(np.zeros(rows + 1, np.int64), *np.zeros((2, items + rows), np.int64)),
        make_paths(rows, items + rows),
        np.zeros(len(estimate), np.int32),
        *np.zeros((2, items), np.int64),
    )
    _compare(draws, groups, table, _names_for(draws), x_log_x, out)
