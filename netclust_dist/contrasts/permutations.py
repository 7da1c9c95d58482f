"""The rearrangements of a design's rows: all that differ, if they are few, or else a sample."""

from collections.abc import Iterator
from itertools import islice, product
from math import factorial, prod

import numpy as np

from netclust_dist.contrasts.design import Design
from netclust_dist.networks import Array
from netclust_dist.rng import PERMUTING, stream

BATCH = 250  # Each has a random stream of its own.


def _members(strata: Array) -> list[Array]:
    return np.split(np.argsort(strata, kind="stable"), np.bincount(strata).cumsum()[:-1])


def distinct_count(design: Design) -> int:
    return prod(
        factorial(len(units)) // prod(map(factorial, np.bincount(design.kinds[units]).tolist()))
        for units in _members(design.strata)
    )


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


def _every(design: Design) -> Iterator[Array]:
    members = _members(design.strata)
    places = np.argsort(np.concatenate(members))
    for orders in product(*(_orders(design.kinds, units) for units in members)):
        yield np.concatenate(orders)[places]


def batches(design: Design, count: int, seed: int) -> Iterator[Array]:
    """Permutation × unit. If `count` allows them all, each comes once, the data's own included."""
    if distinct_count(design) <= count:
        every = _every(design)
        while batch := list(islice(every, BATCH)):
            yield np.array(batch)
        return
    places = np.argsort(np.argsort(design.strata, kind="stable"))
    for number, first in enumerate(range(0, count, BATCH)):
        keys = stream(seed, PERMUTING, number).random((min(BATCH, count - first), len(places)))
        yield np.argsort(design.strata + keys, axis=1)[:, places]


def least_p(design: Design, count: int) -> float:
    """Some rearrangements give the data's own F whatever the data: those that exchange groups of
    one size, or mirror a number."""
    if (distinct := distinct_count(design)) > count:
        return 1 / (count + 1)
    tested = design.basis[:, : design.n_tested]
    alike = 0
    for orders in batches(design, count, 0):
        overlaps = np.square(tested.T @ tested[orders]).sum(axis=(1, 2))
        alike += int((overlaps > design.n_tested - 1e-9).sum())
    return alike / distinct
