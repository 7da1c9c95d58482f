"""A greedy search for the networks' clusters. Scores are those of `communities`."""

from math import inf

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel
from kernels.moves.cluster_split_merge import allocate_networks
from kernels.moves.matching import match_communities, rank_by_size, swap
from kernels.partition_priors import (
    count_groups,
    is_full,
    log_allocation_weight,
    log_prior_gain_if_merged,
)
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    cluster_slots,
    move_network,
    move_renamed,
    network_slot,
    networks_in,
    recount,
    vacant_cluster,
)
from kernels.sbm.density import log_evidence, log_gain_if_matched
from kernels.sbm.graph import side_of
from kernels.sbm.state import State
from kernels.search.communities import sweep_and_score, try_merges
from kernels.split_merge import BEST, DRAW
from kernels.variates import argmax, below, shuffle

SHORTLIST = 3
SWEEPS = 4
CLOSE = 0.5  # nats a node
SWAPPED = 7  # of a cluster's largest communities
FROM_ALONE, FROM_PRESENT = 0, 1  # a trial's first labels; later trials start from random ones


@jit
def best_matching(
    state: State, source: int, target: int, tries: int, best: Array, rng: Generator
) -> float:
    """Write the best of a few greedy matchings, in different orders, and return its gain."""
    blocks, top = state.blocks, -inf
    largest = blocks.sizes[source, argmax(blocks.sizes[source], blocks.width[source])]
    for attempt in range(tries):
        # Joining two of the source's communities would change the degrees' factor too.
        many_to_one = attempt % 3 == 1 and not state.likelihood.has_degrees()
        how, jitter = BEST if attempt < 4 else DRAW, 1.0 if attempt < 2 else float(largest)
        match_communities(state, source, target, rng, how, many_to_one, jitter)
        gain = log_gain_if_matched(state, source, target, state.scratch.mapping)
        if gain > top:
            top = gain
            for x in range(blocks.width[source]):
                best[x] = state.scratch.mapping[x]
    return top


@jit
def _swap_uphill(state: State, source: int, target: int, mapping: Array, rng: Generator) -> bool:
    """Swap pairs of the source's labels while that gains. Returns whether it clearly did."""
    ranked, own = state.scratch.ranked, mapping[: state.blocks.width[source]]
    k = min(rank_by_size(state, target, 0.0, rng), SWAPPED * state.graph.sides)
    for x in range(len(own)):
        own[x] = x
    first = top = log_gain_if_matched(state, source, target, mapping)
    before = -inf
    while top > before:
        before = top
        for i in range(k):
            for j in range(i):
                if side_of(state.graph, ranked[i]) != side_of(state.graph, ranked[j]):
                    continue
                swap(own, ranked[i], ranked[j])
                gain = log_gain_if_matched(state, source, target, mapping)
                if gain > top + 1e-6:
                    top = gain
                else:
                    swap(own, ranked[i], ranked[j])
    return top > first + 1.0


@jit
def _set_labels(state: State, network: int, labels: Array, cluster: int) -> None:
    """Give a network its part of `labels`, and put it into a cluster or NO_CLUSTER."""
    if state.blocks.cluster[network] != NO_CLUSTER:
        move_network(state, network, NO_CLUSTER)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        state.blocks.community[node] = labels[node]
    recount(state, network)
    move_network(state, network, cluster)


@jit
def _copy_labels(state: State, network: int, labels: Array) -> None:
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        labels[node] = state.blocks.community[node]


@jit
def _scatter(state: State, network: int, cluster: int, rng: Generator) -> None:
    """Put a network into a cluster with random labels, in that cluster's proportions."""
    graph, sizes = state.graph, state.blocks.sizes[cluster, : state.blocks.width[cluster]]
    totals = count_groups(sizes, 0, graph.sides)[1], count_groups(sizes, 1, graph.sides)[1]
    for node in range(graph.starts[network], graph.starts[network + 1]):
        x = graph.side[node]
        mass = rng.random() * totals[x]
        while totals[graph.side[node]] and mass >= sizes[x]:
            mass, x = mass - sizes[x], x + graph.sides
        state.scratch.proposed_community[node] = x
    _set_labels(state, network, state.scratch.proposed_community, cluster)


@jit
def _score_without(state: State, cluster: int) -> float:
    """What to subtract from a cluster's score with one more network, for that network's own."""
    return log_evidence(state, cluster) - log_allocation_weight(
        state.prior.clusters, state.blocks.n_members, cluster
    )


@jit
def _trial_fit(
    state: State,
    only: Array,
    cluster: int,
    labels: Array,
    at_random: bool,
    mapping: Array,
    rng: Generator,
) -> float:
    """Fit the network only[0] to a cluster, from these labels or random ones, and return its score.

    The network is in no cluster before and after, and ends with the labels that it was fitted.
    """
    network, own, before = only[0], network_slot(state.blocks), _score_without(state, cluster)
    if at_random:
        _scatter(state, network, cluster, rng)
    else:
        _set_labels(state, network, labels, NO_CLUSTER)
        best_matching(state, own, cluster, 4, mapping, rng)
        move_renamed(state, network, cluster, mapping)
    score = -inf
    for turn in range(3):  # A fit tends to find the right communities under the wrong names.
        sweeps = 3 * SWEEPS if at_random and turn == 0 else SWEEPS
        score = sweep_and_score(state, only, sweeps, greedy=False, rng=rng) - before
        move_network(state, network, NO_CLUSTER)
        if turn == 2 or not _swap_uphill(state, own, cluster, mapping, rng):
            break
        move_renamed(state, network, cluster, mapping)
    return score


@jit
def _screen_clusters(
    state: State, source: int, but: int, gains: Array, mapping: Array, rng: Generator
) -> None:
    """Score every other cluster by a quick matching."""
    for cluster in range(len(gains)):
        gains[cluster] = -inf
        if state.blocks.n_members[cluster] and cluster != but:
            gains[cluster] = best_matching(state, source, cluster, 2, mapping, rng)


@jit
def _pop_best(gains: Array) -> int:
    best = argmax(gains, len(gains))
    if gains[best] == -inf:
        return NO_CLUSTER
    gains[best] = -inf
    return best


@jit
def _candidate(state: State, turn: int, home: int, roam: bool, gains: Array) -> int:
    """The network's own cluster, then a new one, then those that the screening liked best."""
    if not roam:
        return 0 if turn == 0 else NO_CLUSTER
    if turn == 1:
        full = is_full(state.prior.clusters, state.blocks.n_members, 0)
        return NO_CLUSTER if full else vacant_cluster(state.blocks)
    return home if turn == 0 else _pop_best(gains)


@jit
def _reassign(
    state: State,
    only: Array,
    alone: Array,
    roam: bool,
    tries: int,
    labels: Array,
    mapping: Array,
    gains: Array,
    rng: Generator,
) -> bool:
    """Of the network only[0]. `labels` is scratch: its present ones, and its best."""
    blocks, network, present, kept = state.blocks, only[0], labels[0], labels[1]
    home = best = blocks.cluster[network]
    top, size = -inf, state.graph.starts[network + 1] - state.graph.starts[network]
    if home != NO_CLUSTER:
        top = sweep_and_score(state, only, 1, greedy=False, rng=rng)
        move_network(state, network, NO_CLUSTER)
        top -= _score_without(state, home)
    _copy_labels(state, network, present)
    _copy_labels(state, network, kept)
    _set_labels(state, network, present if below(2, rng) else alone, NO_CLUSTER)
    _screen_clusters(state, network_slot(blocks), home, gains, mapping, rng)
    for turn in range(2 + SHORTLIST):
        cluster, nearest = _candidate(state, turn, home, roam, gains), -inf
        if cluster == NO_CLUSTER:
            continue
        for trial in range(2 + tries if blocks.n_members[cluster] else 1):
            if (trial == FROM_PRESENT and home == NO_CLUSTER) or (
                trial > 2 and nearest < top - CLOSE * size
            ):
                continue
            first = alone if trial == FROM_ALONE else present
            score = _trial_fit(state, only, cluster, first, trial > FROM_PRESENT, mapping, rng)
            nearest = max(nearest, score)
            if score > top:
                best, top = cluster, score
                _copy_labels(state, network, kept)
    moved = home == NO_CLUSTER or (
        best != home and blocks.n_members[best] + blocks.n_members[home] > 0
    )
    _set_labels(state, network, kept, best)
    return bool(moved)


@kernel
def reassign_networks(state: State, alone: Array, roam: bool, tries: int, rng: Generator) -> int:
    """Give each network the best cluster and labels that a few fits find. Returns how many moved.

    `alone` has each network's labels when fitted by itself. Unless `roam`, all join cluster 0.
    A cluster that comes close gets `tries` fits from random labels.
    """
    order, labels = np.arange(len(state.blocks.cluster)), np.empty((2, len(alone)), np.int64)
    mapping, gains = np.empty_like(state.scratch.mapping), np.empty(cluster_slots(state.blocks))
    shuffle(order, rng)
    moved = 0
    for i in range(len(order)):
        moved += _reassign(state, order[i : i + 1], alone, roam, tries, labels, mapping, gains, rng)
    return moved


@jit
def _score_cluster(state: State, cluster: int, sweeps: int, rng: Generator) -> float:
    networks = networks_in(state, cluster, cluster)
    if sweeps > 1:
        sweep_and_score(state, networks, sweeps - 2, greedy=False, rng=rng)
        try_merges(state, networks, greedy=False, rng=rng)
    return sweep_and_score(state, networks, min(sweeps, 2), greedy=False, rng=rng)


@jit
def _remember(state: State, networks: Array, clusters: Array, labels: Array) -> None:
    for network in networks:
        clusters[network] = state.blocks.cluster[network]
        _copy_labels(state, network, labels)


@jit
def _restore(state: State, networks: Array, clusters: Array, labels: Array) -> None:
    for network in networks:
        _set_labels(state, network, labels, clusters[network])


@jit
def _join(state: State, source: int, target: int, mapping: Array, rng: Generator) -> float:
    """Merge two clusters, and return the score of the result."""
    best_matching(state, source, target, 24, mapping, rng)
    for network in networks_in(state, source, source):
        move_renamed(state, network, target, mapping)
    return _score_cluster(state, target, 2 * SWEEPS, rng)


@jit
def _try_merge(
    state: State,
    source: int,
    target: int,
    clusters: Array,
    labels: Array,
    mapping: Array,
    rng: Generator,
) -> bool:
    apart = _score_cluster(state, source, 1, rng) + _score_cluster(state, target, 1, rng)
    apart -= log_prior_gain_if_merged(state.prior.clusters, state.blocks.n_members, source, target)
    _remember(state, networks_in(state, source, target), clusters, labels)
    gained = _join(state, source, target, mapping, rng) > apart
    if not gained:
        _restore(state, networks_in(state, target, target), clusters, labels)
    return gained


@jit
def _try_split(state: State, cluster: int, clusters: Array, labels: Array, rng: Generator) -> bool:
    together = _score_cluster(state, cluster, 1, rng)
    networks, other = networks_in(state, cluster, cluster), vacant_cluster(state.blocks)
    _remember(state, networks, clusters, labels)
    shuffle(networks, rng)
    allocate_networks(state, networks, cluster, other, DRAW, rng)
    together += log_prior_gain_if_merged(
        state.prior.clusters, state.blocks.n_members, cluster, other
    )
    gained = (
        _score_cluster(state, cluster, SWEEPS, rng) + _score_cluster(state, other, SWEEPS, rng)
        > together
    )
    if not gained:
        _restore(state, networks_in(state, cluster, other), clusters, labels)
    return gained


@jit
def _merge_down(state: State, gains: Array, mapping: Array, rng: Generator) -> None:
    """Join the two clusters that lose least, until the prior allows their number."""
    n_members, prior = state.blocks.n_members, state.prior.clusters
    while 0 < prior.most < count_groups(n_members, 0, 1)[0]:
        source, target, best = 0, 0, -inf
        for cluster in range(len(gains)):
            if n_members[cluster]:
                _screen_clusters(state, cluster, cluster, gains, mapping, rng)
                other = argmax(gains, len(gains))
                gain = gains[other] - log_evidence(state, cluster)
                if gain > best:
                    source, target, best = cluster, other, gain
        _join(state, source, target, mapping, rng)


@kernel
def regroup_clusters(state: State, rng: Generator) -> int:
    """Try to merge each cluster with its likeliest partners, then to split it. Counts successes.

    First, clusters are merged in any case while they are more than the prior allows.
    """
    n_members, changes = state.blocks.n_members, 0
    clusters, labels = np.empty_like(state.blocks.cluster), np.empty_like(state.blocks.community)
    mapping, gains = np.empty_like(state.scratch.mapping), np.empty(cluster_slots(state.blocks))
    _merge_down(state, gains, mapping, rng)
    for cluster in range(len(gains)):
        if n_members[cluster] < 2:  # A lone network is `reassign_networks`' business.
            continue
        _screen_clusters(state, cluster, cluster, gains, mapping, rng)
        for _ in range(2):
            other = _pop_best(gains)
            # A smaller partner has its own turn.
            if other != NO_CLUSTER and 0 < n_members[cluster] <= n_members[other]:
                changes += _try_merge(state, cluster, other, clusters, labels, mapping, rng)
        if n_members[cluster] > 3 and not is_full(state.prior.clusters, n_members, 0):
            changes += _try_split(state, cluster, clusters, labels, rng)
    return changes
