"""Pictures of `msbm`: each node's history, and the clusters over time."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.report.canvas import COLOURS, grid, label, network_ticks, whole_ticks
from netclust_dist.report.trees import Trees
from netclust_dist.run import Run, takes_run
from netclust_dist.store.chains import spread

MOST_ROWS = 400
MOST_COLUMNS = 600
MOST_NAMES = 45


@takes_run
def node_histories(run: Run, *, ax: Any = None) -> Figure:
    """For `msbm`: each node's community in each network, with the nodes sorted by their homes.

    Examples:
        >>> figure = nc.plots.node_histories(snapshots)
    """
    homes = run.table("homes")
    whole = run.input
    trees = Trees(run)
    node = SharedNodes(whole).numbers(whole)
    rank = trees[0].rank
    drift = np.bincount(node, rank[trees.community]) / np.bincount(node)
    order = np.lexsort((drift, rank[homes["community"]]))
    rows = order[spread(len(order), MOST_ROWS)]
    columns = spread(len(whole), MOST_COLUMNS)
    community = np.full((len(order), len(whole)), -1, np.int32)
    community[node, whole.owner] = trees.community
    colours = np.vstack([trees[0].colours, np.ones(4)])  # White is absent.
    figure, (axes,) = grid(1, 1, 5.6, ax=ax)
    axes.imshow(colours[community[np.ix_(rows, columns)]], aspect="auto", interpolation="nearest")
    names = (
        [label(name, 18) for name in homes["node"].to_numpy()[rows]]
        if len(rows) <= MOST_NAMES
        else []
    )
    axes.set_yticks(range(len(names)), names, size=7)
    axes.set_ylabel(f"{len(order):,} nodes, by home")
    network_ticks(axes, whole.names[columns])
    return figure


@takes_run
def changes(run: Run, *, ax: Any = None) -> Figure:
    """For an ordered `msbm`: the clusters along time, where they change, and how many nodes move.

    Examples:
        >>> figure = nc.plots.changes(snapshots)
    """
    table = run.table("changes")
    cluster = run.table("networks")["cluster"].to_numpy()
    figure, (clusters, new, moved) = grid(3, 1, 1.7, ax=ax, sharex=True)
    clusters.scatter(
        table.index, cluster, 30, [COLOURS[c % len(COLOURS)] for c in cluster], marker="s"
    )
    clusters.set(ylabel="cluster", ylim=(cluster.max() + 0.7, -0.7))
    whole_ticks(clusters.yaxis)
    new.bar(table.index, table["new_cluster"], color=COLOURS[4])
    new.set(ylabel="P(change)", ylim=(0, 1))
    moved.bar(table.index, table["nodes_moved"], color=COLOURS[0])
    moved.set_ylabel("nodes moved")
    network_ticks(moved, table["network"].to_numpy())
    return figure
