"""The communities' tree: the order and the colours that it gives them, and its picture."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from netclust_dist.errors import InputError
from netclust_dist.networks import Array
from netclust_dist.report.canvas import COLOURS, grid, label
from netclust_dist.run import Run, node_scopes, takes_run

MARKERS = "os^Dvph<>XPd"
MOST_LEAVES = 60
MOST_TREES = 4


class Tree(NamedTuple):
    """Of one scope's communities."""

    linkage: Array
    rank: Array  # by community: its place among the leaves
    colours: Array
    markers: list[str]  # They say what the colours do, for print and for those who cannot see them.


def _leaves(linkage: Array, node: int) -> list[int]:
    n = len(linkage) + 1
    waiting = [node]
    found = []
    while waiting:
        if (node := waiting.pop()) < n:
            found.append(node)
        else:
            waiting += linkage[node - n, 1::-1].astype(int).tolist()
    return found


def _tree(linkage: Array, k: int) -> Tree:
    """A few communities get a colour each. Many get shades of blue or orange, by the top split."""
    is_tree = len(linkage) == k - 1 and (linkage[:, :2].T - np.arange(k - 1) < k).all()
    if not is_tree:  # The results of an earlier release have none.
        return Tree(linkage, np.arange(k), to_rgba_array(np.resize(COLOURS, k)), ["o"] * k)
    rank = np.argsort(_leaves(linkage, 2 * k - 2))
    if k <= len(COLOURS):
        return Tree(linkage, rank, to_rgba_array(COLOURS[:k]), list(MARKERS[:k]))
    colours = np.zeros((k, 4))
    markers = np.empty(k, object)
    for root, shades, marker in zip(linkage[-1, :2], ("Blues", "Oranges"), "os", strict=True):
        branch = _leaves(linkage, int(root))
        colours[branch] = colormaps[shades](np.resize([0.9, 0.55, 0.75, 0.45, 0.65], len(branch)))
        markers[branch] = marker
    return Tree(linkage, rank, colours, list(markers))


class Trees:
    """By scope: by cluster, by network, or just one."""

    def __init__(self, run: Run) -> None:
        if run.nodes is None:
            raise InputError(f"{run.model.name} does not cluster nodes.")
        self.scopes, self.community = node_scopes(run), run.nodes["community"].to_numpy()
        self.counts = np.zeros(self.scopes.max() + 1, int)
        np.maximum.at(self.counts, self.scopes, self.community + 1)
        self._rows = np.zeros((0, 4))
        if "community_tree.csv" in run.summary["files"]:
            self._rows = run.table("community_tree").iloc[:, -4:].to_numpy(float)

    def __getitem__(self, scope: Any) -> Tree:
        start = (self.counts[:scope] - 1).sum()
        k = int(self.counts[scope])
        return _tree(self._rows[start : start + k - 1], k)

    def ranks(self) -> Array:
        """By node: its community's place in its tree."""
        ranks = np.concatenate([self[scope].rank for scope in range(len(self.counts))])
        return ranks[(self.counts.cumsum() - self.counts)[self.scopes] + self.community]


def scope_name(run: Run, scope: int) -> str:
    if run.model.scope == "cluster":
        return f"cluster {scope}"
    return (
        label(run.input.names[scope]) if run.model.scope == "network" and len(run.input) > 1 else ""
    )


@takes_run
def community_tree(run: Run, *, ax: Any = None) -> Figure:
    """The estimate's communities, merged pair by pair with the least loss of log joint.

    Examples:
        >>> figure = nc.plots.community_tree(run)
    """
    from scipy.cluster import hierarchy

    run.table("community_tree")
    trees = Trees(run)
    if not len(scopes := np.flatnonzero(trees.counts > 1)[:MOST_TREES]):
        raise InputError("One community has no tree.")
    columns = min(len(scopes), 2)
    figure, panels = grid(len(scopes), columns, 2.8, ax=ax)
    for axes, scope in zip(panels, scopes.tolist(), strict=True):
        tree = trees[scope]
        drawn = hierarchy.dendrogram(
            tree.linkage, MOST_LEAVES // columns, "lastp", leaf_font_size=8,
            leaf_rotation=90 * (len(tree.rank) > 32 // columns), link_color_func=lambda _: "0.35",
            ax=axes,
        )  # fmt: skip
        for place, leaf in enumerate(drawn["leaves"]):
            if leaf < len(tree.rank):
                mark = {"color": tree.colours[leaf], "marker": tree.markers[leaf]}
                axes.plot(10 * place + 5, 0, clip_on=False, zorder=3, markersize=6, **mark)
        axes.tick_params(axis="x", pad=7)
        axes.set(title=scope_name(run, scope), xlabel="community", ylabel="log joint lost")
    return figure
