"""Going on from an earlier fit: carrying its labels over to new input, and keeping its numbers."""

from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size

NEW = -1  # in place of the number, or the label, of an item that the earlier input lacks


class Correspondence(NamedTuple):
    """For each network and each node of the new input: its number in the earlier one, or NEW."""

    networks: Array
    nodes: Array

    @classmethod
    def of(cls, earlier: Networks, new: Networks) -> "Correspondence":
        """By name. A lone network is often named after its file, so two lone ones are the same."""
        places = {name: place for place, name in enumerate(earlier.names)}
        networks = np.array([places.get(name, NEW) for name in new.names])
        if len(earlier) == len(new) == 1:
            networks[0] = 0
        keys = zip(earlier.owner.tolist(), earlier.node_keys, strict=True)
        numbers = {key: number for number, key in enumerate(keys)}
        keys = zip(networks[new.owner].tolist(), new.node_keys, strict=True)
        nodes = np.array([numbers.get(key, NEW) for key in keys])
        # A network with none of its nodes has only its name in common.
        networks[np.bincount(new.owner, nodes != NEW, len(new)) == 0] = NEW
        return cls(networks, nodes)

    def carried(self, variable: str, labels: Array) -> Array:
        """The earlier input's clusters or communities, as labels of the new one."""
        source = self.networks if variable == "cluster" else self.nodes
        return np.where(source == NEW, NEW, labels.astype(np.int64)[source])


def keep_numbers(labels: Array, earlier: Array) -> Array:
    """The same groups, numbered so that as many items as possible have their `earlier` label.

    The numbers still run from 0 without a gap. Those that are left over go to the remaining
    groups, largest first. So where a group has vanished, another takes its number.
    """
    from scipy.optimize import linear_sum_assignment

    labels = by_size(labels)
    n = labels.max() + 1
    can_keep = (earlier != NEW) & (earlier < n)
    overlaps = np.zeros((n, n))
    np.add.at(overlaps, (labels[can_keep], earlier[can_keep]), 1)
    groups, numbers = linear_sum_assignment(overlaps, maximize=True)
    is_unmatched = overlaps[groups, numbers] == 0
    numbers[is_unmatched] = np.sort(numbers[is_unmatched])
    return numbers[labels]


def comparable(earlier: Array, earlier_scopes: Array, scopes: Array) -> Array:
    """The earlier labels, but NEW where a number meant something else.

    A scope is the cluster or network within which a number has its meaning. Each goes on with the
    numbers of the earlier scope that most of its items come from.
    """
    kept = np.full(len(earlier), NEW)
    for items in _by_scope(scopes):
        if len(known := items[earlier[items] != NEW]):
            known = known[earlier_scopes[known] == np.bincount(earlier_scopes[known]).argmax()]
            kept[known] = earlier[known]
    return kept


def keep_numbers_within(labels: Array, earlier: Array, scopes: Array) -> Array:
    """`keep_numbers` in each scope."""
    numbered = np.empty_like(labels)
    for items in _by_scope(scopes):
        numbered[items] = keep_numbers(labels[items], earlier[items])
    return numbered


def _by_scope(scopes: Array) -> list[Array]:
    order = np.argsort(scopes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(scopes[order])) + 1)
