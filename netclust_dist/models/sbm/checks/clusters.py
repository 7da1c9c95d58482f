"""Whether clusters mostly follow the networks' size or density."""

import numpy as np

from kernels.jit import Array
from netclust_dist.models.misfit import (
    FOLLOWS_DENSITY,
    FOLLOWS_SIZE,
    explained_share,
    follows_strength,
)
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.networks import Networks

EIGENVALUES = 3
# Two clusters have one structure if theirs differ by at most ALIKE. Faint structures all lie that
# close to none, so theirs must also be within NOISE and a share of their own strength.
ALIKE = 0.15
NOISE = 0.05
SHARE = 0.2


def _structure(estimate: BlockEstimate, cluster: int) -> Array:
    """Figures of a cluster's graphon over its density, which no scaling changes. All are 0 if it is
    flat: its extreme eigenvalues, the spread of its out- and in-degrees, and its asymmetry."""
    blocks = estimate.clusters[cluster]
    rates = (
        estimate.data.likelihood.mean_rates(blocks.statistics, estimate.priors) * blocks.possible
    )
    shares = blocks.sizes / blocks.sizes.sum()
    graphon = rates / (shares @ rates @ shares)
    operator = graphon * np.sqrt(np.outer(shares, shares))
    values = np.linalg.eigvalsh(np.pad((operator + operator.T) / 2, (0, 2 * EIGENVALUES)))
    values[-1] -= 1
    spreads = [np.sqrt(shares @ (way @ shares - 1) ** 2) for way in (graphon, graphon.T)]
    asymmetry = np.linalg.norm(operator - operator.T) / 2
    return np.array([*values[:EIGENVALUES], *values[-EIGENVALUES:], *spreads, asymmetry])


def follows_size_or_density(
    networks: Networks, estimate: BlockEstimate, cluster: Array, *, by_size: bool
) -> list[str]:
    if by_size and (share := explained_share(np.log(networks.sizes), cluster)) >= FOLLOWS_SIZE:
        return [
            f"The clusters mostly follow the networks' size ({share:.0%} of its variance). Blocks "
            "have one density whatever the size, while real networks thin out as they grow. "
            "Fit networks of like size together, or give --clusters K for fewer clusters."
        ]
    densities = (np.diff(networks.edge_starts) + 0.5) / (networks.pair_counts + 1)
    if (share := explained_share(np.log(densities), cluster)) < FOLLOWS_DENSITY:
        return []
    if warnings := follows_strength(networks, share):
        return warnings
    structures = np.array([_structure(estimate, c) for c in range(cluster.max() + 1)])
    distances = np.abs(structures[:, None] - structures).max(axis=2)
    strengths = np.abs(structures).max(axis=1)
    allowed = np.minimum(ALIKE, NOISE + SHARE * np.maximum.outer(strengths, strengths))
    has_twin = (distances < allowed).sum(axis=1) > 1
    if has_twin[cluster].mean() <= 0.5:
        return []
    return [
        f"The clusters mostly follow the networks' density ({share:.0%} of its variance), and "
        "differ little in structure. If the edges come from weights, give all networks the same "
        "--density."
    ]
