"""Pictures of `msbm`: each node's history, and the clusters over time."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array
from netclust_dist.report.canvas import (
    COLOURS,
    grid,
    label,
    mark_outliers,
    network_ticks,
    whole_ticks,
)
from netclust_dist.report.colours import colour_of
from netclust_dist.report.trees import Trees
from netclust_dist.run import Run, takes_run
from netclust_dist.store.chains import spread

MOST_ROWS = 400
MOST_COLUMNS = 600
MOST_NAMES = 45


def history_rows(run: Run) -> tuple[Array, Array]:
    """By node, the row of its history; and the rows' names. Those of one home are together."""
    homes = run.table("homes")
    trees = Trees(run)
    node = SharedNodes(run.input).numbers(run.input)
    rank = trees[0].rank
    drift = np.bincount(node, rank[trees.community]) / np.bincount(node)
    order = np.lexsort((drift, rank[homes["community"]]))
    return np.argsort(order)[node], homes["node"].to_numpy()[order]


@takes_run
def node_histories(run: Run, *, ax: Any = None) -> Figure:
    """For `msbm`: each node's community in each network, with the nodes sorted by their homes.

    Examples:
        >>> figure = nc.plots.node_histories(snapshots)
    """
    row, names = history_rows(run)
    whole = run.input
    trees = Trees(run)
    community = np.full((len(names), len(whole)), -1, np.int32)
    community[row, whole.owner] = trees.community
    rows = spread(len(names), MOST_ROWS)
    columns = spread(len(whole), MOST_COLUMNS)
    colours = to_rgba_array([*trees[0].colours, "white"])  # White is absent.
    figure, (axes,) = grid(1, 1, 5.6, ax=ax)
    axes.imshow(colours[community[np.ix_(rows, columns)]], aspect="auto", interpolation="nearest")
    labels = [label(name, 18) for name in names] if len(names) <= MOST_NAMES else []
    axes.set_yticks(range(len(labels)), labels, size=7)
    axes.set_ylabel(f"{len(names):,} nodes, by home")
    network_ticks(axes, whole.names[columns])
    return figure


@takes_run
def community_sizes(run: Run, *, ax: Any = None) -> Figure:
    """For an ordered `msbm`: when each community appears and ends, and how its size changes.

    Examples:
        >>> figure = nc.plots.community_sizes(snapshots)
    """
    run.table("changes")  # Only networks in order have it.
    trees = Trees(run)
    tree = trees[0]
    sizes = np.zeros((len(tree.rank), len(run.input)))
    np.add.at(sizes, (trees.community, run.input.owner), 1)
    shown = sorted(range(min(len(sizes), MOST_NAMES)), key=lambda x: (sizes[x] > 0).argmax())
    bounds = np.arange(len(run.input) + 1) - 0.5
    figure, (axes,) = grid(1, 1, 1.4 + 0.2 * len(shown), ax=ax)
    for row, x in enumerate(shown):
        half = np.where(sizes[x] > 0, 0.05 + 0.42 * sizes[x] / sizes.max(), 0)
        axes.stairs(row + half, bounds, baseline=row - half, fill=True, color=tree.colours[x], lw=0)
    axes.set_yticks(range(len(shown)), shown, size=8)
    axes.set(xlim=bounds[[0, -1]], ylim=(len(shown) - 0.4, -0.6))
    axes.set_ylabel("community" + f" (the {len(shown)} largest)" * (len(shown) < len(sizes)))
    network_ticks(axes, run.input.names)
    return figure


def _shifts(axes: Any, table: Any) -> None:
    axes.vlines(table.index, table["shift_low"], table["shift_high"], "0.75", linewidth=5)
    shifts = table["density_shift"]
    mark_outliers(axes, table.index, shifts, shifts > table["shift_high"])
    axes.set_ylabel("shift of densities")
    axes.set_ylim(bottom=0)


@takes_run
def changes(run: Run, *, ax: Any = None) -> Figure:
    """For an ordered `msbm`: the clusters along time, where they change, and how many nodes move.

    The last panel has the shift of the blocks' densities from each network's predecessor, and as a
    grey bar the central 95% of what the fit expects if nothing changed.

    Examples:
        >>> figure = nc.plots.changes(snapshots)
    """
    table = run.table("changes")
    cluster = run.table("networks")["cluster"].to_numpy()
    has_shifts = "density_shift" in table  # The results of an earlier release have none.
    figure, panels = grid(3 + has_shifts, 1, 1.5, ax=ax, sharex=True)
    clusters, new, moved = panels[:3]
    clusters.scatter(table.index, cluster, 30, [colour_of(c) for c in cluster], marker="s")
    clusters.set(ylabel="cluster", ylim=(cluster.max() + 0.7, -0.7))
    whole_ticks(clusters.yaxis)
    new.bar(table.index, table["new_cluster"], color=COLOURS[4])
    new.set(ylabel="P(new cluster)", ylim=(0, 1))
    moved.bar(table.index, table["nodes_moved"], color=COLOURS[0])
    moved.set(ylabel="nodes moved", ylim=(0, max(1.05 * table["nodes_moved"].max(), 1)))
    if has_shifts:
        _shifts(panels[3], table.iloc[1:])
    network_ticks(panels[-1], table["network"].to_numpy())
    return figure
