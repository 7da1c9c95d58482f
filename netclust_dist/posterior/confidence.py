"""What follows from the draws once their labels are matched to an estimate's.

A `matched` array is draw × item. It has the estimated group that holds the item in that draw, or −1
where the draw's group has no match in the estimate.
"""

from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array

SURE = 0.6  # An item is undecided if its group holds it in under this share of the draws.
VERY_SURE = 0.9  # the confidence from which `sure_labels_hold` counts a label


class Odds(NamedTuple):
    """By item: a group, and the share of draws in which it holds the item."""

    group: Array
    share: Array


def commonest(matched: Array, counts: Array | None = None) -> Odds:
    """Each item's commonest group, among the entries that `counts`. Without any, −1 and 0."""
    draws, items = matched.shape
    width = int(matched.max(initial=0)) + 2
    keys = matched + 1 + width * np.arange(items)
    keys, times = np.unique(keys if counts is None else keys[counts], return_counts=True)
    item, group = np.divmod(keys, width)
    order = np.lexsort((-times, item))
    best = order[np.diff(item[order], prepend=-1) > 0]
    odds = Odds(np.full(items, -1), np.zeros(items))
    odds.group[item[best]] = group[best] - 1
    odds.share[item[best]] = times[best] / draws
    return odds


def two_commonest(matched: Array) -> tuple[Odds, Odds]:
    first = commonest(matched)
    return first, commonest(matched, matched != first.group)


def real_groups(labels: Array, scopes: Array, confidence: Array) -> Array:
    """Scope × label: whether the group has an item that is not undecided."""
    is_real = np.zeros((scopes.max() + 1, labels.max() + 1), bool)
    is_sure = confidence >= SURE
    is_real[scopes[is_sure], labels[is_sure]] = True
    return is_real


def fold(labels: Array, scopes: Array, is_real: Array, matched: Array) -> Array:
    """Give each item of a group that is not real to the real group that holds it most often.

    Where the draws differ about an item, VI hedges: it gives the item a group of its own, which no
    draw has. An item that no real group ever holds keeps its group.
    """
    hedged = np.flatnonzero(~is_real[scopes, labels])
    holders = matched[:, hedged]
    holder = commonest(holders, (holders >= 0) & is_real[scopes[hedged], holders]).group
    folded = labels.copy()
    folded[hedged] = np.where(holder >= 0, holder, labels[hedged])
    return folded


def sure_labels_hold(confidences: Array) -> float | None:
    """The share of another seed's draws in which to expect a very sure label to hold.

    `confidences` is chain × item. Each chain stands in for the other seed: its confidence counts
    for the labels of which the other chains are very sure. None if there is no such label.
    """
    if len(confidences) < 2:
        return None
    of_others = (confidences.sum(axis=0) - confidences) / (len(confidences) - 1)
    held = confidences[of_others >= VERY_SURE - 1e-12]
    return float(held.mean()) if len(held) else None
