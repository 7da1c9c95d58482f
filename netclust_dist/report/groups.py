"""Pictures of the groups against the user's columns, and across layers."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from netclust_dist.columns import Column
from netclust_dist.errors import InputError
from netclust_dist.networks import Array
from netclust_dist.posterior.association import Association, association
from netclust_dist.report.canvas import COLOURS, grid, label, network_ticks
from netclust_dist.report.levels import UserColumns
from netclust_dist.report.trees import Trees, commonest, modules_of, shared_numbers
from netclust_dist.run import Run, labels_of, takes_run
from netclust_dist.store.chains import spread

MOST_LAYERS = 12
MOST_COLUMNS = 6
MOST_GROUPS = 24
MOST_LEVELS = 16
MOST_POINTS = 3000


@takes_run
def layer_flows(run: Run, *, ax: Any = None) -> Figure:
    """For `hsbm` and `msbm`: how the nodes of one name move between communities.

    Examples:
        >>> figure = nc.plots.layer_flows(layers)
    """
    if run.model.scope != "all" or len(run.input) < 2:
        raise InputError("Flows need communities that several networks share: fit hsbm or msbm.")
    whole = run.input
    trees = Trees(run)
    tree = trees[0]
    keys = whole.node_keys
    shown = spread(len(whole), MOST_LAYERS)
    layers = range(len(shown))
    ranks = [{keys[i]: tree.rank[trees.community[i]] for i in whole.nodes_of([j])} for j in shown]
    k = len(tree.rank)
    colours = tree.colours[np.argsort(tree.rank)]
    sizes = np.array([np.bincount(list(by_key.values()), minlength=k) for by_key in ranks])
    tops = (sizes + (sizes > 0) * sizes.sum(axis=1).max() / 60).cumsum(axis=1) - sizes
    figure, (axes,) = grid(1, 1, 4.2, ax=ax)
    across = np.linspace(0.05, 0.95, 20)
    bend = (1 - np.cos(np.linspace(0, np.pi, 20))) / 2
    for j, (before, after) in enumerate(pairwise(ranks)):
        flows = np.zeros((k, k), int)
        for key in before.keys() & after.keys():
            flows[before[key], after[key]] += 1
        left = tops[j, :, None] + flows.cumsum(axis=1)
        right = tops[j + 1] + flows.cumsum(axis=0)
        for x, y in np.argwhere(flows):
            edge = left[x, y] + bend * (right[x, y] - left[x, y])
            axes.fill_between(
                j + across, edge - flows[x, y], edge, color=colours[x], alpha=0.4, lw=0
            )
    for j in layers:
        axes.bar(j, sizes[j], 0.1, tops[j], color=colours)
        for x in np.flatnonzero(sizes[j] > sizes[j].sum() / 25):
            axes.text(
                j,
                tops[j, x] + sizes[j, x] / 2,
                np.argsort(tree.rank)[x],
                ha="center",
                va="center",
                size=7,
                color="white",
            )
    network_ticks(axes, whole.names[shown])
    axes.set(yticks=[], ylabel="nodes, by community")
    if len(shown) < len(whole):
        axes.set_xlabel(f"{len(shown)} of the {len(whole):,} networks")
    axes.invert_yaxis()
    return figure


class KnownColumn(NamedTuple):
    """One of the user's columns, beside the level of groups that it goes with most."""

    column: Column
    level: str
    groups: Array
    association: Association


def _known(column: Column, level: str, groups: Array, copies: Array | None) -> KnownColumn:
    """A node's copies are not independent, and would pass for more than chance.

    So those that have one value count once, in their commonest group.
    """
    if copies is not None:
        value = np.unique(column.values, return_inverse=True)[1]
        keys = copies * len(value) + value
        _, first, unit = np.unique(keys, return_index=True, return_inverse=True)
        column = column._replace(values=column.values[first])
        level = f"commonest {level}"
        groups = commonest(unit, groups)
    return KnownColumn(column, level, groups, association(groups, column))


def _known_columns(run: Run, columns: UserColumns) -> list[KnownColumn]:
    """The user's columns, with the one first that goes most with the groups, beyond chance."""
    cluster, community = labels_of(run)
    parts: list[tuple[Any, ...]] = [(columns.of_networks, {"cluster": cluster}, None)]
    if run.model.scope == "all" or len(run.input) == 1:
        of_nodes = {"community": community, "module": modules_of(run)}
        parts.append((columns.of_nodes, of_nodes, shared_numbers(run)))
    found = []
    for own_columns, levels, copies in parts:
        varying = {name: own for name, own in levels.items() if own is not None and np.ptp(own)}
        for column in own_columns if varying else ():
            each = (_known(column, *level, copies) for level in varying.items())
            found.append(max(each, key=lambda known: known.association.value))
    return sorted(found, key=lambda known: -known.association.value)


def _cross_table(axes: Any, groups: Array, column: Column) -> None:
    assert column.levels is not None
    known = column.known & (groups < MOST_GROUPS)
    counts = np.zeros((len(column.levels), min(groups.max() + 1, MOST_GROUPS)), int)
    np.add.at(counts, (column.values[known].astype(int), groups[known]), 1)
    rows = np.argsort(-counts.sum(axis=1), kind="stable")[:MOST_LEVELS]
    rows = rows[np.argsort(counts[rows].argmax(axis=1), kind="stable")]
    shares = counts[rows] / np.maximum(counts.sum(axis=0), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    size = 10 if max(shares.shape) <= 8 else 7
    for i, j in np.argwhere(counts[rows]):
        colour = "white" if shares[i, j] > 0.6 else "black"
        axes.text(j, i, counts[rows[i], j], ha="center", va="center", size=size, color=colour)
    axes.set_yticks(range(len(rows)), [label(level, 20) for level in column.levels[rows]], size=8)
    if len(rows) < len(column.levels):
        axes.set_ylabel(f"the {len(rows)} commonest of {len(column.levels):,}")


def against_columns(run: Run, columns: UserColumns, ax: Any = None) -> Figure:
    if not (known := _known_columns(run, columns)[:MOST_COLUMNS]):
        raise InputError(
            "This needs two groups or more, and a column that varies, from --network-table or "
            "--nodes."
        )
    figure, panels = grid(len(known), 2, 3.0, 9.0 if len(known) > 1 else 6.5, ax)
    for axes, (column, level, groups, (measure, value)) in zip(panels, known, strict=True):
        if column.levels is None:
            shown = np.flatnonzero(groups < MOST_GROUPS)
            shown = shown[spread(len(shown), MOST_POINTS)]
            jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(shown))
            x = groups[shown] + jitter
            area = 30 if len(shown) < 200 else 12
            axes.scatter(x, column.values[shown], area, COLOURS[0], alpha=0.6, linewidths=0)
        else:
            _cross_table(axes, groups, column)
        axes.set_title(f"{label(column.name)}: {measure} {value:z.2f}", size=10)
        axes.set_xlabel(level + f" (the {MOST_GROUPS} largest)" * int(groups.max() >= MOST_GROUPS))
        numbers = range(min(groups.max() + 1, MOST_GROUPS))
        axes.set_xticks(numbers, numbers, size=9 if len(numbers) <= 12 else 7)
    return figure


@takes_run
def known_labels(run: Run, *, ax: Any = None) -> Figure:
    """How the groups line up with each column of `network_table` or `nodes`, the closest first.

    A title gives the adjusted mutual information (AMI) of categories, or the adjusted R² of
    numbers. Both are near 0 for an unrelated column, however many groups and categories there are.
    A node that is in several networks counts once, in its commonest group.

    Examples:
        >>> figure = nc.plots.known_labels(run)
    """
    return against_columns(run, UserColumns.of(run), ax)
