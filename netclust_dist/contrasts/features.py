"""What is tested at each level: a number by network and feature. None depends on the groups."""

from typing import Any, NamedTuple

import numpy as np

from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks


class Features(NamedTuple):
    names: Array
    values: Any  # network × feature; sparse for pairs


def _values(networks: Networks) -> Array:
    """By edge: its weight if the run models weights, and else 1."""
    return np.ones(len(networks.edges)) if networks.weights is None else networks.weights


def _sums(networks: Networks, places: Array, width: int) -> Any:
    """Network × place, of the edges' values."""
    from scipy import sparse

    ends = networks.owner[networks.edges[:, 0]], places
    return sparse.csc_array((_values(networks), ends), (len(networks), width))


def of_clusters(cluster: Array) -> Features:
    """Whether a network is in each."""
    numbers = np.arange(cluster.max() + 1)
    return Features(numbers.astype(str), (cluster[:, None] == numbers) * 1.0)


def of_nodes(networks: Networks, shared: SharedNodes, numbers: Array) -> Features:
    """Each one's degree, or the sum of its weights."""
    values = sum(_sums(networks, numbers[end], len(shared.names)) for end in networks.edges.T)
    names = shared.names
    if networks.side is not None and len(set(names)) < len(names):
        names = names + np.where(
            np.arange(len(names)) < shared.sources, " (source)", " (target)"
        ).astype(object)
    return Features(names, values)


def of_pairs(networks: Networks, shared: SharedNodes, numbers: Array) -> Features:
    """Those that any network has."""
    places, first, column = np.unique(
        shared.index(numbers[networks.edges]), return_index=True, return_inverse=True
    )
    ends = numbers[networks.edges[first]]
    source, target = shared.names[ends if networks.directed else np.sort(ends)].T
    return Features(source + _joint(networks) + target, _sums(networks, column, len(places)))


def _joint(networks: Networks) -> str:
    return " -> " if networks.directed else " -- "


def block_ends(networks: Networks, home: Array) -> tuple[Array, Array]:
    """The two communities of each block. `home` is by node of the input, or −1 for none."""
    k = home.max() + 1
    possible = np.ones((k, k), bool)
    if networks.side is not None:
        side = np.bincount(home[home >= 0], networks.side[home >= 0], k) > 0
        possible = side[:, None] != side
    x, y = np.nonzero(possible if networks.directed else np.triu(possible))
    return x, y


def block_pairs(sizes: Array, x: Array, y: Array, *, directed: bool) -> Array:
    """How many pairs each block has. The last axis of `sizes` is the community."""
    return sizes[..., x] * (sizes[..., y] - (x == y)) / np.where((x == y) & (not directed), 2, 1)


def block_means(networks: Networks, home: Array) -> Array:
    """Network × block: its density or mean weight, and NaN where a network has no such pair."""
    k = home.max() + 2  # The nodes without a home get the last number, which is in no block.
    x, y = block_ends(networks, home)
    home = home % k
    ends = home[networks.edges] if networks.directed else np.sort(home[networks.edges])
    sums = _sums(networks, ends[:, 0] * k + ends[:, 1], k * k)[:, x * k + y].toarray()
    sizes = np.bincount(networks.owner * k + home, minlength=len(networks) * k).reshape(-1, k)
    pairs = block_pairs(sizes, x, y, directed=networks.directed)
    return sums / np.where(pairs > 0, pairs, np.nan)


def of_blocks(networks: Networks, home: Array) -> Features:
    """Each one's density or mean weight, over the pairs of nodes that a network has."""
    x, y = block_ends(networks, home)
    densities = block_means(networks, home)
    means = np.nansum(densities, axis=0) / np.maximum(np.isfinite(densities).sum(axis=0), 1)
    names = np.array([f"{one}{_joint(networks)}{other}" for one, other in zip(x, y, strict=True)])
    return Features(names, np.where(np.isnan(densities), means, densities))
