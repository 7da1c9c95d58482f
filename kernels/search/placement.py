"""What the searches for clusters share: ranking them for a source, and setting labels."""

from math import inf

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.moves.matching import match_communities
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    move_network,
    recount,
)
from kernels.sbm.density import log_gain_if_matched
from kernels.sbm.state import State
from kernels.split_merge import BEST, DRAW
from kernels.variates import argmax


@jit
def best_matching(
    state: State, source: int, target: int, tries: int, best: Array, rng: Generator
) -> float:
    """Write the best of a few greedy matchings, in different orders, and return its gain."""
    blocks = state.blocks
    top = -inf
    largest = blocks.sizes[source, argmax(blocks.sizes[source], blocks.width[source])]
    for attempt in range(tries):
        # Joining two of the source's communities would change the degrees' factor too.
        many_to_one = attempt % 3 == 1 and not state.likelihood.has_degrees()
        how = BEST if attempt < 4 else DRAW
        jitter = 1.0 if attempt < 2 else float(largest)
        match_communities(state, source, target, rng, how, many_to_one, jitter)
        gain = log_gain_if_matched(state, source, target, state.scratch.mapping)
        if gain > top:
            top = gain
            for x in range(blocks.width[source]):
                best[x] = state.scratch.mapping[x]
    return top


@jit
def screen_clusters(
    state: State, source: int, but: int, gains: Array, mapping: Array, rng: Generator
) -> None:
    """Score every other cluster by a quick matching."""
    for cluster in range(len(gains)):
        gains[cluster] = -inf
        if state.blocks.n_members[cluster] and cluster != but:
            gains[cluster] = best_matching(state, source, cluster, 2, mapping, rng)


@jit
def pop_best(gains: Array) -> int:
    best = argmax(gains, len(gains))
    if gains[best] == -inf:
        return NO_CLUSTER
    gains[best] = -inf
    return best


@jit
def set_labels(state: State, network: int, labels: Array, cluster: int) -> None:
    """Give a network its part of `labels`, and put it into a cluster or NO_CLUSTER."""
    if state.blocks.cluster[network] != NO_CLUSTER:
        move_network(state, network, NO_CLUSTER)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        state.blocks.community[node] = labels[node]
    recount(state, network)
    move_network(state, network, cluster)


@jit
def copy_labels(state: State, network: int, labels: Array) -> None:
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        labels[node] = state.blocks.community[node]
