"""Which edges a model of the weights sees, and the scale on which it sees their weights."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netclust_dist.errors import InputError, listed
from netclust_dist.networks import Array, Networks

NORMAL = 0.995  # the correlation of a normal probability plot that is straight to the eye
UNUSED = "The edges have weights, which this fit did not use. To model them, give --weights"


def _vary(networks: Networks) -> bool:
    return (
        networks.weights is not None and len(networks.weights) > 1 and np.ptp(networks.weights) > 0
    )


def has_many_ties(networks: Networks) -> bool:
    """Whether one weight recurs on a tenth of the edges, and on ten."""
    if networks.weights is None:
        return False
    commonest = np.unique(networks.weights, return_counts=True)[1].max(initial=0)
    return bool(commonest >= max(len(networks.weights) / 10, 10))


def on_scale(networks: Networks, scale: str) -> Networks:
    """With the edges that `linear` and `rank` add. It refuses those that `log` cannot take."""
    if networks.weights is None:
        raise InputError(
            "--weights needs weights, and the input has none. Name their column with "
            "--weight-column, or leave --weights out."
        )
    if scale != "log":
        return networks.with_negative_edges()
    for pairs, weights in filter(None, [(networks.edges, networks.weights), networks.not_positive]):
        if (bad := np.flatnonzero(weights <= 0)).size:
            network = networks.names[networks.owner[pairs[bad[0], 0]]]
            pair = listed(networks.nodes[pairs[bad[0]]])
            raise InputError(
                f"--weights log needs positive weights, and in the network {listed([network])} the "
                f"pair {pair} has {weights[bad[0]]:g}. Give --weights linear, or --threshold 0 to "
                "drop such pairs."
            )
    return replace(networks, not_positive=None)


def normal_scores(n: int) -> Array:
    """Φ⁻¹(rank / (n + 1)), by rank."""
    from scipy.special import ndtri

    return ndtri(np.arange(1, n + 1) / (n + 1))


def _is_plainly_normal(values: Array) -> bool:
    ordered = np.sort(values / np.abs(values).max())
    return bool(np.corrcoef(ordered, normal_scores(len(values)))[0, 1] > NORMAL)


def _suited_scale(networks: Networks, scales: tuple[str, ...]) -> str:
    """`rank`, if the model has it, unless the weights plainly suit another."""
    weights = networks.with_negative_edges().weights
    assert weights is not None
    are_positive = networks.not_positive is None
    if "rank" not in scales:
        return "log" if are_positive else "linear"
    if not has_many_ties(networks) and _is_plainly_normal(weights):
        return "linear"
    if are_positive and not has_many_ties(networks) and _is_plainly_normal(np.log(weights)):
        return "log"
    return "rank"


def select_edges(networks: Networks, scale: str | None, scales: tuple[str, ...]) -> Networks:
    """Without a scale the weights are dropped, and `rules` remembers if they had no say at all."""
    if scale is None:
        rules = dict(networks.rules or {})
        if (
            rules.get("threshold") is None
            and rules.get("density") is None
            and _vary(networks.with_negative_edges())
        ):
            rules["unused_weights"] = _suited_scale(networks, scales)
        return replace(networks, weights=None, not_positive=None, rules=rules)
    networks = on_scale(networks, scale)
    if not _vary(networks):
        raise InputError("--weights needs weights, and the input's are all the same. Leave it out.")
    return replace(networks, rules=networks.rules or {})


def weight_advice(networks: Networks) -> list[str]:
    scale = (networks.rules or {}).get("unused_weights")
    return [f"{UNUSED} {scale}."] if scale else []


class Standardised(NamedTuple):
    """The weights, their logarithms or their normal scores, with mean 0 and variance 1."""

    values: Array
    centre: float
    spread: float
    logged: bool
    quantiles: tuple[Array, Array] | None = None  # of ranks: the scores and the weights, in order

    @property
    def unit(self) -> float:
        """What 1 stands for in fixed point, where the values' squares sum to under 2⁶¹."""
        return float(2.0 ** -((60 - len(self.values).bit_length()) // 2))

    @property
    def fixed_point(self) -> Array:
        return np.round(self.values / self.unit).astype(np.int64)

    @classmethod
    def of(cls, weights: Array, scale: str) -> "Standardised":
        if scale == "rank":
            # Ties are broken by a stream that no seed changes, so all runs see the same values.
            order = np.lexsort((np.random.default_rng(0).random(len(weights)), weights))
            scores = normal_scores(len(weights))
            return cls.of(scores[np.argsort(order)], "linear")._replace(
                quantiles=(scores, weights[order])
            )
        values = np.log(weights) if scale == "log" else weights
        size = np.abs(values).max()  # First, so that no square overflows.
        centre = (values / size).mean()
        spread = (values / size).std()
        return cls((values / size - centre) / spread, centre * size, spread * size, scale == "log")

    def as_weights(self, values: Array) -> Array:
        plain = self.centre + self.spread * values
        if self.quantiles:
            return np.interp(plain, *self.quantiles)
        return np.exp(np.minimum(plain, 700)) if self.logged else plain
