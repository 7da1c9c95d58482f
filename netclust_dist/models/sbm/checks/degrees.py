"""Whether an estimate's communities mostly sort the nodes by degree."""

import numpy as np

from netclust_dist.networks import Array, Networks

LEAST = 0.1  # nats an edge, which the communities' degrees must explain
BY_DEGREE = (
    "The communities mostly sort the nodes by degree. For communities that may hold hubs and "
    "small nodes alike, give --degree-corrected."
)


def _log_ratios(counts: Array, expected: Array) -> float:
    return float(counts @ np.log(counts / expected))


def explained(networks: Networks, community: Array) -> tuple[float, float]:
    """The nats an edge that communities explain: by their mean degrees, and by who links to whom.

    Together they are the Poisson blocks' gain in log likelihood over one block in each network.
    """
    arcs = networks.edges
    if networks.side is not None:
        arcs = np.where(networks.side[arcs[:, :1]] == 0, arcs, arcs[:, ::-1])
    elif not networks.directed:
        arcs = np.concatenate([arcs, arcs[:, ::-1]])
    scope = 2 * networks.owner + (0 if networks.side is None else networks.side)
    _, first, group, sizes = np.unique(
        networks.owner * (community.max() + 1) + community,
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    shares = sizes / np.bincount(scope)[scope[first]]
    owner = networks.owner[first]
    totals = np.bincount(networks.owner[arcs[:, 0]], minlength=len(networks))[owner]
    degrees = [np.bincount(group[end], minlength=len(sizes)) for end in arcs.T]
    by_degree = sum(_log_ratios(sums[sums > 0], (shares * totals)[sums > 0]) for sums in degrees)
    blocks, edges = np.unique(
        group[arcs[:, 0]] * len(sizes) + group[arcs[:, 1]], return_counts=True
    )
    x, y = np.divmod(blocks, len(sizes))
    return by_degree / len(arcs), _log_ratios(
        edges, degrees[0][x] / totals[x] * degrees[1][y]
    ) / len(arcs)


def degree_advice(networks: Networks, community: Array) -> list[str]:
    if not len(networks.edges):
        return []
    by_degree, by_mixing = explained(networks, community)
    return [BY_DEGREE] if by_degree > max(by_mixing, LEAST) else []
