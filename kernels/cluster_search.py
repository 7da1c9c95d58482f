"""Warm-up: a greedy search for the networks' clusters. It does not keep the posterior.

Scores are those of `community_search`.
"""

from math import inf, log

import numpy as np
from numpy.random import Generator

from kernels.clusters import (
    cluster_slots,
    log_evidence,
    recount,
    shift,
    shift_mapped,
    spare,
    vacant_cluster,
    weigh_mapped,
)
from kernels.community_search import settle, try_merges
from kernels.jit import Array, jit, kernel, pasted
from kernels.jump import deal_networks, networks_of
from kernels.matching import match, rank, swap
from kernels.priors import log_union
from kernels.proposals import BEST, DRAW
from kernels.state import State
from kernels.variates import argmax, below, draw_index, shuffle

SHORTLIST = 3
SWEEPS = 4
CLOSE = 0.5  # nats a node
SWAPPED = 7  # of a cluster's largest communities


@jit
def best_matching(
    s: State, source: int, target: int, tries: int, best: Array, rng: Generator
) -> float:
    """Write the best of a few greedy matchings, in different orders, and return its weight."""
    b, top = s.blocks, -inf
    largest = b.sizes[source, argmax(b.sizes[source], b.width[source])]
    for attempt in range(tries):
        jitter = 1.0 if attempt < 2 else float(largest)
        match(s, source, target, BEST if attempt < 4 else DRAW, attempt % 3 == 1, jitter, rng)
        weight = weigh_mapped(s, source, target, s.scratch.mapping)
        if weight > top:
            top = weight
            for x in range(b.width[source]):
                best[x] = s.scratch.mapping[x]
    return top


@jit
def _swap_uphill(s: State, source: int, target: int, mapping: Array, rng: Generator) -> bool:
    """Swap pairs of the source's labels while that gains. Returns whether it clearly did."""
    b, ranked = s.blocks, s.scratch.ranked
    k = min(rank(b.sizes[target, : b.width[target]], s.scratch.weights, ranked, 0.0, rng), SWAPPED)
    for x in range(b.width[source]):
        mapping[x] = x
    first = top = weigh_mapped(s, source, target, mapping)
    before = -inf
    while top > before:
        before = top
        for i in range(k):
            for j in range(i):
                swap(mapping[: b.width[source]], ranked[i], ranked[j])
                weight = weigh_mapped(s, source, target, mapping)
                if weight > top + 1e-6:
                    top = weight
                else:
                    swap(mapping[: b.width[source]], ranked[i], ranked[j])
    return top > first + 1.0


@jit
def set_labels(s: State, network: int, labels: Array, c: int) -> None:
    """Give a network its part of `labels`, and put it into cluster c or none."""
    if s.blocks.cluster[network] >= 0:
        shift(s.graph, s.blocks, network, -1)
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        s.blocks.community[node] = labels[node]
    recount(s.graph, s.blocks, network)
    shift(s.graph, s.blocks, network, c)


@jit
def keep_labels(s: State, network: int, labels: Array) -> None:
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        labels[node] = s.blocks.community[node]


@jit
def _scatter(s: State, network: int, c: int, rng: Generator) -> None:
    """Put a network into a cluster with random labels, in that cluster's proportions."""
    sizes, total = s.blocks.sizes[c], 0
    for x in range(s.blocks.width[c]):
        total += sizes[x]
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        s.scratch.saved[node] = draw_index(sizes, s.blocks.width[c], rng.random() * total)
    set_labels(s, network, s.scratch.saved, c)


@pasted
def _audition(
    s: State, one: Array, c: int, seed: Array, afresh: bool, mapping: Array, rng: Generator
) -> float:
    """Fit one network to cluster c, from random labels or the seed's, and return its score.

    The network is in no cluster before and after, and ends with the labels that it was fitted.
    """
    b, network = s.blocks, one[0]
    before = log_evidence(s, c) - log(b.members[c] or s.prior.clusters.weight)
    if afresh:
        _scatter(s, network, c, rng)
    else:
        set_labels(s, network, seed, -1)
        best_matching(s, spare(b, 0), c, 4, mapping, rng)
        shift_mapped(s.graph, b, network, c, mapping)
    score = -inf
    for turn in range(3):  # A fit tends to find the right communities under the wrong names.
        score = settle(s, one, 3 * SWEEPS if afresh and turn == 0 else SWEEPS, False, rng) - before
        shift(s.graph, b, network, -1)
        if turn == 2 or not _swap_uphill(s, spare(b, 0), c, mapping, rng):
            break
        shift_mapped(s.graph, b, network, c, mapping)
    return score


@jit
def _shortlist(
    s: State, source: int, but: int, weights: Array, mapping: Array, rng: Generator
) -> None:
    """Weigh every other cluster by a quick matching."""
    for c in range(len(weights)):
        weights[c] = -inf
        if s.blocks.members[c] and c != but:
            weights[c] = best_matching(s, source, c, 2, mapping, rng)


@kernel
def reseat_networks(s: State, alone: Array, roam: bool, tries: int, rng: Generator) -> int:
    """Give each network the best cluster and labels that a few fits find. Returns how many moved.

    `alone` has each network's labels when fitted by itself. Unless `roam`, all join cluster 0.
    A cluster that comes close gets `tries` fits from random labels.
    """
    b, moved = s.blocks, 0
    order = np.arange(len(b.cluster))
    shuffle(order, rng)
    held, kept = np.empty_like(alone), np.empty_like(alone)
    mapping, weights = np.empty_like(s.scratch.mapping), np.empty(cluster_slots(b))
    for i in range(len(order)):
        one, network = order[i : i + 1], order[i]
        home = best = b.cluster[network]
        top, size = -inf, s.graph.starts[network + 1] - s.graph.starts[network]
        if home >= 0:
            top = settle(s, one, 1, False, rng)
            shift(s.graph, b, network, -1)
            top -= log_evidence(s, home) - log(b.members[home] or s.prior.clusters.weight)
        keep_labels(s, network, held)
        keep_labels(s, network, kept)
        set_labels(s, network, held if below(2, rng) else alone, -1)
        _shortlist(s, spare(b, 0), home, weights, mapping, rng)
        for turn in range(2 + SHORTLIST if roam else 1):
            if turn == 0:
                c = max(home, 0) if home >= 0 or not roam else -1
            elif turn == 1:
                c = vacant_cluster(b.members, -1)
            else:
                c = argmax(weights, len(weights))
                c, weights[c] = c if weights[c] > -inf else -1, -inf
            nearest = -inf
            for way in range(0 if c < 0 else 2 + tries if b.members[c] else 1):
                if (way == 1 and home < 0) or (way > 2 and nearest < top - CLOSE * size):
                    continue
                score = _audition(s, one, c, held if way == 1 else alone, way > 1, mapping, rng)
                nearest = max(nearest, score)
                if score > top:
                    best, top = c, score
                    keep_labels(s, network, kept)
        moved += home < 0 or (best != home and b.members[best] + b.members[home] > 0)
        set_labels(s, network, kept, best)
    return moved


@jit
def _score(s: State, c: int, sweeps: int, rng: Generator) -> float:
    networks = networks_of(s, c, c)
    if sweeps > 1:
        settle(s, networks, sweeps - 2, False, rng)
        try_merges(s, networks, False, rng)
    return settle(s, networks, min(sweeps, 2), False, rng)


@jit
def _remember(s: State, networks: Array, clusters: Array, labels: Array) -> None:
    for network in networks:
        clusters[network] = s.blocks.cluster[network]
        keep_labels(s, network, labels)


@jit
def _restore(s: State, networks: Array, clusters: Array, labels: Array) -> None:
    for network in networks:
        set_labels(s, network, labels, clusters[network])


@kernel
def regroup_clusters(s: State, rng: Generator) -> int:
    """Try to merge each cluster with its likeliest partners, then to split it. Counts successes."""
    b, urn, changes = s.blocks, s.prior.clusters, 0
    clusters, labels = np.empty_like(b.cluster), np.empty_like(b.community)
    mapping, weights = np.empty_like(s.scratch.mapping), np.empty(cluster_slots(b))
    for c in range(cluster_slots(b)):
        if b.members[c] < 2:  # A lone network is `reseat_networks`' business.
            continue
        _shortlist(s, c, c, weights, mapping, rng)
        for _ in range(2):
            other = argmax(weights, len(weights))
            if weights[other] == -inf or b.members[c] == 0:
                break
            weights[other] = -inf
            if b.members[other] < b.members[c]:  # It has its own turn.
                continue
            apart = _score(s, c, 1, rng) + _score(s, other, 1, rng)
            apart -= log_union(urn, b.members, c, other)
            _remember(s, networks_of(s, c, other), clusters, labels)
            best_matching(s, c, other, 24, mapping, rng)
            for network in networks_of(s, c, c):
                shift_mapped(s.graph, b, network, other, mapping)
            if _score(s, other, 2 * SWEEPS, rng) > apart:
                changes += 1
            else:
                _restore(s, networks_of(s, other, other), clusters, labels)
        if b.members[c] > 3:
            together = _score(s, c, 1, rng)
            networks, other = networks_of(s, c, c), vacant_cluster(b.members, -1)
            _remember(s, networks, clusters, labels)
            shuffle(networks, rng)
            deal_networks(s, networks, c, other, DRAW, rng)
            together += log_union(urn, b.members, c, other)
            if _score(s, c, SWEEPS, rng) + _score(s, other, SWEEPS, rng) > together:
                changes += 1
            else:
                _restore(s, networks_of(s, c, other), clusters, labels)
    return changes
