"""What the checks of all models share. A check warns only on evidence, and names the cure."""

import numpy as np

from netclust_dist.networks import Array, Networks

FOLLOWS_SIZE = 0.7  # the share of the variance of log size that lies between clusters
FOLLOWS_DENSITY = 0.85  # the same of density, in which real kinds of network differ too
CHANCE = 1e-3  # under which a check's test must put what it saw
MANY_REPEATS = 0.2  # the share of the input's rows


def explained_share(values: Array, groups: Array) -> float:
    """The adjusted R² of values on groups, or 0 where chance could have given it."""
    from scipy.special import fdtrc

    group, sizes = np.unique(groups, return_inverse=True, return_counts=True)[1:]
    k, n = len(sizes), len(values)
    if not 1 < k < n - 1 or not np.ptp(values):
        return 0.0
    total = ((values - values.mean()) ** 2).sum()
    within = max(((values - (np.bincount(group, values) / sizes)[group]) ** 2).sum(), 1e-12 * total)
    if fdtrc(k - 1, n - k, max(total - within, 0) / (k - 1) / (within / (n - k))) > CHANCE:
        return 0.0
    return float(1 - within / (n - k) / (total / (n - 1)))


def follows_strength(networks: Networks, share: float) -> list[str]:
    """For clusters that explain this share of the variance of density, under one --threshold."""
    if (networks.rules or {}).get("threshold") is None:
        return []
    return [
        f"The clusters mostly follow the networks' density ({share:.0%} of its variance). Under "
        "one threshold, that may only be how strong their weights are overall. To compare their "
        "structure, give all networks the same --density in its place."
    ]


def uncounted_repeats(networks: Networks) -> list[str]:
    if (share := (networks.rules or {}).get("repeats", 0)) < MANY_REPEATS:
        return []
    return [
        f"{share:.0%} of the input's edges repeat another, and went uncounted. If each is a "
        "contact or an event, give --count-repeats, and --weights to model the counts."
    ]
