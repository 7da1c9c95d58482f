"""Pictures of how far apart the networks are: their map and their tree."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from netclust_dist.columns import informative_columns
from netclust_dist.errors import InputError
from netclust_dist.networks import NO_PAIRS, Array
from netclust_dist.posterior.levels.tree import map_table, network_points, tree_table
from netclust_dist.report.canvas import grid, label
from netclust_dist.report.colours import Colouring, by_column
from netclust_dist.report.drawing import draw_scene, legend_entries, write_note
from netclust_dist.report.levels import by_cluster, ranked
from netclust_dist.report.scenes import Scene
from netclust_dist.report.trees import leaves
from netclust_dist.run import Run, takes_run
from netclust_dist.store.chains import spread

MOST_DOTS = 5000
MOST_NAMES = 24
MOST_LISTED = 30  # clusters in a legend
MOST_NAMED_LEAVES = 50
MOST_MERGES = 400
MOST_STRIPS = 4  # of the user's columns
MOST_LEVELS = 12  # in the legend of a strip
STRIP_WIDTH = 0.05  # as a share of the tree's depth


def _distance_table(run: Run, name: str) -> Any:
    if run.networks is None or len(run.networks) < 3:
        raise InputError("This needs a model that clusters networks, and three networks or more.")
    if f"{name}.csv" in run.summary["files"]:
        return run.table(name)
    # The results of an earlier release lack both tables.
    from pandas import DataFrame

    points = network_points(run.input, same_nodes=run.model.same_nodes, scale=run.model.weights)
    if name == "network_map":
        return DataFrame(map_table(points, run.input))
    return DataFrame(tree_table(points, run.networks["cluster"].to_numpy()))


def map_scene(run: Run) -> tuple[Scene, str]:
    """The map, and a note of what it leaves out."""
    places = _distance_table(run, "network_map")[["x", "y"]].to_numpy(float)
    shown = spread(len(places), MOST_DOTS)
    said = []
    if tree := run.summary.get("tree"):
        said.append(
            f"The map shows {tree['map_share']:.0%} of the variance of the networks' "
            f"{tree['distance']}."
        )
    if len(shown) < len(places):
        said.append(f"Of {len(places):,} networks, {len(shown):,} are shown.")
    return Scene(shown, places[shown], np.ones(len(shown)), NO_PAIRS, np.zeros(0)), " ".join(said)


def _legend_above(axes: Any, entries: list[Any], title: str, across: float, columns: int) -> None:
    """One of any number, which `axes.legend` would replace."""
    legend = Legend(
        axes,
        entries,
        [entry.get_label() for entry in entries],
        title=title,
        title_fontsize=9,
        fontsize=8,
        frameon=False,
        alignment="left",
        handletextpad=0.1,
        columnspacing=0.6,
        ncols=columns,
        loc="lower left",
        bbox_to_anchor=(across, 1),
    )
    axes.add_artist(legend).set_clip_on(False)


def _name_in_margins(axes: Any, names: Array, places: Array) -> None:
    """In two columns, with a line to each dot. Beside the dots, names would cover each other."""
    halves = np.array_split(np.argsort(places[:, 0], kind="stable"), 2)
    for half, across, align in zip(halves, (-0.02, 1.02), ("right", "left"), strict=True):
        upwards = half[np.argsort(places[half, 1], kind="stable")]
        for row, dot in enumerate(upwards):
            line = {"arrowstyle": "-", "color": "0.8", "lw": 0.6, "relpos": (align == "right", 0.5)}
            axes.annotate(
                label(names[dot], 30),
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
    """The networks at the places of network_map.csv: the closer two are, the more they are alike.

    Examples:
        >>> figure = nc.plots.network_map(run)
    """
    scene, note = map_scene(run)
    clusters = by_cluster(run, {})
    figure, (axes,) = grid(1, 1, 4.6, 8.0, ax)
    draw_scene(axes, scene, clusters)
    write_note(axes, note)
    if len(scene.items) <= MOST_NAMES:
        _name_in_margins(axes, run.input.names, scene.places)
    if len(clusters.groups) <= MOST_LISTED:
        entries = legend_entries(clusters.groups)
        _legend_above(axes, entries, "cluster", across=0, columns=10)
    axes.set_aspect("equal", "datalim")
    return figure


def _branches(linkage: Array, rank: Array) -> list[list[tuple[float, float]]]:
    """The highest merges, each as a bracket from one child to the other."""
    middles = rank.astype(float).tolist()
    heights = [0.0] * len(rank) + linkage[:, 2].tolist()
    brackets = []
    for merge, (one, other) in enumerate(linkage[:, :2].astype(int).tolist()):
        height = heights[len(rank) + merge]
        middles.append((middles[one] + middles[other]) / 2)
        brackets.append([
            (heights[one], middles[one]), (height, middles[one]),
            (height, middles[other]), (heights[other], middles[other]),
        ])  # fmt: skip
    return brackets[-MOST_MERGES:]


def _number_clusters(axes: Any, clusters: Array, x: float) -> None:
    """On each stretch of leaves that is long enough for a number."""
    starts = np.flatnonzero(np.diff(clusters, prepend=-1))
    for start, length in zip(starts, np.diff(starts, append=len(clusters)), strict=True):
        if length >= len(clusters) / MOST_NAMED_LEAVES:
            middle = start + (length - 1) / 2
            axes.text(x, middle, clusters[start], ha="center", va="center", size=8, color="white")


def _strip(axes: Any, name: str, colours: Array, place: int, width: float) -> None:
    """A colour for each leaf, at a place among the strips beside the leaves."""
    start = -(place + 0.2) * width
    bottom = len(colours) - 0.5
    extent = (start, start - 0.85 * width, bottom, -0.5)
    image = to_rgba_array(colours)[:, None]
    axes.imshow(image, aspect="auto", extent=extent, interpolation="nearest")
    upright = {"rotation": 90, "ha": "center", "va": "top"}
    axes.text(start - 0.45 * width, bottom, f"{label(name, 14)} ", size=8, **upright)


def _strip_legend(axes: Any, colouring: Colouring, across: float) -> None:
    groups = [own._replace(label=label(own.label, 20)) for own in colouring.groups[:MOST_LEVELS]]
    title = label(colouring.name, 20) + " (some)" * (len(groups) < len(colouring.groups))
    _legend_above(axes, legend_entries(groups, "s"), title, across, 1 + (len(groups) > 6))


@takes_run
def cluster_tree(run: Run, *, ax: Any = None) -> Figure:
    """The networks merged pair by pair, with their clusters and your columns beside the leaves.

    Examples:
        >>> figure = nc.plots.cluster_tree(run)
    """
    linkage = _distance_table(run, "cluster_tree").to_numpy(float)
    n = len(linkage) + 1
    order = np.array(leaves(linkage, 2 * n - 2))
    clusters = by_cluster(run, {})
    columns = ranked(informative_columns(run.input.attributes), clusters.codes)[:MOST_STRIPS]
    if columns:  # A colour then has one meaning. The clusters are told by their numbers.
        stretches = np.cumsum(np.diff(clusters.codes[order], prepend=-1) != 0)
        colours = np.array(["#4d4d4d", "#8c8c8c"])[stretches % 2]
    else:
        colours = clusters.colours[order]
    strips = [by_column(column) for column in columns]
    is_named = n <= MOST_NAMED_LEAVES
    figure, (axes,) = grid(1, 1, 1.6 + 1.2 * bool(columns) + (0.15 * n if is_named else 3.6), ax=ax)
    branches = _branches(linkage, np.argsort(order))
    axes.add_collection(LineCollection(branches, colors="0.3", linewidths=0.9))
    depth = linkage[:, 2].max() or 1.0
    width = STRIP_WIDTH * depth
    _strip(axes, "cluster", colours, 0, width)
    _number_clusters(axes, clusters.codes[order], -0.63 * width)
    for place, strip in enumerate(strips):
        _strip(axes, strip.name, strip.colours[order], place + 1, width)
        _strip_legend(axes, strip, place / max(len(strips), 3))
    axes.set(xlim=(1.02 * depth, -(len(strips) + 1.1) * width), ylim=(n - 0.5, -0.5))
    axes.set_xticks([tick for tick in axes.get_xticks() if 0 <= tick <= 1.02 * depth])
    axes.set_xlabel("share of the networks' variance that the merges so far have lost")
    axes.spines[["left", "bottom"]].set_visible(False)
    names = [label(name, 28) for name in run.input.names[order]] if is_named else []
    axes.set_yticks(range(len(names)), names, size=8)
    axes.tick_params(axis="y", length=0, labelleft=False, labelright=True)
    return figure
