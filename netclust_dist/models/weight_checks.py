"""Whether the weights have ties, a skew, long tails or wild values on the scale that was chosen."""

import numpy as np

from netclust_dist.errors import quoted
from netclust_dist.models.weights import Standardised, has_many_ties
from netclust_dist.networks import Array, Networks

WILD = 8.0  # robust standard deviations from the median
FEW = 0.02  # the share of edges, up to which wild values are not simply a long tail
WIDENING = 1.5  # by which they must raise the standard deviation of all
FIRM = 10  # edges, from which a block's own mean and spread mean something
SKEWED = 0.8  # the skewness within blocks,
HEAVY = 3.0  # and the excess kurtosis, from which there is a warning
ERRORS = 6.0  # standard errors, by which each must also exceed 0
NAMED = 3


def _pair(networks: Networks, edge: int) -> str:
    assert networks.weights is not None
    source, target = networks.edges[edge]
    home = f" in {quoted(networks.names[networks.owner[source]])}" if len(networks) > 1 else ""
    ends = f"{quoted(networks.nodes[source])} to {quoted(networks.nodes[target])}"
    return f"{ends}{home} ({networks.weights[edge]:g})"


def wild_weights(
    networks: Networks, scale: str, block: Array | None, scales: tuple[str, ...]
) -> list[str]:
    """`block` is by edge. Large values that make up most of a block are its signal, not wild."""
    assert networks.weights is not None
    values = Standardised.of(networks.weights, scale).values
    distances = np.abs(values - np.median(values))
    # A normal's 90th percentile of distance is 1.645. The median distance would be 0 among ties.
    is_wild = distances > WILD * np.quantile(distances, 0.9) / 1.645
    if block is not None:
        wild = np.bincount(block, is_wild)
        is_wild &= ~((wild >= FIRM) & (wild > np.bincount(block) / 2))[block]
    if not 0 < is_wild.sum() <= max(FEW * len(values), 1) or WIDENING * values[~is_wild].std() > 1:
        return []
    wildest = np.argsort(-distances * is_wild, kind="stable")[: min(NAMED, is_wild.sum())]
    can_log = scale != "log" and networks.weights.min() > 0
    cure = "rank" if "rank" in scales else "log" if can_log else None
    return [
        f"A few wild weights dwarf all others on the {scale} scale. The wildest: "
        f"{'; '.join(_pair(networks, edge) for edge in wildest)}. Correct them"
        + (f", or give --weights {cure}." if cure else ".")
    ]


def _centred(values: Array, block: Array) -> Array:
    """Each value less its block's mean. A small block may just fit its values, so keeps them."""
    sizes = np.bincount(block)
    means = np.where(sizes >= FIRM, np.bincount(block, values) / sizes, np.median(values))
    return np.asarray(values - means[block])


def _standardised(centred: Array, block: Array) -> Array:
    """The values of the firm blocks, each over its block's standard deviation."""
    sizes = np.bincount(block)
    spreads = np.sqrt(np.bincount(block, centred**2) / sizes)
    kept = ((sizes >= FIRM) & (spreads > 1e-9))[block]
    return np.asarray(centred[kept] / spreads[block[kept]])


def unsuited_weights(networks: Networks, scale: str, block: Array) -> list[str]:
    """For the block models. `block` numbers each edge's, from 0."""
    assert networks.weights is not None
    if scale == "rank":
        return []
    if wild := wild_weights(networks, scale, block, ("rank",)):
        return wild
    cure = "so communities may form just to gather such values. Give --weights rank."
    if has_many_ties(networks):
        levels, counts = np.unique(networks.weights, return_counts=True)
        share = counts.max() / counts.sum()
        return [
            f"{share:.0%} of the weights are exactly {levels[counts.argmax()]:g}. The {scale} "
            f"scale expects no ties, {cure}"
        ]
    centred = _centred(Standardised.of(networks.weights, scale).values, block)
    residuals = _standardised(centred, block)
    skewness = np.mean(residuals**3) if len(residuals) else 0.0
    if abs(skewness) > max(SKEWED, ERRORS * np.sqrt(6 / max(len(residuals), 1))):
        return [
            f"On the {scale} scale the weights are skewed within blocks ({skewness:.1f}), {cure}"
        ]
    # Not block by block: the fit hides long tails by giving them blocks of a larger spread.
    kurtosis = np.mean(centred**4) / max(np.mean(centred**2), 1e-18) ** 2 - 3
    if kurtosis > max(HEAVY, ERRORS * np.sqrt(24 / len(centred))):
        return [
            f"On the {scale} scale the weights have long tails around their blocks' means, {cure}"
        ]
    return []
