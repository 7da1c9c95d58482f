"""Greedy merges of the communities of `msbm`."""

from math import inf

from kernels.jit import kernel
from kernels.moves.item_split_merge import list_items, log_gain_but_for_count, move_items
from kernels.partition_priors import log_count_gain_if_merged
from kernels.sbm.histories import Histories, width
from kernels.sbm.state import State


@kernel
def merge_communities(state: State, histories: Histories) -> None:
    """The best pair each time, while that gains or they are more than the prior allows."""
    n_items = histories.n_items
    sides = state.graph.sides
    for side in range(sides):
        for _ in range(len(n_items)):
            one = other = side
            best = -inf
            for y in range(side, width(histories), sides):
                for x in range(side, y, sides):
                    if n_items[x] and n_items[y]:
                        gain = log_gain_but_for_count(state, histories, x, y)
                        if gain > best:
                            one, other, best = x, y, gain
            if (
                one == other
                or best + log_count_gain_if_merged(state.prior.groups, n_items, side) <= 0
            ):
                break
            move_items(
                state, histories, histories.order[: list_items(state, histories, other, other)], one
            )
