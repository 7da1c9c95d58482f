"""Matching one cluster's communities to another's, by sequential allocation."""

from math import inf, log

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.links import cell, weigh_unit
from kernels.nodes import vacancy
from kernels.priors import log_group
from kernels.proposals import BEST, DRAW
from kernels.state import EDGES, GAPS, State
from kernels.variates import argmax, draw_from_logs, log_sum


@jit
def rank(sizes: Array, keys: Array, ranked: Array, jitter: float, rng: Generator) -> int:
    """List the occupied communities, largest first, with up to `jitter` added to each size."""
    n = 0
    for x in range(len(sizes)):
        if sizes[x]:
            keys[x] = sizes[x] + jitter * rng.random()
            i = n
            while i > 0 and keys[ranked[i - 1]] < keys[x]:
                ranked[i] = ranked[i - 1]
                i -= 1
            ranked[i] = x
            n += 1
    return n


@jit
def swap(labels: Array, x: int, y: int) -> None:
    for i in range(len(labels)):
        labels[i] = y if labels[i] == x else x if labels[i] == y else labels[i]


@jit
def match(
    s: State, source: int, target: int, how: int, shared: bool, jitter: float, rng: Generator
) -> float:
    """Fill `scratch.mapping`, and return its log probability.

    Each community of the source takes one of the target's, or a new one, in proportion to the joint
    density of all that is matched so far. Only if `shared` may two take the same. REPLAY gives the
    probability of the matching that the labels have now.
    """
    b, sc, urn, sides = s.blocks, s.scratch, s.prior.communities, s.graph.sides
    counts, sizes, taken = b.counts[source], b.sizes[target], sc.prior
    communities = rank(b.sizes[source, : b.width[source]], sc.weights, sc.ranked, jitter, rng)
    taken[:] = 0
    log_q, fresh = 0.0, vacancy(sizes, -1)
    for n in range(communities):
        own = sc.ranked[n]
        for i in range(n):
            other = sc.ranked[i]
            sc.links[i, 0] = sc.mapping[other]
            for side in range(sides):
                block = counts[cell(sides, other, own) if side else cell(sides, own, other)]
                sc.links[i, 1 + 2 * side], sc.links[i, 2 + 2 * side] = block[EDGES], block[GAPS]
        if taken[fresh]:
            fresh = vacancy(sizes, fresh)
        candidates = max(b.width[target], fresh + 1)
        for x in range(candidates):
            if x != fresh and (sizes[x] == 0 or (taken[x] and not shared)):
                sc.logs[x] = -inf
                continue
            size = b.sizes[source, own]
            weight = log_group(urn, sizes[x] + size) - log_group(urn, sizes[x])
            weight += weigh_unit(s, target, x, n, counts[own, own, EDGES], counts[own, own, GAPS])
            sc.logs[x] = weight + (log(urn.weight) if x == fresh else 0.0)
        if how == DRAW:
            x = draw_from_logs(sc.logs, sc.weights, candidates, rng)
        else:
            x = argmax(sc.logs, candidates) if how == BEST else own if sizes[own] else fresh
        log_q += sc.logs[x] - log_sum(sc.logs, candidates)
        sc.mapping[own] = x
        taken[x] = 1
    return log_q
