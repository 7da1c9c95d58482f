"""Matching one cluster's communities to another's, by sequential allocation."""

from math import inf

from numpy.random import Generator

from kernels.jit import Array, jit, log
from kernels.partition_priors import log_size_factor
from kernels.sbm.graph import block_index, side_of
from kernels.sbm.likelihood import read, write
from kernels.sbm.links import unit_log_likelihood
from kernels.sbm.node_counts import vacant_slot
from kernels.sbm.state import State
from kernels.split_merge import BEST, DRAW
from kernels.variates import argmax, draw_from_logs, log_sum


@jit
def rank_by_size(state: State, cluster: int, jitter: float, rng: Generator) -> int:
    """Fill `ranked` with the occupied communities, with up to `jitter` added to each size."""
    sizes = state.blocks.sizes[cluster]
    keys = state.scratch.sort_keys
    ranked = state.scratch.ranked
    k = 0
    for x in range(state.blocks.width[cluster]):
        if sizes[x]:
            keys[x] = sizes[x] + jitter * rng.random()
            place = k
            while place > 0 and keys[ranked[place - 1]] < keys[x]:
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = x
            k += 1
    return k


@jit
def swap(labels: Array, x: int, y: int) -> None:
    for i in range(len(labels)):
        labels[i] = y if labels[i] == x else x if labels[i] == y else labels[i]


@jit
def _link_to_matched(state: State, source: int, x: int, matched: int) -> None:
    """Fill one community's links to the first ranked ones, under their new names."""
    graph = state.graph
    scratch = state.scratch
    statistics = state.blocks.statistics[source]
    for i in range(matched):
        other = scratch.ranked[i]
        scratch.link_community[i] = scratch.mapping[other]
        for direction in range(graph.directions):
            block = statistics[
                block_index(graph, other, x) if direction else block_index(graph, x, other)
            ]
            write(state.likelihood, scratch.links[i, direction], read(state.likelihood, block))


@jit
def _new_slot(state: State, target: int, side: int) -> tuple[int, float]:
    """The target's first empty slot that is not taken, and the log prior weight of opening it."""
    sizes = state.blocks.sizes[target]
    taken = state.scratch.taken
    prior = state.prior.communities
    new = vacant_slot(sizes, side, prior.sides)
    while taken[new]:
        new = vacant_slot(sizes, new + prior.sides, prior.sides)
    if not prior.most:
        return new, log(prior.concentration[0])
    free = prior.most
    for x in range(side, len(sizes), prior.sides):
        free -= sizes[x] > 0 or taken[x]
    return new, log(max(free, 0))


@jit
def match_communities(
    state: State,
    source: int,
    target: int,
    rng: Generator,
    how: int,
    many_to_one: bool,
    jitter: float,
) -> float:
    """Fill `scratch.mapping`, and return its log probability.

    Each community of the source, largest first, takes one of the target's or a new one, in
    proportion to the joint density of all that is matched so far. REPLAY gives the probability of
    the matching that the labels have now.
    """
    blocks = state.blocks
    scratch = state.scratch
    prior = state.prior.communities
    sizes = blocks.sizes[target]
    logs = scratch.log_weights
    log_q = 0.0
    scratch.taken[:] = False
    for matched in range(rank_by_size(state, source, jitter, rng)):
        community = scratch.ranked[matched]
        side = side_of(state.graph, community)
        size = blocks.sizes[source, community]
        inner = read(state.likelihood, blocks.statistics[source, community, community])
        _link_to_matched(state, source, community, matched)
        new, log_new = _new_slot(state, target, side)
        candidates = max(blocks.width[target], new + 1)
        for x in range(candidates):
            is_open = (
                sizes[x] > 0
                and side_of(state.graph, x) == side
                and (many_to_one or not scratch.taken[x])
            )
            logs[x] = log_new if x == new else 0.0 if is_open else -inf
            if logs[x] > -inf:
                logs[x] += log_size_factor(prior, sizes[x] + size) - log_size_factor(
                    prior, sizes[x]
                )
                logs[x] += unit_log_likelihood(state, target, x, matched, inner)
        if how == DRAW:
            x = draw_from_logs(logs, scratch.weights, candidates, rng)
        elif how == BEST:
            x = argmax(logs, candidates)
        else:
            x = community if sizes[community] else new
        log_q += logs[x] - log_sum(logs, candidates)
        scratch.mapping[community] = x
        scratch.taken[x] = True
    return log_q


@jit
def match_one_to_one(state: State, source: int, target: int, how: int, rng: Generator) -> float:
    """As the exact moves do, which need a matching that can be undone."""
    return match_communities(state, source, target, rng, how=how, many_to_one=False, jitter=1.0)
