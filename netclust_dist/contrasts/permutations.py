"""The rearrangements of a design's units: all that differ, if they are few, or else a sample.

A rearrangement permutes the units within their strata, or gives each stratum a sign.
"""

from collections.abc import Iterator
from itertools import islice, product
from math import factorial, prod

import numpy as np

from netclust_dist.contrasts.design import Design
from netclust_dist.networks import Array
from netclust_dist.partitions import members_of
from netclust_dist.rng import PERMUTING, stream

BATCH = 250  # Each has a random stream of its own.
TIE = 1e-9  # the share by which two statistics may differ in rounding alone


def _orders(kinds: Array, units: Array) -> list[Array]:
    """One permutation of these units for each distinct order of their kinds."""
    found = []
    ranked = units[np.argsort(kinds[units], kind="stable")]
    order = sorted(kinds[units].tolist())
    while True:  # It ends, since each order is later in the alphabet than the last.
        found.append(ranked[np.argsort(np.argsort(order, kind="stable"))])
        rises = [i for i in range(len(order) - 1) if order[i] < order[i + 1]]
        if not rises:
            return found
        i = rises[-1]
        j = max(j for j in range(i, len(order)) if order[j] > order[i])
        order[i], order[j] = order[j], order[i]
        order[i + 1 :] = order[:i:-1]


class Permutations:
    def __init__(self, design: Design, most: int, seed: int, *, has_gaps: bool = False) -> None:
        """With `has_gaps` they are a sample, since which ones differ depends on the feature."""
        self.strata = design.strata
        self.flips_signs = design.flips_signs
        self.seed = seed
        rows = np.hstack([design.tested, design.adjusters])
        self._kinds = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
        self.distinct = prod(map(self._count_in, members_of(self.strata)))
        self.is_exact = self.distinct <= most and not has_gaps
        self.count = self.distinct if self.is_exact else most

    def _count_in(self, units: Array) -> int:
        """Units of one kind have the same row in the design, so their order does not matter."""
        sizes = np.unique(self._kinds[units], return_counts=True)[1].tolist()
        if self.flips_signs:
            return min(len(sizes), 2)
        return factorial(len(units)) // prod(map(factorial, sizes))

    def _every(self) -> Iterator[Array]:
        members = members_of(self.strata)
        places = np.argsort(np.concatenate(members))
        if self.flips_signs:
            for signs in product(*([1, -1][: self._count_in(units)] for units in members)):
                yield np.array(signs)[self.strata]
        else:
            for orders in product(*(_orders(self._kinds, units) for units in members)):
                yield np.concatenate(orders)[places]

    def _all_batches(self) -> Iterator[Array]:
        every = self._every()
        while batch := list(islice(every, BATCH)):
            yield np.array(batch)

    def _random_batches(self) -> Iterator[Array]:
        places = np.argsort(np.argsort(self.strata, kind="stable"))
        for number, first in enumerate(range(0, self.count, BATCH)):
            shape = min(BATCH, self.count - first), len(places)
            keys = stream(self.seed, PERMUTING, number).random(shape)
            if self.flips_signs:
                yield np.where(keys < 0.5, 1, -1)[:, self.strata]
            else:
                yield np.argsort(self.strata + keys, axis=1)[:, places]

    def batches(self) -> Iterator[Array]:
        """Rearrangement × unit. If they are all there are, the data's own is among them."""
        return self._all_batches() if self.is_exact else self._random_batches()

    def applied(self, vector: Array, batch: Array) -> Array:
        """Rearrangement × unit."""
        return vector * batch if self.flips_signs else vector.take(batch)

    def restricted(self, batch: Array, absent: Array) -> Array:
        """Without the `absent` units, which drop out of each permutation's cycles.

        That leaves a uniform permutation of the other units, so a feature's groups keep their
        sizes, and it moves most units as it does for the other features.
        """
        if self.flips_signs or not absent.any():
            return batch
        orders = batch.copy()
        rows, units = np.nonzero(absent.take(batch) & ~absent)
        while len(rows):  # It ends, since each of these cycles has a unit that is not absent.
            orders[rows, units] = batch[rows, orders[rows, units]]
            still = absent[orders[rows, units]]
            rows, units = rows[still], units[still]
        return orders

    def p_values(self, observed: Array, permuted: Array) -> Array:
        """The data count as one more rearrangement, unless all were listed."""
        reaching = len(permuted) - np.searchsorted(np.sort(permuted), observed * (1 - TIE) - TIE)
        added = not self.is_exact
        return (reaching + added) / (len(permuted) + added)

    def least_p(self, tested: Array) -> float:
        """`tested` is an orthonormal basis. A rearrangement that keeps its span, as by exchanging
        two groups of one size, gives the data's own statistic whatever the data."""
        if self.distinct > self.count:
            return 1 / (self.count + 1)
        alike = 0
        for batch in self._all_batches():
            overlaps = sum(np.square(self.applied(vector, batch) @ tested) for vector in tested.T)
            alike += int((np.sum(overlaps, axis=1) > tested.shape[1] - TIE).sum())
        return alike / self.distinct
