"""Whether an estimate's communities mostly sort the nodes by degree."""

import numpy as np

from netclust_dist.models.misfit import CHANCE
from netclust_dist.networks import Array, Networks

LEAST = 0.1  # nats an edge, which the communities' degrees must explain
MOST_COMPARED = 60  # clusters, and communities in each: the largest
BY_DEGREE = (
    "The communities mostly sort the nodes by degree. For communities that may hold hubs and "
    "small nodes alike, give --degree-corrected."
)
IF_UNOBSERVED = " That takes every pair as observed, so it cannot be given with --unobserved."


def _log_ratios(counts: Array, expected: Array) -> float:
    return float(counts @ np.log(counts / expected))


def _arcs(networks: Networks) -> Array:
    """An undirected edge is two, and a two-mode one runs from the first side."""
    edges = networks.edges
    if networks.side is not None:
        return np.where(networks.side[edges[:, :1]] == 0, edges, edges[:, ::-1])
    return edges if networks.directed else np.concatenate([edges, edges[:, ::-1]])


def _groups(networks: Networks, community: Array) -> Array:
    """By node: a number for each community of each network."""
    return np.unique(networks.owner * (community.max() + 1) + community, return_inverse=True)[1]


def _blocks(arcs: Array, group: Array) -> tuple[Array, Array, Array]:
    """Each block that has arcs: its two groups, and how many."""
    width = group.max() + 1
    blocks, counts = np.unique(group[arcs[:, 0]] * width + group[arcs[:, 1]], return_counts=True)
    return blocks // width, blocks % width, counts


def explained(networks: Networks, community: Array) -> tuple[float, float]:
    """The nats an edge that communities explain: by their mean degrees, and by who links to whom.

    Together they are the Poisson blocks' gain in log likelihood over one block in each network.
    """
    arcs = _arcs(networks)
    group = _groups(networks, community)
    _, first, sizes = np.unique(group, return_index=True, return_counts=True)
    scope = 2 * networks.owner + (0 if networks.side is None else networks.side)
    shares = sizes / np.bincount(scope)[scope[first]]
    totals = np.bincount(networks.owner[arcs[:, 0]], minlength=len(networks))[networks.owner[first]]
    degrees = [np.bincount(group[end], minlength=len(sizes)) for end in arcs.T]
    by_degree = sum(_log_ratios(sums[sums > 0], (shares * totals)[sums > 0]) for sums in degrees)
    x, y, counts = _blocks(arcs, group)
    by_mixing = _log_ratios(counts, degrees[0][x] / totals[x] * degrees[1][y])
    return by_degree / len(arcs), by_mixing / len(arcs)


def _is_overdispersed(arcs: Array, group: Array) -> bool:
    """Whether degrees vary more than independent pairs allow: in one group, or over all."""
    from scipy.special import chdtrc

    sizes = np.bincount(group)
    degrees = np.bincount(arcs[:, 0], minlength=len(group))
    squares = np.bincount(group, (degrees - (np.bincount(group, degrees) / sizes)[group]) ** 2)
    x, y, counts = _blocks(arcs, group)
    variances = np.bincount(x, counts / sizes[x] * (1 - counts / sizes[x] / sizes[y]), len(sizes))
    varies = (sizes > 1) & (variances > 0)
    statistics = squares[varies] / variances[varies]
    freedom = sizes[varies] - 1
    chances = chdtrc(np.append(freedom, freedom.sum()), np.append(statistics, statistics.sum()))
    return bool(chances.min() * len(chances) < CHANCE)


def _has_twin(blocks: Array) -> Array:
    """By row of a matrix of edge counts: whether, by the BIC, another is just a multiple of it."""
    from scipy.special import xlogy

    def log_likelihood(rows: Array) -> Array:
        return xlogy(rows, rows).sum(axis=-1) - xlogy(rows.sum(axis=-1), rows.sum(axis=-1))

    alone = log_likelihood(blocks)
    pooled = blocks[:, None] + blocks
    losses = alone[:, None] + alone - log_likelihood(pooled)
    penalties = (len(blocks) - 1) / 2 * np.log(pooled.sum(axis=-1) + 1)
    return ((losses < penalties) & ~np.eye(len(blocks), dtype=bool)).any(axis=1)


def _share_in_twins(networks: Networks, arcs: Array, cluster: Array, community: Array) -> float:
    """Of the nodes: those whose community links as another does, but for its degree."""
    home = cluster[networks.owner]
    shares, weights = [], []
    for chosen in np.argsort(-np.bincount(home))[:MOST_COMPARED]:
        sizes = np.bincount(community[home == chosen], minlength=1)
        largest = np.argsort(-sizes)[: min(MOST_COMPARED, np.count_nonzero(sizes))]
        blocks = np.zeros((len(sizes),) * 2)
        np.add.at(blocks, tuple(community[arcs[home[arcs[:, 0]] == chosen]].T), 1)
        blocks = blocks[np.ix_(largest, largest)]
        shares += (_has_twin(blocks) & _has_twin(blocks.T)).tolist()
        weights += sizes[largest].tolist()
    return float(np.average(shares, weights=weights))


def degree_advice(networks: Networks, cluster: Array, community: Array) -> list[str]:
    if not len(networks.edges):
        return []
    by_degree, by_mixing = explained(networks, community)
    if by_degree <= max(by_mixing, LEAST):
        return []
    # True blocks may differ in degree too. Slices of a long tail link alike, or vary within.
    arcs = _arcs(networks)
    group = _groups(networks, community)
    varies = any(_is_overdispersed(way, group) for way in (arcs, arcs[:, ::-1]))
    if varies or _share_in_twins(networks, arcs, cluster, community) > 0.5:
        return [BY_DEGREE + IF_UNOBSERVED * ("unobserved" in networks.marked)]
    return []
