"""Splitting and merging clusters. A split keeps each node's label; a merge matches the second
cluster's communities to the first's. docs/nsbm.md says why the move is valid."""

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.move_kinds import CLUSTER_MERGE, CLUSTER_SPLIT
from kernels.moves.matching import match_one_to_one
from kernels.partition_priors import is_full, log_allocation_weight, log_prior_gain_if_merged
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    move_network,
    move_renamed,
    network_slot,
    networks_in,
    place_tallied,
    vacant_cluster,
)
from kernels.sbm.density import log_evidence, log_gain_if_joined, log_gain_if_matched
from kernels.sbm.state import State
from kernels.split_merge import DRAW, REPLAY, choose_second, shuffle_behind_anchors
from kernels.trace import Trace, count_move
from kernels.variates import log_uniform, two_below


@jit
def allocate_networks(
    state: State, networks: Array, one: int, other: int, how: int, rng: Generator
) -> float:
    """In turn and with their labels, to two clusters that they alone fill. Returns log q."""
    prior = state.prior.clusters
    n_members = state.blocks.n_members
    tallied = network_slot(state.blocks)
    log_q = 0.0
    for network in networks:
        move_network(state, network, NO_CLUSTER)
    move_network(state, networks[0], one)
    move_network(state, networks[1], other)
    for network in networks[2:]:
        move_network(state, network, NO_CLUSTER)
        log_odds = log_allocation_weight(prior, n_members, other) - log_allocation_weight(
            prior, n_members, one
        )
        log_odds += log_gain_if_joined(state, tallied, other) - log_gain_if_joined(
            state, tallied, one
        )
        to_other, log_chance = choose_second(
            log_odds, how, state.scratch.previous_cluster[network] == other, rng
        )
        place_tallied(state, network, other if to_other else one)
        log_q += log_chance
    return log_q


@jit
def _log_merge_ratio(state: State, one: int, other: int, how: int, rng: Generator) -> float:
    """Of the densities, over the probability of the matching, which it leaves in `mapping`."""
    total = -match_one_to_one(state, other, one, how, rng)
    total += log_gain_if_matched(state, other, one, state.scratch.mapping) - log_evidence(
        state, other
    )
    return total + log_prior_gain_if_merged(
        state.prior.clusters, state.blocks.n_members, one, other
    )


@jit
def absorb(state: State, networks: Array, one: int, other: int) -> None:
    for network in networks:
        if state.blocks.cluster[network] == other:
            move_network(state, network, one)


@jit
def _split(state: State, networks: Array, one: int, rng: Generator) -> bool:
    threshold = log_uniform(rng)
    other = vacant_cluster(state.blocks)
    log_q = allocate_networks(state, networks, one, other, DRAW, rng)
    accepted = threshold < -_log_merge_ratio(state, one, other, REPLAY, rng) - log_q
    if not accepted:
        absorb(state, networks, one, other)
    return accepted


@jit
def _merge(state: State, networks: Array, one: int, other: int, rng: Generator) -> bool:
    threshold = log_uniform(rng)
    log_ratio = _log_merge_ratio(state, one, other, DRAW, rng)
    if log_ratio < threshold:  # The reverse proposal's probability could only lower it.
        return False
    # The reverse split sees the labels as merged. Renaming a cluster's labels is harmless.
    absorb(state, networks, NO_CLUSTER, other)
    for network in networks:
        if state.blocks.cluster[network] == NO_CLUSTER:
            move_renamed(state, network, other, state.scratch.mapping)
    accepted = threshold < log_ratio + allocate_networks(state, networks, one, other, REPLAY, rng)
    if accepted:
        absorb(state, networks, one, other)
    return accepted


@jit
def split_or_merge_clusters(state: State, trace: Trace, draw: int, rng: Generator) -> None:
    first, second = two_below(len(state.blocks.cluster), rng)
    one, other = state.blocks.cluster[first], state.blocks.cluster[second]
    networks = networks_in(state, one, other)
    shuffle_behind_anchors(networks, first, second, rng)
    if one != other:
        count_move(trace, draw, CLUSTER_MERGE, _merge(state, networks, one, other, rng))
    elif not is_full(state.prior.clusters, state.blocks.n_members, 0):
        count_move(trace, draw, CLUSTER_SPLIT, _split(state, networks, one, rng))
