"""Whether an estimate's communities are patches of a continuous space.

In a graph of nearest neighbours, an edge between two communities joins two nodes on their common
border, which share many neighbours. A block model expects no more there than between any two nodes
of those communities. It can follow such a graph only by cutting each cloud of points into patches.
"""

import numpy as np

from netclust_dist.networks import Array, Networks

# The bounds lie between two sets of inputs. On graphs of 5 to 15 nearest neighbours in 2 to 30
# dimensions, the excess was 1.35 or more, the overlap 0.26 or more, and the degrees' variation
# 0.52 or less. On planted blocks and on six real networks, the excess was 1.21 or less.
EXCESS = 1.25  # common neighbours of the ends of edges between communities, over the blocks' number
OVERLAP = 0.2  # their share of the smaller degree
VARIATION = 0.6  # the degrees' standard deviation over their mean, at most
FEWEST_EDGES = 20  # between communities
MOST_EDGES = 2000  # of those, that are looked at
PATCHES = (
    "The communities look like patches of a continuous space, as in a graph of nearest neighbours: "
    "the ends of an edge between two of them share more neighbours than the blocks explain. The "
    "model cuts one cloud of points into many such patches. For the clouds themselves, give "
    "--communities K."
)


def patches_of_a_space(networks: Networks, community: Array) -> list[str]:
    """For a single network, with one kind of node."""
    from scipy import sparse

    if len(networks) > 1 or networks.side is not None:
        return []
    source, target = networks.edges.T
    crossing = np.flatnonzero(community[source] != community[target])
    if len(crossing) < FEWEST_EDGES:
        return []
    n = len(community)
    arcs = sparse.csr_array((np.ones(len(source)), (source, target)), (n, n))
    adjacency = (arcs + arcs.T).sign()
    degrees = adjacency.sum(axis=1)
    if degrees.std() > VARIATION * degrees.mean():
        return []
    one, other = networks.edges[crossing[:: len(crossing) // MOST_EDGES + 1]].T
    common = (adjacency[one] * adjacency[other]).sum(axis=1)
    overlap = common / np.maximum(np.minimum(degrees[one], degrees[other]) - 1, 1)

    sizes = np.bincount(community)
    members = sparse.csr_array((np.ones(n), (np.arange(n), community)))
    pairs = np.outer(sizes, sizes) - np.diag(sizes)
    densities = (members.T @ adjacency @ members).toarray() / np.maximum(pairs, 1)
    expected = (densities[community[one]] * densities[community[other]]) @ sizes
    has_patches = overlap.mean() >= OVERLAP and common.sum() >= EXCESS * expected.sum()
    return [PATCHES] if has_patches else []
