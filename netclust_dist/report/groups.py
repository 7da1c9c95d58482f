"""Pictures of how the groups lie: among each other, across layers, and against what is known."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from netclust_dist.errors import InputError
from netclust_dist.models.sbm.covariates import Column, as_column
from netclust_dist.networks import Array
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.draws import draws_of
from netclust_dist.posterior.similarity import similarity
from netclust_dist.posterior.stability import SURE
from netclust_dist.report.canvas import COLOURS, grid, label, network_ticks, whole_ticks
from netclust_dist.report.layout import by_distances
from netclust_dist.report.trees import MARKERS, Trees
from netclust_dist.run import Run, chains_of, labels_of, takes_run
from netclust_dist.store.chains import spread

MOST_DOTS = 600
MOST_NAMES = 24
MOST_LAYERS = 12
MOST_COLUMNS = 6
MOST_GROUPS = 24
MOST_LEVELS = 16


def _name_in_margins(axes: Any, names: Array, places: Array) -> None:
    """In two columns, with a line to each dot. Beside the dots, names would cover each other."""
    low = places[:, 0].min()
    high = places[:, 0].max()
    margin = 0.75 * max(high - low, 1e-3)
    axes.set_xlim(low - margin, high + margin)
    halves = np.array_split(np.argsort(places[:, 0], kind="stable"), 2)
    for half, across, align in zip(halves, (0.26, 0.74), ("right", "left"), strict=True):
        upwards = half[np.argsort(places[half, 1], kind="stable")]
        for row, dot in enumerate(upwards):
            line = {"arrowstyle": "-", "color": "0.8", "lw": 0.6, "relpos": (align == "right", 0.5)}
            axes.annotate(
                label(names[dot], 26),
                places[dot],
                (across, (row + 0.5) / len(upwards)),
                textcoords="axes fraction",
                ha=align,
                va="center",
                size=8,
                arrowprops=line,
                zorder=0,
            )


@takes_run
def network_map(run: Run, *, ax: Any = None) -> Figure:
    """The networks, placed so that those are close which the draws put together.

    Examples:
        >>> figure = nc.plots.network_map(run)
    """
    if run.networks is None or len(run.networks) < 3:
        raise InputError("A map needs a model that clusters networks, and three of them.")
    shown = spread(len(run.networks), MOST_DOTS)
    table = run.networks.iloc[shown]
    rng = np.random.default_rng(0)
    sample = draws_of(chains_of(run), "cluster", run.model, run.input).sample(1000)
    cluster = table["cluster"].to_numpy()
    apart = 1.0 - 0.85 * similarity([sample], shown, shown)
    np.fill_diagonal(apart, 0)  # Networks that are always together still get room.
    angles = 2 * np.pi * cluster / (cluster.max() + 1)
    start = np.column_stack([np.cos(angles), np.sin(angles)]) + rng.normal(0, 0.1, (len(shown), 2))
    places = by_distances(apart, start)
    figure, (axes,) = grid(1, 1, 4.6, 8.0, ax=ax)
    for c in np.unique(cluster).tolist():
        members = cluster == c
        colour = COLOURS[c % 10]
        marker = MARKERS[(c + c // 10) % 10]
        faces = np.where(table["confidence"].to_numpy()[members] < SURE, "white", colour)
        axes.scatter(*places[members].T, 45, faces, marker=marker, edgecolors=colour, label=str(c))
    if len(shown) <= MOST_NAMES:
        _name_in_margins(axes, table["network"].to_numpy(), places)
    if cluster.max() < 30:
        axes.legend(
            title="cluster",
            frameon=False,
            ncols=1 + cluster.max() // 15,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize=8,
        )
    axes.set_axis_off()
    return figure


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


def _telling(column: Column, groups: Array) -> float:
    """The share of its variance between the groups, or its NMI with them."""
    known = ~np.isnan(column.values)
    values = column.values[known]
    group = np.unique(groups[known], return_inverse=True)[1]
    if column.levels is not None:
        return Contingency(values, group).nmi
    return float((np.bincount(group, values) / np.bincount(group))[group].var() / values.var())


def known_columns(run: Run) -> list[tuple[str, Array, Column]]:
    """What the user's tables say, beside the groups that it may line up with. The closest first."""
    cluster, community = labels_of(run)
    found = []
    tables = [("cluster", cluster, run.input.attributes)]
    if run.model.scope == "all" or len(run.input) == 1:
        tables.append(("community", community, run.input.covariates))
    for kind, groups, texts in tables:
        for name, text in texts.items() if groups is not None else ():
            try:
                column = as_column(name, text)
            except InputError:  # Numbers, with a stray word.
                continue
            distinct = len(np.unique(column.values[~np.isnan(column.values)]))
            if distinct > 1 and (column.levels is None or distinct <= len(text) / 2):
                found.append((kind, np.asarray(groups), column))
    return sorted(found, key=lambda item: -_telling(item[2], item[1]))


def _cross_table(axes: Any, groups: Array, column: Column) -> None:
    assert column.levels is not None
    known = ~np.isnan(column.values) & (groups < MOST_GROUPS)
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
    """How the groups line up with each column of `network_table` or `nodes`.

    Examples:
        >>> figure = nc.plots.known_labels(run)
    """
    if not (columns := known_columns(run)[:MOST_COLUMNS]):
        raise InputError("The run has no such columns. Fit it with --network-table or --nodes.")
    figure, panels = grid(len(columns), 2, 3.0, 9.0 if len(columns) > 1 else 6.5, ax=ax)
    for axes, (kind, groups, column) in zip(panels, columns, strict=True):
        if column.levels is None:
            shown = np.flatnonzero(groups < MOST_GROUPS)
            shown = shown[spread(len(shown), 3000)]
            jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(shown))
            axes.plot(
                groups[shown] + jitter, column.values[shown], ".", color=COLOURS[0], alpha=0.5
            )
        else:
            _cross_table(axes, groups, column)
        measure = "R²" if column.levels is None else "NMI"
        axes.set(
            title=f"{label(column.name)}: {measure} {_telling(column, groups):.2f}", xlabel=kind
        )
        whole_ticks(axes.xaxis)
    return figure
