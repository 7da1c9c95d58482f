"""Drawings of networks, with their communities."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from netclust_dist.errors import InputError
from netclust_dist.networks import Array
from netclust_dist.posterior.stability import SURE
from netclust_dist.report.canvas import grid, label, squares
from netclust_dist.report.layout import by_force, in_two_rows
from netclust_dist.report.trees import Tree, Trees
from netclust_dist.run import Run, takes_run
from netclust_dist.store.chains import spread

MOST_NODES = 1500
MOST_EDGES = 20_000
MOST_PANELS = 6
MOST_NUMBERED = 60


class Picture(NamedTuple):
    """Its dots are nodes, or whole communities."""

    edges: Array
    strengths: Array  # by edge, up to 1
    community: Array  # by dot, as are the next three
    side: Array | None
    areas: Array
    doubtful: Array


def typical_networks(run: Run, names: list[str] | None, most: int) -> Array:
    """Those named; or a few, from each cluster in turn, the surest and of middling size first."""
    if names is not None:
        if not len(chosen := np.flatnonzero(np.isin(run.input.names, names))):
            raise InputError("The run has none of these networks.")
        return chosen
    if run.networks is None:
        return spread(len(run.input), most)
    table = run.networks.assign(size=run.input.sizes, doubt=-run.networks["confidence"].round(1))
    table["odd"] = (table["size"] - table.groupby("cluster")["size"].transform("median")).abs()
    table = table.sort_values(["doubt", "odd"], kind="stable")
    table["turn"] = table.groupby("cluster").cumcount()
    return (
        table.sort_values(["turn", "cluster"])
        .head(most)
        .sort_values(["cluster", "turn"])
        .index.to_numpy()
    )


def network_title(run: Run, j: int) -> str:
    # On two lines, since four panels side by side have room for no more.
    home = "" if run.networks is None else f"cluster {run.networks['cluster'][j]}\n"
    return home + label(run.input.names[j], 22) if len(run.input) > 1 else ""


def _of_nodes(run: Run, j: int, community: Array) -> Picture:
    whole = run.input
    nodes = run.input.nodes_of([j])
    edges = whole.edges_of(j)
    doubtful = run.table("nodes")["confidence"].to_numpy()[nodes] < SURE
    strengths = np.ones(len(edges))
    degrees = np.bincount(edges.ravel(), minlength=len(nodes))
    if whole.weights is not None and len(edges):
        weights = np.abs(whole.weights[whole.edge_starts[j] : whole.edge_starts[j + 1]])
        strengths = np.maximum(np.sqrt(weights / np.quantile(weights, 0.99)).clip(max=1), 0.02)
    areas = 0.5 + 0.7 * np.sqrt(degrees / max(degrees.mean(), 1))
    return Picture(
        edges,
        strengths,
        community,
        None if whole.side is None else whole.side[nodes],
        areas,
        doubtful,
    )


def _of_communities(nodes: Picture) -> Picture:
    used, first, dot, sizes = np.unique(
        nodes.community, return_index=True, return_inverse=True, return_counts=True
    )
    keys, counts = np.unique(np.sort(dot[nodes.edges]) @ [len(used), 1], return_counts=True)
    edges = np.column_stack(np.divmod(keys, len(used)))
    between = edges[:, 0] != edges[:, 1]
    strengths = counts[between] / counts[between].max(initial=1)
    side = None if nodes.side is None else nodes.side[first]
    doubtful = np.bincount(dot, nodes.doubtful) > sizes / 2
    return Picture(edges[between], strengths, used, side, 1 + 12 * sizes / sizes.max(), doubtful)


def _draw(axes: Any, picture: Picture, tree: Tree, scale: float, *, numbered: bool) -> None:
    edges, strengths, community, side, areas, doubtful = picture
    rank = tree.rank[picture.community]
    if side is None:
        places = by_force(edges, strengths, 2 * np.pi * rank / len(tree.rank))
    else:
        places = in_two_rows(edges, side, rank)
    shown = spread(len(edges), MOST_EDGES) if len(edges) else np.zeros(0, int)
    shade = float(np.clip(8 / np.sqrt(strengths[shown].sum() + 1), 0.06, 0.5))
    widths = strengths[shown] * (
        5 if numbered else 0.7 if np.ptp(strengths[shown] if len(shown) else 0) == 0 else 1.5
    )
    axes.add_collection(
        LineCollection(list(places[edges[shown]]), colors="0.3", alpha=shade, linewidths=widths)
    )
    areas = areas * scale * float(np.clip(5000 / len(places), 12, 60))
    for x in np.unique(community).tolist():
        members = community == x
        faces = np.where(doubtful[members, None], (1, 1, 1, 1), tree.colours[x])
        rims = np.where(doubtful[members, None], tree.colours[x], (1, 1, 1, 1))
        axes.scatter(
            *places[members].T,
            areas[members],
            faces,
            marker=tree.markers[x],
            edgecolors=rims,
            linewidths=np.where(doubtful[members], 0.9, 0.3),
            zorder=2,
            label=str(x),
        )
        if numbered and len(places) <= MOST_NUMBERED:
            axes.annotate(
                str(x), places[members][0], ha="center", va="center", size=8, color="white"
            )
    axes.set_axis_off()


@takes_run
def network(run: Run, networks: list[str] | None = None, *, ax: Any = None) -> Figure:
    """These networks, or each cluster's most typical, with their nodes marked by community.

    Hollow nodes are in doubt, and where weights were modelled, heavy edges are thick. Two kinds of
    node stand in two rows. Of a network with over 1,500 nodes, only the communities are drawn.

    Examples:
        >>> nc.plots.network(run).savefig("networks.png")
    """
    trees = Trees(run)
    chosen = typical_networks(run, networks, MOST_PANELS)
    if len(chosen) == 1:
        figure, panels = grid(1, 1, 4.8 if run.input.side is None else 3.2, 8.0, ax=ax)
    else:
        figure, panels = (
            squares(len(chosen), ax) if run.input.side is None else grid(len(chosen), 2, 1.7, ax=ax)
        )
    for axes, j in zip(panels, chosen.tolist(), strict=True):
        nodes = run.input.nodes_of([j])
        picture = _of_nodes(run, j, trees.community[nodes])
        tree = trees[trees.scopes[nodes[0]]]
        crowded = len(nodes) > MOST_NODES
        scale = 1.0 if len(chosen) == 1 else 0.45
        _draw(axes, _of_communities(picture) if crowded else picture, tree, scale, numbered=crowded)
        axes.set_title(network_title(run, j) + " (a dot for each community)" * crowded, size=10)
        if len(chosen) == 1 and not crowded and len(set(tree.markers)) == len(tree.markers):
            axes.legend(title="community", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure
