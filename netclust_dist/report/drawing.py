"""Still drawings of networks, with their communities."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netclust_dist.report.canvas import COLOURS, grid, label, legend_beside, squares
from netclust_dist.report.colours import EDGE, Colouring, Group, colour_of, marker_of
from netclust_dist.report.levels import by_community
from netclust_dist.report.scenes import Drawings, Scene, typical_networks
from netclust_dist.report.trees import Tree, commonest
from netclust_dist.run import Run, takes_run

MOST_PANELS = 6
MOST_NUMBERED = 60


def network_title(run: Run, j: int) -> str:
    # On two lines, since four panels side by side have room for no more.
    home = "" if run.networks is None else f"cluster {run.networks['cluster'][j]}\n"
    return home + label(run.input.names[j], 22) if len(run.input) > 1 else ""


def draw_scene(axes: Any, scene: Scene, colouring: Colouring, scale: float = 1.0) -> None:
    """Dots that are in doubt are hollow. `scale` multiplies their areas."""
    lines = LineCollection(
        list(scene.places[scene.edges]),
        colors=EDGE if scene.edge_colours is None else scene.edge_colours,
        alpha=scene.line_opacity,
        linewidths=scene.strengths * scene.line_width,
    )
    axes.add_collection(lines)
    codes = colouring.codes[scene.items]
    doubtful = np.zeros(len(codes), bool)
    if colouring.doubtful is not None:
        doubtful = colouring.doubtful[scene.items]
    if scene.dots is not None:
        codes = commonest(scene.dots, codes)
        doubtful = commonest(scene.dots, doubtful.astype(int)) == 1
    for code in np.unique(codes):
        group = colouring.groups[code]
        own = codes == code
        is_hollow = doubtful[own]
        axes.scatter(
            *scene.places[own].T,
            scene.areas[own] * scene.dot_area * scale,
            np.where(is_hollow, "white", group.colour),
            marker=group.marker,
            edgecolors=np.where(is_hollow, group.colour, "white"),
            linewidths=np.where(is_hollow, 0.9, 0.3),
            zorder=2,
        )
        if scene.dots is not None and len(codes) <= MOST_NUMBERED:
            style = {"color": "black" if is_hollow[0] else "white", "size": 8}
            axes.text(*scene.places[own][0], group.label, ha="center", va="center", **style)
    axes.set(xticks=[], yticks=[], frame_on=False)


def write_note(axes: Any, note: str) -> None:
    axes.set_xlabel(note, size=8, color="0.35")


def legend_entries(groups: Iterable[Group], marker: str | None = None) -> list[Line2D]:
    return [
        Line2D([], [], ls="", marker=marker or own.marker, color=own.colour, label=own.label)
        for own in groups
    ]


def _legend(axes: Any, tree: Tree) -> None:
    """Of the communities if each has its own colour, and of the modules if there are any."""
    is_few = len(tree.rank) <= len(COLOURS)
    groups = [
        Group(f"community {x}", "", tree.colours[x], tree.markers[x])
        for x in range(len(tree.rank) if is_few else 0)
    ]
    for module in () if tree.module is None else np.unique(tree.module)[: len(COLOURS)]:
        colour = "0.6" if is_few else colour_of(module)
        groups.append(Group(f"module {module}", "", colour, marker_of(module)))
    if groups:
        legend_beside(axes, handles=legend_entries(groups))


def drawn(drawings: Drawings, networks: list[str] | None = None, ax: Any = None) -> Figure:
    run = drawings.run
    trees = drawings.trees
    colouring = by_community(run, trees, {})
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
        draw_scene(axes, scene, colouring, 1 if is_single else 0.45)
        axes.set_title(network_title(run, j), size=10)
        if is_single:
            write_note(axes, scene.note)
            _legend(axes, trees[trees.scopes[scene.items[0]]])
        elif scene.dots is not None:
            write_note(axes, "Each dot is a community.")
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
