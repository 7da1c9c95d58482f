"""Exchanging, in one network, two labels that the rest of its cluster uses."""

from numpy.random import Generator

from kernels.jit import jit
from kernels.move_kinds import LABEL_SWAP
from kernels.moves.matching import rank_by_size, swap
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    move_network,
    move_renamed,
    network_slot,
    place_tallied,
)
from kernels.sbm.density import log_gain_if_joined, log_gain_if_matched
from kernels.sbm.graph import side_of
from kernels.sbm.state import State
from kernels.trace import Trace, count_move
from kernels.variates import log_uniform, two_below

ATTEMPTS = 6  # for one tally of the network, which costs as much as several


@jit
def swap_labels(state: State, network: int, trace: Trace, draw: int, rng: Generator) -> None:
    tallied = network_slot(state.blocks)
    home = state.blocks.cluster[network]
    ranked = state.scratch.ranked
    move_network(state, network, NO_CLUSTER)
    k = rank_by_size(state, home, 0.0, rng)
    mapping = state.scratch.mapping[: state.blocks.width[tallied]]
    for x in range(len(mapping)):
        mapping[x] = x
    level = log_gain_if_joined(state, tallied, home)
    changed = False
    for _ in range(min(k * (k - 1) // 2, ATTEMPTS)):
        i, j = two_below(k, rng)
        if side_of(state.graph, ranked[i]) != side_of(state.graph, ranked[j]):
            continue
        swap(mapping, ranked[i], ranked[j])
        proposed = log_gain_if_matched(state, tallied, home, mapping)
        accepted = log_uniform(rng) < proposed - level
        count_move(trace, draw, LABEL_SWAP, accepted)
        if accepted:
            level = proposed
            changed = True
        else:
            swap(mapping, ranked[i], ranked[j])
    if changed:
        move_renamed(state, network, home, mapping)
    else:
        place_tallied(state, network, home)
