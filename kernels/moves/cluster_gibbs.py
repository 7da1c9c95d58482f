"""The moves of networks among clusters, where all clusters share their communities' names."""

from math import inf

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.move_kinds import REGIME_MERGE, REGIME_SPLIT
from kernels.moves.cluster_split_merge import absorb, allocate_networks
from kernels.partition_priors import is_full, log_allocation_weight, log_prior_gain_if_merged
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    move_network,
    network_slot,
    networks_in,
    place_tallied,
    vacant_cluster,
)
from kernels.sbm.density import log_blocks, log_blocks_predictive
from kernels.sbm.state import State
from kernels.split_merge import DRAW, REPLAY, shuffle_behind_anchors
from kernels.trace import Trace, count_move
from kernels.variates import draw_from_logs, log_uniform, two_below


@jit
def update_cluster(state: State, network: int, scratch: Array, rng: Generator) -> None:
    """A Gibbs draw. `scratch` has two rows, by cluster."""
    n_members = state.blocks.n_members
    logs = scratch[0]
    move_network(state, network, NO_CLUSTER)
    new = vacant_cluster(state.blocks)
    candidates = 0
    for cluster in range(len(logs)):
        logs[cluster] = -inf
        if n_members[cluster] or cluster == new:
            logs[cluster] = log_allocation_weight(state.prior.clusters, n_members, cluster)
            logs[cluster] += log_blocks_predictive(state, network_slot(state.blocks), cluster)
            candidates = cluster + 1
    place_tallied(state, network, draw_from_logs(logs, scratch[1], candidates, rng))


@jit
def _log_gain_if_merged(state: State, one: int, other: int) -> float:
    gain = log_blocks_predictive(state, other, one) - log_blocks(state, other)
    return gain + log_prior_gain_if_merged(state.prior.clusters, state.blocks.n_members, one, other)


@jit
def split_or_merge_as_named(
    state: State, greedy: bool, trace: Trace, draw: int, rng: Generator
) -> None:
    """Dahl's sequentially allocated move. If `greedy`, any gain is taken."""
    first, second = two_below(len(state.blocks.cluster), rng)
    one, other = state.blocks.cluster[first], state.blocks.cluster[second]
    networks = networks_in(state, one, other)
    shuffle_behind_anchors(networks, first, second, rng)
    threshold = 0.0 if greedy else log_uniform(rng)
    if one != other:
        gain = _log_gain_if_merged(state, one, other)
        if gain > threshold and not greedy:  # The reverse proposal could only lower the ratio.
            gain += allocate_networks(state, networks, one, other, REPLAY, rng)
        apart = gain <= threshold
        count_move(trace, draw, REGIME_MERGE, not apart)
    elif is_full(state.prior.clusters, state.blocks.n_members, 0):
        return
    else:
        other = vacant_cluster(state.blocks)
        log_q = allocate_networks(state, networks, one, other, DRAW, rng)
        apart = threshold < -_log_gain_if_merged(state, one, other) - (0.0 if greedy else log_q)
        count_move(trace, draw, REGIME_SPLIT, apart)
    if not apart:
        absorb(state, networks, one, other)
