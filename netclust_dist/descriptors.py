"""A few numbers that describe a whole network, so that networks on any nodes can be compared."""

import numpy as np

from kernels.summaries.network_statistics import undirected_statistics
from netclust_dist.networks import NO_PAIRS, Array, Networks, pair_keys, pairs_of

NAMES = ("log_nodes", "log_mean_degree", "transitivity", "degree_variation", "assortativity")


def _undirected_edges(networks: Networks) -> Array:
    if not networks.directed:
        return networks.edges
    n = len(networks.nodes)
    return pairs_of(np.unique(pair_keys(networks.edges, n, directed=False)), n)


def descriptors(networks: Networks) -> dict[str, Array]:
    """Each of `NAMES` by network, from that network alone. Directions and weights are ignored.

    The degree variation is the degrees' standard deviation over their mean. All values are finite:
    a ratio that a network does not define is 0, and a network without edges counts half an edge.
    """
    edges = _undirected_edges(networks)
    edge_starts = np.searchsorted(edges[:, 0], networks.starts)
    local_edges = np.ascontiguousarray(
        edges - networks.starts[networks.owner[edges[:, :1]]], np.int32
    )
    nodes = np.maximum(networks.sizes, 1)
    found = np.zeros((len(networks), 4))
    for network, n in enumerate(nodes.tolist()):
        start, stop = edge_starts[network : network + 2]
        undirected_statistics(n, local_edges[start:stop], found[network])
    spread, transitivity, assortativity, _ = np.nan_to_num(found).T
    mean_degree = np.maximum(2 * np.diff(edge_starts), 1) / nodes
    values = np.log(nodes), np.log(mean_degree), transitivity, spread / mean_degree, assortativity
    return dict(zip(NAMES, values, strict=True))


def unmeasured_pairs(networks: Networks) -> Array:
    """The pairs whose weight is missing, and those that were declared unobserved."""
    n = len(networks.nodes)
    pairs = np.vstack([networks.marked.get(kind, NO_PAIRS) for kind in ("missing", "unobserved")])
    return pairs_of(np.unique(pair_keys(pairs, n, networks.directed)), n)


def density(networks: Networks) -> Array:
    """By network: the share of its measured pairs that are edges."""
    owners = networks.owner[unmeasured_pairs(networks)[:, 0]]
    measured = networks.pair_counts - np.bincount(owners, minlength=len(networks))
    return np.diff(networks.edge_starts) / np.maximum(measured, 1)


def total_weight(networks: Networks) -> Array:
    """By network: the sum of its weights. An edge without a weight counts 1."""
    owners = networks.owner[networks.edges[:, 0]]
    return np.bincount(owners, networks.weights, len(networks)).astype(float)
