"""The nodes of `msbm`, each with a copy in every network that has it.

A copy takes its parent's community, or with probability ε is redrawn. Its parent is its node's
home, or if the networks are ordered its node's previous copy. The items are the homes, or first
copies, and the redrawn copies. An item's followers are the copies that have their community from
it.

In `State` a copy is a node. The prior of the items' partition is `state.prior.groups`.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from kernels.hyperparameters import log_hyperprior
from kernels.jit import Array, by_reference, inline, jit, lgamma, log, u
from kernels.partition_priors import log_partition
from kernels.sbm.cluster_counts import cluster_slots
from kernels.sbm.density import log_all_degrees, log_blocks
from kernels.sbm.state import State

LEARNED = -1.0


class Copies(NamedTuple):
    starts: Array  # node v has the copies listed[starts[v]:starts[v + 1]], network by network
    listed: Array
    ordered: bool
    switching: float  # ε, or LEARNED for a uniform prior


@by_reference
class Histories(NamedTuple):
    copies: Copies
    home: Array  # by node: its home's community, or if ordered its first copy's
    redrawn: Array  # by place in `listed`. A first copy that is an item is not marked.
    n_items: Array  # by community
    n_holders: Array  # by community: the homes and copies that have it
    shares: Array  # by community. They and the next are drawn anew by each move that needs them.
    epsilon: Array  # one value
    side_shares: Array  # scratch, side × community: the shares, with 0 on the other side
    filtered: Array  # scratch, copy of one node × community
    totals: Array  # scratch, by copy of one node, as are the next two
    drawn: Array
    drawn_anew: Array
    item_nodes: Array  # scratch, by item that a move works on: its node,
    item_places: Array  # its place, or −1 for a home or first copy,
    item_labels: Array  # its community before the move,
    order: Array  # and the order in which they are allocated
    is_renamed: Array  # scratch, by network


def make_histories(state: State, copies: Copies, home: Array, redrawn: Array) -> Histories:
    slots = state.blocks.sizes.shape[1]
    labels = state.blocks.community[copies.listed]
    home = labels[copies.starts[:-1]] if copies.ordered else home.astype(np.int64)
    longest = np.diff(copies.starts).max()
    homes = np.bincount(home, minlength=slots)
    return Histories(
        copies,
        home,
        redrawn.astype(bool),
        n_items=homes + np.bincount(labels[redrawn.astype(bool)], minlength=slots),
        n_holders=homes + np.bincount(labels, minlength=slots),
        shares=np.zeros(len(state.scratch.log_weights)),
        epsilon=np.zeros(1),
        side_shares=np.zeros((2, len(state.scratch.log_weights))),
        filtered=np.zeros((longest, len(state.scratch.log_weights))),
        totals=np.zeros(longest),
        drawn=np.zeros(longest, np.int64),
        drawn_anew=np.zeros(longest, bool),
        item_nodes=np.zeros(len(home) + len(labels), np.int64),
        item_places=np.zeros(len(home) + len(labels), np.int64),
        item_labels=np.zeros(len(home) + len(labels), np.int64),
        order=np.zeros(len(home) + len(labels), np.int64),
        is_renamed=np.zeros(len(state.blocks.cluster), bool),
    )


@inline
def label_at(state: State, histories: Histories, place: int) -> int:
    return int(state.blocks.community[u(histories.copies.listed[u(place)])])


@inline
def first_redrawable(histories: Histories, node: int) -> int:
    """The place of a node's first copy that has a parent."""
    return int(histories.copies.starts[u(node)] + histories.copies.ordered)


@jit
def width(histories: Histories) -> int:
    """One more than the last community in use."""
    k = len(histories.n_items)
    while histories.n_items[k - 1] == 0:
        k -= 1
    return k


@jit
def switch_counts(histories: Histories) -> tuple[int, int]:
    """How many copies are redrawn, and how many that could be are not."""
    redrawn = -len(histories.home)
    for items in histories.n_items:
        redrawn += items
    redrawable = len(histories.redrawn) - histories.copies.ordered * len(histories.home)
    return redrawn, redrawable - redrawn


@jit
def _log_switching(histories: Histories) -> float:
    redrawn, kept = switch_counts(histories)
    epsilon = histories.copies.switching
    if epsilon == LEARNED:
        return lgamma(1.0 + redrawn) + lgamma(1.0 + kept) - lgamma(2.0 + redrawn + kept)
    if redrawn and not epsilon:
        return -inf
    return (redrawn * log(epsilon) if redrawn else 0.0) + kept * log(1.0 - epsilon)


@jit
def log_joint(state: State, histories: Histories) -> float:
    total = log_hyperprior(state.prior.learned) + log_all_degrees(state)
    total += log_partition(state.prior.clusters, state.blocks.n_members)
    total += log_partition(state.prior.groups, histories.n_items) + _log_switching(histories)
    for cluster in range(cluster_slots(state.blocks)):
        total += log_blocks(state, cluster)
    return total
