"""A greedy search for each network's cluster. Scores are those of `communities`."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, by_reference, jit, kernel
from kernels.moves.matching import rank_by_size, swap
from kernels.moves.node_given_parameters import scan_network
from kernels.partition_priors import (
    count_groups,
    is_full,
    log_allocation_weight,
)
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    move_network,
    move_renamed,
    network_slot,
    vacant_cluster,
)
from kernels.sbm.density import log_evidence, log_gain_if_matched
from kernels.sbm.graph import side_of
from kernels.sbm.parameters import Parameters, draw_all_parameters, make_parameters
from kernels.sbm.state import SPARE_CLUSTERS, State
from kernels.search.communities import sweep_and_score
from kernels.search.placement import (
    best_matching,
    copy_labels,
    pop_best,
    screen_clusters,
    set_labels,
)
from kernels.variates import below

SHORTLIST = 3  # clusters that get a trial fit, of all that were screened
SCANS = 3  # under one draw of η
# Nats a node by which a cluster may lie behind the best, and still get more than three trials.
CLOSE = 0.5
# The same for any further trial of a brief offer. On social networks that keeps nine in ten of the
# moves that a full offer finds, for under half of its trials.
CLOSER = 0.25
SWAPPED = 7  # of a cluster's largest communities
SWAP_PASSES = 20  # a bound only: sorting so few communities takes fewer
FROM_ALONE, FROM_PRESENT = 0, 1  # a trial's first labels; later trials start from random ones


@by_reference
class Trials(NamedTuple):
    alone: Array  # by node: its label when its network was fitted by itself
    may_change_cluster: bool  # If not, all networks join cluster 0.
    regroups: bool  # whether whole clusters are then split and merged
    tries: int  # fits from random labels, for a cluster that comes close
    are_brief: bool  # whether a network that has a cluster gets only the likeliest trials
    parameters: Parameters  # scratch, as is the rest
    present: Array  # by node: its label before the trials
    best: Array
    mapping: Array
    gains: Array  # by cluster


def make_trials(
    state: State,
    alone: Array,
    *,
    may_change_cluster: bool,
    regroups: bool,
    tries: int,
    are_brief: bool = False,
) -> Trials:
    return Trials(
        alone.astype(np.int64),
        may_change_cluster,
        regroups and may_change_cluster,
        tries,
        are_brief,
        make_parameters(state),
        present=np.empty(len(alone), np.int64),
        best=np.empty(len(alone), np.int64),
        mapping=np.empty_like(state.scratch.mapping),
        gains=np.empty(len(state.blocks.n_members) - SPARE_CLUSTERS),
    )


@jit
def _swap_uphill(state: State, source: int, target: int, mapping: Array, rng: Generator) -> bool:
    """Swap pairs of the source's labels while that gains. Returns whether it clearly did."""
    ranked = state.scratch.ranked
    renaming = mapping[: state.blocks.width[source]]
    k = min(rank_by_size(state, target, 0.0, rng), SWAPPED * state.graph.sides)
    for x in range(len(renaming)):
        renaming[x] = x
    first = top = log_gain_if_matched(state, source, target, mapping)
    for _ in range(SWAP_PASSES):
        before = top
        for i in range(k):
            for j in range(i):
                if side_of(state.graph, ranked[i]) != side_of(state.graph, ranked[j]):
                    continue
                swap(renaming, ranked[i], ranked[j])
                gain = log_gain_if_matched(state, source, target, mapping)
                if gain > top + 1e-6:
                    top = gain
                else:
                    swap(renaming, ranked[i], ranked[j])
        if top == before:
            break
    return top > first + 1.0


@jit
def _scatter(state: State, network: int, cluster: int, rng: Generator) -> None:
    """Put a network into a cluster with random labels, in that cluster's proportions."""
    graph = state.graph
    sizes = state.blocks.sizes[cluster, : state.blocks.width[cluster]]
    totals = count_groups(sizes, 0, graph.sides)[1], count_groups(sizes, 1, graph.sides)[1]
    for node in range(graph.starts[network], graph.starts[network + 1]):
        x = graph.side[node]
        mass = rng.random() * totals[x]
        while totals[graph.side[node]] and mass >= sizes[x]:
            mass = mass - sizes[x]
            x = x + graph.sides
        state.scratch.proposed_community[node] = x
    set_labels(state, network, state.scratch.proposed_community, cluster)


@jit
def _score_without(state: State, cluster: int) -> float:
    """What to subtract from a cluster's score with one more network, for that network's own."""
    return log_evidence(state, cluster) - log_allocation_weight(
        state.prior.clusters, state.blocks.n_members, cluster
    )


@jit
def _trial_fit(
    state: State, trials: Trials, only: Array, cluster: int, trial: int, rng: Generator
) -> float:
    """Fit the network only[0] to a cluster, from the labels of this trial, and return its score.

    The network is in no cluster before and after, and ends with the labels that it was fitted.
    """
    network = only[0]
    tallied = network_slot(state.blocks)
    before = _score_without(state, cluster)
    mapping = trials.mapping
    at_random = trial > FROM_PRESENT
    if at_random:
        _scatter(state, network, cluster, rng)
    else:
        set_labels(
            state, network, trials.alone if trial == FROM_ALONE else trials.present, NO_CLUSTER
        )
        best_matching(state, tallied, cluster, 4, mapping, rng)
        move_renamed(state, network, cluster, mapping)
    score = -inf
    for turn in range(3):  # A fit tends to find the right communities under the wrong names.
        for _ in range(3 if at_random and turn == 0 else 1):
            draw_all_parameters(state, trials.parameters, cluster, rng)
            for _ in range(SCANS):
                scan_network(state, trials.parameters, network, rng)
        score = sweep_and_score(state, only, 1, greedy=False, rng=rng) - before
        move_network(state, network, NO_CLUSTER)
        if turn == 2 or not _swap_uphill(state, tallied, cluster, mapping, rng):
            break
        move_renamed(state, network, cluster, mapping)
    return score


@jit
def _candidate(state: State, trials: Trials, turn: int, home: int) -> int:
    """The network's own cluster, then a new one, then those that the screening liked best."""
    if not trials.may_change_cluster:
        return 0 if turn == 0 else NO_CLUSTER
    if turn == 1:
        full = is_full(state.prior.clusters, state.blocks.n_members, 0)
        return NO_CLUSTER if full else vacant_cluster(state.blocks)
    return home if turn == 0 else pop_best(trials.gains)


@jit
def _trials_in(
    state: State, trials: Trials, cluster: int, home: int, rng: Generator
) -> tuple[int, int]:
    """Their range. A network seldom gains in its own cluster, where a brief offer has just one."""
    if state.blocks.n_members[cluster] == 0:
        return FROM_ALONE, FROM_ALONE + 1
    if trials.are_brief and cluster == home:
        trial = below(2 + trials.tries, rng)
        return trial, trial + 1
    return FROM_ALONE, 2 + trials.tries


@jit
def _reassign(state: State, trials: Trials, only: Array, rng: Generator) -> bool:
    """Of the network only[0]."""
    blocks = state.blocks
    network = only[0]
    present = trials.present
    kept = trials.best
    home = best = blocks.cluster[network]
    top = -inf
    size = state.graph.starts[network + 1] - state.graph.starts[network]
    if home != NO_CLUSTER:
        top = sweep_and_score(state, only, 1, greedy=False, rng=rng)
        move_network(state, network, NO_CLUSTER)
        top -= _score_without(state, home)
    copy_labels(state, network, present)
    copy_labels(state, network, kept)
    set_labels(state, network, present if below(2, rng) else trials.alone, NO_CLUSTER)
    screen_clusters(state, network_slot(blocks), home, trials.gains, trials.mapping, rng)
    is_brief = trials.are_brief and home != NO_CLUSTER
    for turn in range(2 + SHORTLIST):
        cluster = _candidate(state, trials, turn, home)
        if cluster == NO_CLUSTER:
            continue
        nearest = -inf
        first, stop = _trials_in(state, trials, cluster, home, rng)
        for trial in range(first, stop):
            if trial == FROM_PRESENT and home == NO_CLUSTER:
                continue
            score = _trial_fit(state, trials, only, cluster, trial, rng)
            nearest = max(nearest, score)
            if score > top:
                best = cluster
                top = score
                copy_labels(state, network, kept)
            behind = (top - nearest) / size
            if (is_brief and behind > CLOSER) or (trial > FROM_PRESENT and behind > CLOSE):
                break
        if is_brief and turn > 1 and top - nearest > CLOSER * size:  # The rest ranked lower still.
            break
    moved = home == NO_CLUSTER or (
        best != home and blocks.n_members[best] + blocks.n_members[home] > 0
    )
    set_labels(state, network, kept, best)
    return bool(moved)


@jit
def reassign_networks(state: State, trials: Trials, order: Array, rng: Generator) -> int:
    """Give each the best cluster and labels that a few fits find. Returns how many moved."""
    moved = 0
    for i in range(len(order)):
        moved += _reassign(state, trials, order[i : i + 1], rng)
    return moved


@kernel
def score_placements(
    state: State, trials: Trials, networks: Array, scores: Array, rng: Generator
) -> None:
    """For networks that are in no cluster: the best score in each, and last in a new one."""
    for i in range(len(networks)):
        for cluster in range(scores.shape[1]):
            scores[i, cluster] = -inf
            for trial in range(2 + trials.tries if state.blocks.n_members[cluster] else 1):
                if trial != FROM_PRESENT:
                    score = _trial_fit(state, trials, networks[i : i + 1], cluster, trial, rng)
                    scores[i, cluster] = max(scores[i, cluster], score)
