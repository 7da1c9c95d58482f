"""Still drawings of networks, with their communities."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netclust_dist.networks import Array
from netclust_dist.posterior.confidence import SURE
from netclust_dist.report.canvas import COLOURS, grid, label, legend_beside, squares
from netclust_dist.report.colours import EDGE, colour_of, marker_of
from netclust_dist.report.scenes import Drawings, Scene, typical_networks
from netclust_dist.report.trees import Tree, commonest
from netclust_dist.run import Run, takes_run

MOST_PANELS = 6
MOST_NUMBERED = 60


def network_title(run: Run, j: int) -> str:
    # On two lines, since four panels side by side have room for no more.
    home = "" if run.networks is None else f"cluster {run.networks['cluster'][j]}\n"
    return home + label(run.input.names[j], 22) if len(run.input) > 1 else ""


def draw_edges(axes: Any, scene: Scene) -> None:
    lines = LineCollection(
        list(scene.places[scene.edges]),
        colors=EDGE if scene.edge_colours is None else scene.edge_colours,
        alpha=scene.line_opacity,
        linewidths=scene.strengths * scene.line_width,
    )
    axes.add_collection(lines)


def draw_dots(
    axes: Any, places: Array, areas: Any, colour: str, marker: str, doubtful: Array
) -> None:
    """Those in doubt are hollow."""
    axes.scatter(
        *places.T,
        areas,
        np.where(doubtful, "white", colour),
        marker=marker,
        edgecolors=np.where(doubtful, colour, "white"),
        linewidths=np.where(doubtful, 0.9, 0.3),
        zorder=2,
    )


def legend_entry(text: str, colour: str, marker: str) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, color=colour, label=text)


def _draw(
    axes: Any, scene: Scene, community: Array, doubtful: Array, tree: Tree, scale: float
) -> None:
    """`community` and `doubtful` are by node."""
    if scene.dots is not None:
        community = commonest(scene.dots, community)
        doubtful = commonest(scene.dots, doubtful.astype(int)) == 1
    draw_edges(axes, scene)
    for x in np.unique(community).tolist():
        own = community == x
        areas = scene.areas[own] * scene.dot_area * scale
        draw_dots(axes, scene.places[own], areas, tree.colours[x], tree.markers[x], doubtful[own])
        if scene.dots is not None and len(scene.places) <= MOST_NUMBERED:
            colour = "black" if doubtful[own][0] else "white"
            axes.text(*scene.places[own][0], x, ha="center", va="center", size=8, color=colour)
    axes.set_axis_off()


def _legend(axes: Any, tree: Tree) -> None:
    """Of the communities if each has its own colour, and of the modules if there are any."""
    is_few = len(tree.rank) <= len(COLOURS)
    entries = [
        legend_entry(f"community {x}", tree.colours[x], tree.markers[x])
        for x in range(len(tree.rank) if is_few else 0)
    ]
    for module in () if tree.module is None else np.unique(tree.module)[: len(COLOURS)]:
        colour = "0.6" if is_few else colour_of(module)
        entries.append(legend_entry(f"module {module}", colour, marker_of(module)))
    if entries:
        legend_beside(axes, handles=entries)


def drawn(drawings: Drawings, networks: list[str] | None = None, ax: Any = None) -> Figure:
    run = drawings.run
    trees = drawings.trees
    doubtful = run.table("nodes")["confidence"].to_numpy() < SURE
    chosen = typical_networks(run, networks, MOST_PANELS)
    is_single = len(chosen) == 1
    if is_single:
        figure, panels = grid(1, 1, 4.8 if run.input.side is None else 3.2, 8.0, ax)
    elif run.input.side is None:
        figure, panels = squares(len(chosen), ax)
    else:
        figure, panels = grid(len(chosen), 2, 1.7, ax=ax)
    for axes, j in zip(panels, chosen.tolist(), strict=True):
        scene = drawings.scene(j)
        nodes = scene.items
        tree = trees[trees.scopes[nodes[0]]]
        _draw(axes, scene, trees.community[nodes], doubtful[nodes], tree, 1 if is_single else 0.45)
        remark = "" if scene.dots is None else " (a dot for each community)"
        axes.set_title(network_title(run, j) + remark, size=10)
        if is_single:
            _legend(axes, tree)
    return figure


@takes_run
def network(run: Run, networks: list[str] | None = None, *, ax: Any = None) -> Figure:
    """These networks, or each cluster's most typical, with their nodes marked by community.

    Where the run has modules, each has its own shape. Hollow nodes are in doubt, and where weights
    were modelled, heavy edges are thick. Two kinds of node stand in two rows. Of a network with
    over 1,500 nodes, only the communities are drawn.

    Examples:
        >>> nc.plots.network(run).savefig("networks.png")
    """
    return drawn(Drawings(run), networks, ax)
