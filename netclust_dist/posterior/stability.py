"""Whether another seed would give the same estimate."""

from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.estimates import HALF, LARGE, Estimator

REPEATS = 0.9  # the stability from which an estimate is said to repeat
SPLITS = 4
# Doubling the chains cuts (1 − ARI) / ARI by this factor, as it cuts the error of a mean. On real
# networks `benchmarks.repeats shrinkage` finds from 0.5 to 0.9. A smaller one promises more, and so
# ends --until-stable sooner.
SHRINKAGE = 0.7


class Halves(NamedTuple):
    """Pairs of estimates, each from one half of the chains."""

    pairs: list[tuple[Array, Array]]
    scopes: Array

    def stability(self, among: Array | None = None) -> float:
        """The ARI to expect between two estimates from all the chains: of all items, or of some."""
        items = np.arange(len(self.scopes)) if among is None else np.flatnonzero(among)
        order = items[np.argsort(self.scopes[items], kind="stable")]
        parts = np.split(order, np.flatnonzero(np.diff(self.scopes[order])) + 1)
        sums = [
            sum(len(part) * Contingency(one[part], other[part]).ari for part in parts)
            for one, other in self.pairs
        ]
        between = max(float(np.mean(sums)) / len(items), 0.0)
        return between / (between + SHRINKAGE * (1 - between))


def _splits(n: int, most: int) -> list[tuple[list[int], list[int]]]:
    """Of n chains in two: all ways if they are few, or else by the bits of their numbers."""
    if n < 6:
        firsts = [half for half in combinations(range(n), n // 2) if n % 2 or 0 in half]
    else:
        firsts = [tuple(c for c in range(n) if c >> bit & 1) for bit in range(n.bit_length())]
        firsts = [half for half in firsts if n / 3 <= len(half) <= 2 * n / 3]
    return [(list(half), [c for c in range(n) if c not in half]) for half in firsts[:most]]


def halves(estimator: Estimator, gather: Gather) -> Halves:
    """Of two chains or more."""
    chains = estimator.draws.replicates
    splits = _splits(len(chains), SPLITS if len(estimator.scopes) <= LARGE else 1)
    found = gather(
        partial(estimator.only([c for i in half for c in chains[i]]).quickly, HALF)
        for split in splits
        for half in split
    )
    return Halves(list(zip(found[::2], found[1::2], strict=True)), estimator.scopes)
