"""Warm-up: a greedy search for one cluster's communities. It does not keep the posterior.

A state is scored by its log density minus the log probability of the Gibbs scan that led to it.
That estimates the mass of the whole mode. The density alone would merge real but uncertain
communities, since it leaves out the many ways to label their nodes. Where the density itself is
the aim (`greedy`), the last scan takes the best labels and the score is the density.
"""

from math import sqrt

import numpy as np
from numpy.random import Generator

from kernels.clusters import call_roll, cluster_slots, log_evidence
from kernels.communities import deal, gather, log_merge_ratio, move_all, scan
from kernels.jit import Array, jit, kernel, pasted, u
from kernels.nodes import move, update_nodes, vacancy
from kernels.proposals import BEST, DRAW
from kernels.state import Graph, State
from kernels.variates import below, shuffle

POWER_STEPS = 20
SCANS = 8


@jit
def settle(s: State, networks: Array, sweeps: int, greedy: bool, rng: Generator) -> float:
    """Sweep over some networks of one cluster, and return the cluster's score."""
    log_q = 0.0
    for _ in range(sweeps):
        log_q = 0.0
        for network in networks:
            log_q += update_nodes(s, network, greedy, rng)
    return log_evidence(s, s.blocks.cluster[networks[0]]) - (0.0 if greedy else log_q)


@jit
def _contrast(graph: Graph, nodes: Array, vectors: Array, rng: Generator) -> None:
    """Power iteration on one network's centred subgraph, into vectors[0], which starts as zeros.

    In a large sparse network a scan from random labels sees no signal; this finds one.
    """
    for node in nodes:
        vectors[0, node] = rng.random() - 0.5
    for _ in range(POWER_STEPS):
        mean = square = 0.0
        for node in nodes:
            total, degree = 0.0, 1.0
            for side in range(graph.sides):
                for entry in range(graph.indptr[side, node], graph.indptr[side, node + 1]):
                    value = vectors[0, graph.indices[u(entry)]]
                    total, degree = total + value, degree + (value != 0.0)
            vectors[1, node] = total / degree
            mean += vectors[1, node] / len(nodes)
        for node in nodes:
            square += (vectors[1, node] - mean) ** 2
        for node in nodes:
            vectors[0, node] = (vectors[1, node] - mean) / sqrt(square + 1e-300)


@jit
def _bisect(s: State, nodes: Array, y: int, vectors: Array, rng: Generator) -> None:
    """Move one side of each network's contrast to y. The nodes come network by network."""
    start = 0
    for stop in range(1, len(nodes) + 1):
        if stop == len(nodes) or s.graph.owner[nodes[stop]] != s.graph.owner[nodes[start]]:
            _contrast(s.graph, nodes[start:stop], vectors, rng)
            start = stop
    for node in nodes:
        if vectors[0, node] > 0:
            move(s, node, y)
        vectors[0, node] = 0.0


@jit
def _score_apart(
    s: State, c: int, nodes: Array, x: int, y: int, greedy: bool, rng: Generator
) -> float:
    """Scan once, and return the score of x and y apart over that of their union."""
    log_q = scan(s, c, nodes, x, y, BEST if greedy else DRAW, rng)
    if s.blocks.sizes[c, x] == 0 or s.blocks.sizes[c, y] == 0:
        return -np.inf
    return -log_merge_ratio(s, c, x, y) - (0.0 if greedy else log_q)


@pasted
def try_split(
    s: State, networks: Array, x: int, greedy: bool, vectors: Array, rng: Generator
) -> bool:
    b = s.blocks
    c = b.cluster[networks[0]]
    nodes = gather(s, networks, x, x)
    p, q = x, vacancy(b.sizes[c], -1)
    if below(2, rng):
        _bisect(s, nodes, q, vectors, rng)
    else:
        p = vacancy(b.sizes[c], q)
        shuffle(nodes, rng)
        deal(s, c, nodes, p, q, 0, DRAW, rng)
    score = best = -np.inf
    for step in range(4 * SCANS):
        score = _score_apart(s, c, nodes, p, q, False, rng)
        if score == -np.inf or (step >= SCANS and score < best + 1.0):
            break
        best = max(best, score)
    if greedy and score > -np.inf:
        score = _score_apart(s, c, nodes, p, q, True, rng)
    if score <= 0:
        move_all(s, nodes, x)
    elif p != x:
        move_all(s, gather(s, networks, p, p), x)
    return score > 0


@jit
def try_merges(s: State, networks: Array, greedy: bool, rng: Generator) -> int:
    """Offer each community its best partner. Returns how many merged."""
    b, merged = s.blocks, 0
    c = b.cluster[networks[0]]
    for y in range(b.width[c] - 1, 0, -1):
        x, best = -1, 0.0  # Where the density falls, so does the score.
        for other in range(y if b.sizes[c, y] else 0):
            ratio = log_merge_ratio(s, c, other, y) if b.sizes[c, other] else 0.0
            if ratio > best:
                x, best = other, ratio
        if x >= 0:
            nodes = gather(s, networks, x, y)
            if greedy or _score_apart(s, c, nodes, x, y, False, rng) < 0:
                move_all(s, nodes, x)
                merged += 1
    return merged


@jit
def improve(s: State, networks: Array, greedy: bool, vectors: Array, rng: Generator) -> bool:
    """One round of splits, sweeps and merges. Returns whether the score clearly rose."""
    b = s.blocks
    c = b.cluster[networks[0]]
    before = settle(s, networks, 1, greedy, rng)
    splits = 0
    for x in range(b.width[c]):
        if b.sizes[c, x] > 1:
            splits += try_split(s, networks, x, greedy, vectors, rng)
    settle(s, networks, 2, greedy, rng)
    merges = try_merges(s, networks, greedy, rng)
    after = settle(s, networks, 1, greedy, rng)
    return splits + merges > 0 and after > before + 3.0


@kernel
def search_communities(s: State, rounds: int, patience: int, greedy: bool, rng: Generator) -> None:
    """Improve each cluster, until `patience` rounds in a row have gained nothing."""
    b, roster, first = s.blocks, s.scratch.roster, s.scratch.first
    vectors = np.zeros((2, len(b.community)))
    call_roll(b, roster, first)
    for c in range(cluster_slots(b)):
        idle = 0
        for _ in range(rounds if b.members[c] else 0):
            gained = improve(s, roster[first[c] : first[c + 1]], greedy, vectors, rng)
            idle = 0 if gained else idle + 1
            if idle == patience:
                break


@kernel
def weigh_modes(s: State, scores: Array, rng: Generator) -> None:
    """Add each cluster's score, as the mean over some sweeps."""
    roster, first = s.scratch.roster, s.scratch.first
    call_roll(s.blocks, roster, first)
    for c in range(len(scores)):
        for _ in range(SCANS):
            scores[c] += settle(s, roster[first[c] : first[c + 1]], 1, False, rng) / SCANS
