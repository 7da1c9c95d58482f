"""A greedy search that merges and splits clusters. Scores are those of `communities`."""

from math import inf

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel
from kernels.moves.cluster_split_merge import allocate_networks
from kernels.partition_priors import (
    count_groups,
    is_full,
    log_prior_gain_if_merged,
)
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    move_renamed,
    networks_in,
    vacant_cluster,
)
from kernels.sbm.density import log_evidence
from kernels.sbm.state import State
from kernels.search.communities import sweep_and_score, try_merges
from kernels.search.networks import Trials, reassign_networks
from kernels.search.placement import (
    best_matching,
    copy_labels,
    pop_best,
    screen_clusters,
    set_labels,
)
from kernels.split_merge import DRAW
from kernels.variates import argmax, shuffle

SWEEPS = 4  # before a split or merge is judged: too few reject good ones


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
        copy_labels(state, network, labels)


@jit
def _restore(state: State, networks: Array, clusters: Array, labels: Array) -> None:
    for network in networks:
        set_labels(state, network, labels, clusters[network])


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
    networks = networks_in(state, cluster, cluster)
    other = vacant_cluster(state.blocks)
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
    n_members = state.blocks.n_members
    prior = state.prior.clusters
    while 0 < prior.most < count_groups(n_members, 0, 1)[0]:
        source = 0
        target = 0
        best = -inf
        for cluster in range(len(gains)):
            if n_members[cluster]:
                screen_clusters(state, cluster, cluster, gains, mapping, rng)
                other = argmax(gains, len(gains))
                gain = gains[other] - log_evidence(state, cluster)
                if gain > best:
                    source = cluster
                    target = other
                    best = gain
        _join(state, source, target, mapping, rng)


@jit
def _regroup(state: State, trials: Trials, clusters: Array, rng: Generator) -> int:
    """Try to merge each cluster with its likeliest partners, then to split it. Counts successes."""
    n_members = state.blocks.n_members
    changes = 0
    labels = trials.present
    mapping = trials.mapping
    gains = trials.gains
    for cluster in range(len(gains)):
        if n_members[cluster] < 2:  # A lone network is `reassign_networks`' business.
            continue
        screen_clusters(state, cluster, cluster, gains, mapping, rng)
        for _ in range(2):
            other = pop_best(gains)
            # A smaller partner has its own turn.
            if other != NO_CLUSTER and 0 < n_members[cluster] <= n_members[other]:
                changes += _try_merge(state, cluster, other, clusters, labels, mapping, rng)
        if n_members[cluster] > 3 and not is_full(state.prior.clusters, n_members, 0):
            changes += _try_split(state, cluster, clusters, labels, rng)
    return changes


@kernel
def search_clusters(state: State, trials: Trials, order: Array, rng: Generator) -> int:
    """One round: reassign the networks in this order, then regroup. Returns how much changed.

    Before that, clusters are merged in any case while they are more than the prior allows.
    """
    _merge_down(state, trials.gains, trials.mapping, rng)
    changes = reassign_networks(state, trials, order, rng)
    if trials.regroups:
        changes += _regroup(state, trials, np.empty_like(state.blocks.cluster), rng)
    return changes
