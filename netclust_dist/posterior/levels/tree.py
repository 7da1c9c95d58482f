"""How far apart networks are, and the tree that merges them: by their groups, and then beyond.

The draws say which networks go together, but not how far apart two clusters are. So each network
is a point, whose coordinates are its descriptors or, where all have the same nodes, its edges.
"""

from typing import NamedTuple

import numpy as np

from netclust_dist.descriptors import descriptors
from netclust_dist.models.base import Columns
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size, linkage, members_of
from netclust_dist.posterior.levels.ward import after_merges, ward_merges

MOST_CELLS = 2 * 10**7  # networks × pairs
MOST_WORK = 10**9  # networks² × coordinates, which Ward's merges take about a second for
FEWEST_COORDINATES = 8


class Points(NamedTuple):
    coordinates: Array  # network × principal axis, the widest first
    distance: str  # "descriptors", "edges" or "weights"

    @property
    def map_share(self) -> float:
        """The share of the sum of squares that the first two axes have."""
        squares = np.square(self.coordinates).sum(axis=0)
        return float(squares[:2].sum() / squares.sum()) if squares.sum() else 1.0

    def centres(self, groups: Array) -> Array:
        """Of groups that count from 0."""
        return np.array([self.coordinates[members].mean(axis=0) for members in members_of(groups)])


def _standardised_descriptors(networks: Networks) -> Array:
    values = np.column_stack(list(descriptors(networks).values()))
    spread = values.std(axis=0)
    return values / np.where(spread > 1e-9, spread, np.inf)


def _edge_values(networks: Networks, scale: str | None) -> Array:
    """Network × pair. Too many pairs are hashed, with random signs, which keeps distances."""
    values = np.ones(len(networks.edges)) if networks.weights is None else networks.weights
    if scale == "log":
        values = np.log1p(values / values.min(initial=np.inf))
    elif scale == "rank":
        ranks = np.searchsorted(np.sort(np.abs(values)), np.abs(values), side="right")
        values = np.sign(values) * ranks / len(values)
    shared = SharedNodes(networks)
    pairs, column = np.unique(
        shared.index(shared.numbers(networks)[networks.edges]), return_inverse=True
    )
    width = max(min(len(pairs), MOST_CELLS // len(networks)), 1)
    if width < len(pairs):
        rng = np.random.default_rng(0)
        values = values * rng.choice([-1, 1], len(pairs))[column]
        column = rng.integers(width, size=len(pairs))[column]
    cells = networks.owner[networks.edges[:, 0]] * width + column
    return np.bincount(cells, values, len(networks) * width).reshape(-1, width).astype(float)


def _principal_coordinates(values: Array) -> Array:
    """The same points on their principal axes: on all, unless that would be slow to merge."""
    centred = values - values.mean(axis=0)
    n, width = centred.shape
    if width <= n:
        coordinates = centred @ np.linalg.eigh(centred.T @ centred)[1]
    else:
        squares, axes = np.linalg.eigh(centred @ centred.T)
        coordinates = axes * np.sqrt(np.maximum(squares, 0))
    widest = coordinates[:, ::-1][:, : max(MOST_WORK // n**2, FEWEST_COORDINATES)]
    widest = np.pad(widest, [(0, 0), (0, max(2 - widest.shape[1], 0))])
    # An axis has no direction of its own. This one puts the farthest network on its positive side.
    farthest = widest[np.abs(widest).argmax(axis=0), np.arange(widest.shape[1])]
    return widest * np.where(farthest < 0, -1, 1)


def network_points(networks: Networks, *, same_nodes: bool, scale: str | None) -> Points:
    """`scale` is that on which the run models the weights, if it does."""
    if not same_nodes:
        return Points(_principal_coordinates(_standardised_descriptors(networks)), "descriptors")
    coordinates = _principal_coordinates(_edge_values(networks, scale))
    return Points(coordinates, "edges" if networks.weights is None else "weights")


def merged_clusters(points: Points, groups: Array, count: int) -> Array:
    """By network: its cluster, once Ward's rule has merged the groups down to `count`."""
    groups = by_size(groups)
    sizes = np.bincount(groups)
    merges, _ = ward_merges(points.centres(groups), sizes)
    return by_size(after_merges(merges[: max(len(sizes) - count, 0)], len(sizes))[groups])


def tree_table(points: Points, groups: Array) -> Columns:
    """A SciPy linkage: first the merges within each group, and then those of the groups.

    A merge's height is the share of the points' sum of squares that lies within clusters after it.
    """
    groups = by_size(groups)
    merges = []
    costs = []
    for members in members_of(groups):
        pairs, increases = ward_merges(points.coordinates[members], np.ones(len(members)))
        merges.append(members[pairs])
        costs.append(increases)
    order = np.argsort(np.concatenate(costs), kind="stable")
    pairs, increases = ward_merges(points.centres(groups), np.bincount(groups))
    first_members = np.unique(groups, return_index=True)[1]
    left, right, _, sizes = linkage(np.vstack([np.vstack(merges)[order], first_members[pairs]])).T
    heights = np.append(np.concatenate(costs)[order], increases).cumsum()
    heights /= heights.max(initial=0) or 1
    return {"left": left, "right": right, "height": heights, "networks": sizes}


def groups_of_tree(tree: Array, count: int) -> Array:
    """By network: its group, where a SciPy linkage has `count` of them left."""
    n = len(tree) + 1
    merged = tree[: n - count, :2].astype(np.int64)
    merges = np.column_stack([np.repeat(n + np.arange(len(merged)), 2), merged.ravel()])
    return by_size(after_merges(merges, 2 * n - count)[:n])


def map_table(points: Points, networks: Networks) -> Columns:
    x, y = points.coordinates[:, :2].T
    return {"network": networks.names, "x": x, "y": y}
