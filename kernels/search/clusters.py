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
from kernels.search.communities import settle, sweep_and_score, try_merges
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
def _score_cluster(state: State, cluster: int, rng: Generator) -> float:
    return sweep_and_score(state, networks_in(state, cluster, cluster), 1, greedy=False, rng=rng)


@jit
def _mend_and_score(
    state: State, trials: Trials, cluster: int, sweeps: int, rng: Generator
) -> float:
    """For a cluster that has just been split off or merged."""
    networks = networks_in(state, cluster, cluster)
    settle(state, trials.parameters, networks, sweeps - 2, rng)
    try_merges(state, networks, greedy=False, rng=rng)
    settle(state, trials.parameters, networks, 1, rng)
    return _score_cluster(state, cluster, rng)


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
def _join(state: State, trials: Trials, source: int, target: int, rng: Generator) -> float:
    """Merge two clusters, and return the score of the result."""
    best_matching(state, source, target, 24, trials.mapping, rng)
    for network in networks_in(state, source, source):
        move_renamed(state, network, target, trials.mapping)
    return _mend_and_score(state, trials, target, 2 * SWEEPS, rng)


@jit
def _try_merge(
    state: State, trials: Trials, source: int, target: int, clusters: Array, rng: Generator
) -> bool:
    apart = _score_cluster(state, source, rng) + _score_cluster(state, target, rng)
    apart -= log_prior_gain_if_merged(state.prior.clusters, state.blocks.n_members, source, target)
    _remember(state, networks_in(state, source, target), clusters, trials.present)
    gained = _join(state, trials, source, target, rng) > apart
    if not gained:
        _restore(state, networks_in(state, target, target), clusters, trials.present)
    return gained


@jit
def _try_split(state: State, trials: Trials, cluster: int, clusters: Array, rng: Generator) -> bool:
    together = _score_cluster(state, cluster, rng)
    networks = networks_in(state, cluster, cluster)
    other = vacant_cluster(state.blocks)
    _remember(state, networks, clusters, trials.present)
    shuffle(networks, rng)
    allocate_networks(state, networks, cluster, other, DRAW, rng)
    together += log_prior_gain_if_merged(
        state.prior.clusters, state.blocks.n_members, cluster, other
    )
    apart = _mend_and_score(state, trials, cluster, SWEEPS, rng)
    apart += _mend_and_score(state, trials, other, SWEEPS, rng)
    if apart <= together:
        _restore(state, networks_in(state, cluster, other), clusters, trials.present)
    return apart > together


@jit
def _merge_down(state: State, trials: Trials, rng: Generator) -> None:
    """Join the two clusters that lose least, until the prior allows their number."""
    n_members = state.blocks.n_members
    prior = state.prior.clusters
    gains = trials.gains
    while 0 < prior.most < count_groups(n_members, 0, 1)[0]:
        source = 0
        target = 0
        best = -inf
        for cluster in range(len(gains)):
            if n_members[cluster]:
                screen_clusters(state, cluster, cluster, gains, trials.mapping, rng)
                other = argmax(gains, len(gains))
                gain = gains[other] - log_evidence(state, cluster)
                if gain > best:
                    source = cluster
                    target = other
                    best = gain
        _join(state, trials, source, target, rng)


@jit
def _regroup(state: State, trials: Trials, clusters: Array, rng: Generator) -> int:
    """Try to merge each cluster with its likeliest partners, then to split it. Counts successes."""
    n_members = state.blocks.n_members
    changes = 0
    gains = trials.gains
    for cluster in range(len(gains)):
        if n_members[cluster] < 2:  # A lone network is `reassign_networks`' business.
            continue
        screen_clusters(state, cluster, cluster, gains, trials.mapping, rng)
        for _ in range(2):
            other = pop_best(gains)
            # A smaller partner has its own turn.
            if other != NO_CLUSTER and 0 < n_members[cluster] <= n_members[other]:
                changes += _try_merge(state, trials, cluster, other, clusters, rng)
        if n_members[cluster] > 3 and not is_full(state.prior.clusters, n_members, 0):
            changes += _try_split(state, trials, cluster, clusters, rng)
    return changes


@kernel
def search_clusters(state: State, trials: Trials, order: Array, rng: Generator) -> int:
    """One round: reassign the networks in this order, then regroup. Returns how much changed.

    Before that, clusters are merged in any case while they are more than the prior allows.
    """
    _merge_down(state, trials, rng)
    changes = reassign_networks(state, trials, order, rng)
    if trials.regroups:
        changes += _regroup(state, trials, np.empty_like(state.blocks.cluster), rng)
    return changes
