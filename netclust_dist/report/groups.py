"""Pictures of the groups against the user's columns, and across layers."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from netclust_dist.columns import Column
from netclust_dist.errors import InputError
from netclust_dist.networks import Array
from netclust_dist.posterior.association import Association
from netclust_dist.report.canvas import COLOURS, grid, label, network_ticks, whole_ticks
from netclust_dist.report.levels import ranked_columns
from netclust_dist.report.trees import Trees, modules_of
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
    axes.invert_yaxis()
    return figure


class KnownColumn(NamedTuple):
    """One of the user's columns, beside the level of groups that it goes with most."""

    column: Column
    level: str
    groups: Array
    association: Association


def known_columns(run: Run) -> list[KnownColumn]:
    """The user's columns, with the one first that goes most with the groups, beyond chance."""
    cluster, community = labels_of(run)
    levels = [("cluster", cluster, run.input.attributes)]
    if run.model.scope == "all" or len(run.input) == 1:
        levels.append(("community", community, run.input.covariates))
        levels.append(("module", modules_of(run), run.input.covariates))
    found = [
        KnownColumn(column, level, groups, association)
        for level, groups, texts in levels
        if groups is not None and np.ptp(groups)
        for column, association in ranked_columns(texts, groups)
    ]
    best: dict[tuple[str, bool], KnownColumn] = {}
    for known in sorted(found, key=lambda known: -known.association.value):
        best.setdefault((known.column.name, known.level == "cluster"), known)
    return list(best.values())


def _cross_table(axes: Any, groups: Array, column: Column) -> None:
    assert column.levels is not None
    known = column.known & (groups < MOST_GROUPS)
    counts = np.zeros((len(column.levels), min(groups.max() + 1, MOST_GROUPS)), int)
    np.add.at(counts, (column.values[known].astype(int), groups[known]), 1)
    rows = np.argsort(-counts.sum(axis=1), kind="stable")[:MOST_LEVELS]
    rows = rows[np.argsort(counts[rows].argmax(axis=1), kind="stable")]
    shares = counts[rows] / np.maximum(counts.sum(axis=0), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (i, j), n in np.ndenumerate(counts[rows]):
        colour = "white" if shares[i, j] > 0.6 else "black"
        axes.text(j, i, n or "", ha="center", va="center", size=7, color=colour)
    axes.set_yticks(range(len(rows)), [label(level, 16) for level in column.levels[rows]], size=8)


@takes_run
def known_labels(run: Run, *, ax: Any = None) -> Figure:
    """How the groups line up with each column of `network_table` or `nodes`, the closest first.

    A title gives the adjusted mutual information (AMI) of categories, or the adjusted R² of
    numbers. Both are near 0 for an unrelated column, however many groups and categories there are.

    Examples:
        >>> figure = nc.plots.known_labels(run)
    """
    if not (columns := known_columns(run)[:MOST_COLUMNS]):
        raise InputError(
            "This needs two groups or more, and a column that varies, from --network-table or "
            "--nodes."
        )
    figure, panels = grid(len(columns), 2, 3.0, 9.0 if len(columns) > 1 else 6.5, ax)
    for axes, (column, level, groups, association) in zip(panels, columns, strict=True):
        if column.levels is None:
            shown = np.flatnonzero(groups < MOST_GROUPS)
            shown = shown[spread(len(shown), MOST_POINTS)]
            jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(shown))
            axes.plot(
                groups[shown] + jitter, column.values[shown], ".", color=COLOURS[0], alpha=0.5
            )
        else:
            _cross_table(axes, groups, column)
        title = f"{label(column.name)}: {association.measure} {association.value:z.2f}"
        axes.set_title(title, size=10)
        axes.set_xlabel(level + f" (the {MOST_GROUPS} largest)" * int(groups.max() >= MOST_GROUPS))
        whole_ticks(axes.xaxis)
    return figure
