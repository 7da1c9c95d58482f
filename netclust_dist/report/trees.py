"""The communities' tree: the order and the colours that it gives them, and its picture."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from netclust_dist.errors import InputError
from netclust_dist.models.shared_nodes import SAME_NODES, SharedNodes, overlap
from netclust_dist.networks import Array
from netclust_dist.posterior.levels.tree import groups_of_tree
from netclust_dist.report.canvas import COLOURS, grid, label
from netclust_dist.report.colours import colour_of, marker_of, shade_of
from netclust_dist.run import Run, node_scopes, takes_run

MOST_LEAVES = 60
MOST_TREES = 4
BRANCHES = 8  # So many of the colours stay apart in all their shades.


class Tree(NamedTuple):
    """Of one scope's communities. All but the linkage are by community."""

    linkage: Array
    rank: Array  # its place among the leaves
    colours: Array
    markers: list[str]
    module: Array | None  # that of most of its nodes


def leaves(linkage: Array, node: int) -> list[int]:
    """Those under a node of a SciPy linkage, from left to right."""
    n = len(linkage) + 1
    waiting = [node]
    found = []
    while waiting:
        if (node := waiting.pop()) < n:
            found.append(node)
        else:
            waiting += linkage[node - n, 1::-1].astype(int).tolist()
    return found


def _tree(linkage: Array, k: int, module: Array | None) -> Tree:
    """A few communities get a colour each. Many get shades of one colour for each family.

    The families are the modules, or else the tree's main branches.
    """
    rank = np.arange(k)
    family = np.arange(k)
    # The results of an earlier release have no tree.
    if len(linkage) == k - 1 and (linkage[:, :2].T - np.arange(k - 1) < k).all():
        rank = np.argsort(leaves(linkage, 2 * k - 2))
        if k > len(COLOURS):
            family = groups_of_tree(linkage, BRANCHES)
    if module is not None:
        family = module
    colours = np.array([colour_of(x) for x in range(k)])
    for number in np.unique(family) if k > len(COLOURS) else ():
        members = np.flatnonzero(family == number)
        colours[members] = [shade_of(colour_of(number), i) for i in range(len(members))]
    return Tree(linkage, rank, colours, list(map(marker_of, family.tolist())), module)


def modules_of(run: Run) -> Array | None:
    """By node: its module, or −1 if its network has none. None if no network has any."""
    if run.nodes is None or "module" not in run.nodes:
        return None
    module = run.nodes["module"].replace("", np.nan).to_numpy(float, na_value=np.nan)
    return None if np.isnan(module).all() else np.nan_to_num(module, nan=-1).astype(int)


def shared_numbers(run: Run) -> Array | None:
    """By node: a number that its copies in all networks have, if the networks share nodes."""
    whole = run.input
    if len(whole) == 1 or run.model.scope != "all":
        return None
    if not run.model.same_nodes and overlap(whole) < SAME_NODES:
        return None
    return SharedNodes(whole).numbers(whole)


def commonest(groups: Array, values: Array) -> Array:
    """For each of the groups 0, 1, …: the commonest of its items' integers; in a tie, the least."""
    low = values.min()
    span = values.max() - low + 1
    keys, counts = np.unique(groups.astype(np.int64) * span + values - low, return_counts=True)
    keys = keys[np.lexsort((-keys, counts))]
    found = np.zeros(groups.max() + 1, int)
    found[keys // span] = keys % span + low  # The last to be written is the commonest.
    return found


class Trees:
    """By scope: by cluster, by network, or just one."""

    def __init__(self, run: Run) -> None:
        if run.nodes is None:
            raise InputError(f"{run.model.name} does not cluster nodes.")
        self.scopes = node_scopes(run)
        self.community = run.nodes["community"].to_numpy()
        self.counts = np.zeros(self.scopes.max() + 1, int)
        np.maximum.at(self.counts, self.scopes, self.community + 1)
        self.firsts = self.counts.cumsum() - self.counts
        # By node: the number of its community among those of all scopes, end to end.
        self.codes = self.firsts[self.scopes] + self.community
        module = modules_of(run)
        self._modules = None if module is None else commonest(self.codes, module)
        self._rows = np.zeros((0, 4))
        if "community_tree.csv" in run.summary["files"]:
            self._rows = run.table("community_tree").iloc[:, -4:].to_numpy(float)

    def __getitem__(self, scope: Any) -> Tree:
        first = self.firsts[scope]
        k = int(self.counts[scope])
        module = None if self._modules is None else self._modules[first : first + k]
        if module is not None and (module < 0).any():
            module = None
        merges = self._rows[first - scope : first - scope + k - 1]
        return _tree(merges, k, module)

    def ranks(self) -> Array:
        """By node: its community's place in its tree."""
        return np.concatenate([self[scope].rank for scope in range(len(self.counts))])[self.codes]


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
