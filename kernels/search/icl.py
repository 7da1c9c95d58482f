"""Agglomerative clustering by the integrated classification likelihood, after Rebafka.

The ICL is the collapsed density under Dirichlet priors on the groups in use, so a merge's gain is a
difference of two evidences, and no separate formula.
"""

from math import inf

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, allocating, exp, jit, kernel, log
from kernels.moves.node_gibbs import fill_log_priors
from kernels.partition_priors import (
    count_groups,
    join_weight,
    log_opening_weight,
    log_size_gain_if_merged,
)
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    cluster_slots,
    move_network,
    move_renamed,
    network_slot,
    networks_in,
    place_tallied,
)
from kernels.sbm.density import log_evidence, log_gain_if_joined, log_gain_if_matched, log_joint
from kernels.sbm.draws import record
from kernels.sbm.graph import block_index
from kernels.sbm.likelihood import read
from kernels.sbm.node_counts import assign, log_node_predictive, withdraw
from kernels.sbm.state import State
from kernels.search.communities import sweep_and_score, try_merges, try_splits
from kernels.search.graphon import align
from kernels.search.placement import best_matching
from kernels.trace import Trace
from kernels.variates import argmax, log_sum

FIRST = 1e10  # more than any gain


@allocating
def _graphon(state: State, cluster: int) -> tuple[Array, Array, Array]:
    """A cluster's occupied communities, their shares, and the posterior means of η."""
    blocks = state.blocks
    k, nodes = count_groups(blocks.sizes[cluster], 0, 1)
    used = np.empty(k, np.int64)
    shares = np.empty(k)
    eta = np.empty((k, k))
    i = 0
    for x in range(blocks.width[cluster]):
        if blocks.sizes[cluster, x]:
            used[i], shares[i] = x, blocks.sizes[cluster, x] / nodes
            i += 1
    for i in range(k):
        for j in range(k):
            block = blocks.statistics[cluster][block_index(state.graph, used[i], used[j])]
            eta[i, j] = state.likelihood.mean_density(read(state.likelihood, block))
    return used, shares, eta


@allocating
def _match_by_graphons(state: State, source: int, target: int, mapping: Array) -> None:
    """Give each community the one that it overlaps most when the graphons are closest."""
    ours, our_shares, our_eta = _graphon(state, source)
    theirs, their_shares, their_eta = _graphon(state, target)
    overlap = np.zeros((len(ours), len(theirs)))
    align((our_shares, their_shares), (our_eta, their_eta), overlap)
    for i in range(len(ours)):
        mapping[ours[i]] = theirs[argmax(overlap[i], len(theirs))]


@jit
def _smaller_first(n_members: Array, one: int, other: int) -> tuple[int, int]:
    return (one, other) if n_members[one] < n_members[other] else (other, one)


@jit
def merge_gain(
    state: State, one: int, other: int, evidence: Array, mapping: Array, rng: Generator
) -> float:
    """The change in ICL, but for the term that depends only on the number of clusters."""
    n_members = state.blocks.n_members
    source, target = _smaller_first(n_members, one, other)
    tries = min(n_members[target], 2)  # Most pairs are of lone networks.
    gain = best_matching(state, source, target, tries, mapping, rng) - evidence[source]
    return float(
        gain + log_size_gain_if_merged(state.prior.clusters, n_members[one], n_members[other])
    )


@jit
def _merge(
    state: State,
    source: int,
    target: int,
    by_graphons: Array,
    mapping: Array,
    vectors: Array,
    rng: Generator,
) -> None:
    """Merge under the better of two matchings, and refine the nodes."""
    gain = best_matching(state, source, target, 12, mapping, rng)
    # Graphons know nothing of sides, and join communities without regard to their degrees.
    comparable = state.graph.sides == 1 and not state.likelihood.has_degrees()
    if comparable and gain < log_gain_if_matched(state, source, target, by_graphons):
        mapping = by_graphons
    before = state.blocks.n_members[target]
    newcomers = networks_in(state, source, source)
    for network in newcomers:
        move_renamed(state, network, target, mapping)
    for greedy in (False, True):
        sweep_and_score(state, newcomers, 2, greedy, rng)
    networks = networks_in(state, target, target)
    try_merges(state, networks, greedy=True, rng=rng)
    # The whole cluster is refined each time it has grown by half, which keeps the total linear.
    if int(log(len(networks)) / log(1.5)) > int(log(before) / log(1.5)):
        sweep_and_score(state, networks, 1, greedy=True, rng=rng)
        try_splits(state, networks, greedy=True, vectors=vectors, rng=rng)
        sweep_and_score(state, networks, 2, greedy=True, rng=rng)
        try_merges(state, networks, greedy=True, rng=rng)
        sweep_and_score(state, networks, 1, greedy=True, rng=rng)


@jit
def _priority(
    state: State, one: int, other: int, home: Array, evidence: Array, mapping: Array, rng: Generator
) -> float:
    """`home` has each network's home, and that home's size."""
    n_members = state.blocks.n_members
    if home[0, one] == home[0, other]:
        return FIRST + log_gain_if_joined(state, one, other) - evidence[one]
    if n_members[one] < home[1, one] or n_members[other] < home[1, other]:
        return -inf
    return merge_gain(state, one, other, evidence, mapping, rng)


@kernel
def agglomerate(
    state: State, home: Array, wanted: int, merges: Array, path: Array, rng: Generator
) -> tuple[Array, Array]:
    """Merge lone networks down to one cluster, the pair with the largest gain first.

    Networks with the same `home[0]` have matching labels already, and merge before any others.
    Fills `merges` with (cluster that ended, cluster that took it in) and `path` with the ICL after
    0, 1, … merges. Returns the labels at `wanted` clusters, or if that is 0 at the highest ICL.
    """
    blocks = state.blocks
    n = len(state.blocks.cluster)
    mapping = np.empty_like(state.scratch.mapping)
    by_graphons = np.empty_like(state.scratch.mapping)
    vectors = np.zeros((2, len(blocks.community)))
    gains = np.full((n, n), -inf)
    partner = np.zeros(n, np.int64)
    evidence = np.empty(n)
    for one in range(n):
        evidence[one] = log_evidence(state, one)
        for other in range(one):
            gains[one, other] = gains[other, one] = _priority(
                state, one, other, home, evidence, mapping, rng
            )
    for one in range(n):
        partner[one] = argmax(gains[one], n)
    path[0] = top = log_joint(state, nested=True)
    cluster = blocks.cluster.copy()
    community = blocks.community.copy()
    for step in range(n - 1):
        one = 0
        for other in range(n):
            one = other if gains[other, partner[other]] > gains[one, partner[one]] else one
        source, target = _smaller_first(blocks.n_members, one, partner[one])
        if home[0, source] == home[0, target]:
            for network in networks_in(state, source, source):
                move_network(state, network, target)
        else:
            _match_by_graphons(state, source, target, by_graphons)
            _merge(state, source, target, by_graphons, mapping, vectors, rng)
        merges[step, 0] = source
        merges[step, 1] = target
        path[step + 1] = log_joint(state, nested=True)
        evidence[target] = log_evidence(state, target)
        if n - step - 1 == wanted or (wanted == 0 and path[step + 1] > top):
            top = path[step + 1]
            cluster = blocks.cluster.copy()
            community = blocks.community.copy()
        for other in range(n):
            gains[other, source] = gains[source, other] = -inf
            if blocks.n_members[other] and other != target:
                gain = _priority(state, other, target, home, evidence, mapping, rng)
                gains[other, target] = gains[target, other] = gain
        for other in range(n):
            if other == target or partner[other] == source or partner[other] == target:
                partner[other] = argmax(gains[other], n)
            elif gains[other, target] > gains[other, partner[other]]:
                partner[other] = target
    return cluster, community


@kernel
def record_restart(state: State, trace: Trace) -> None:
    """Record the labels and their ICL as the one draw of a restart."""
    record(state, trace, 0, log_joint(state, nested=True))


@jit
def _node_confidence(state: State, cluster: int, node: int) -> float:
    logs = state.scratch.log_priors
    current = state.blocks.community[node]
    withdraw(state, cluster, node)
    candidates = fill_log_priors(state, cluster, node)
    for x in range(candidates):
        if logs[x] > -inf:
            logs[x] += log_node_predictive(state, cluster, node, x)
    assign(state, cluster, node, current)
    return exp(logs[current] - log_sum(logs, candidates))


@kernel
def confidences(
    state: State, is_cut: bool, of_networks: Array, of_nodes: Array, rng: Generator
) -> None:
    """Each label's probability given all others. A network meets a cluster as best matched.

    If the tree `is_cut` at a number of clusters, no network can open one, or close its own.
    """
    blocks = state.blocks
    tallied = network_slot(state.blocks)
    prior = state.prior.clusters
    mapping = np.empty_like(state.scratch.mapping)
    logs = np.empty(cluster_slots(blocks) + 1)
    for network in range(len(blocks.cluster)):
        home = blocks.cluster[network]
        for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
            of_nodes[node] = _node_confidence(state, home, node)
        move_network(state, network, NO_CLUSTER)
        for cluster in range(cluster_slots(blocks)):
            logs[cluster] = log(join_weight(prior, blocks.n_members[cluster]))
            if cluster == home:
                logs[cluster] += log_gain_if_joined(state, tallied, cluster)
            elif blocks.n_members[cluster]:
                logs[cluster] += best_matching(state, tallied, cluster, 4, mapping, rng)
        logs[-1] = log_evidence(state, tallied) + log_opening_weight(prior, blocks.n_members, 0)
        if not is_cut:
            here = home if blocks.n_members[home] else -1
            of_networks[network] = exp(logs[here] - log_sum(logs, len(logs)))
        elif blocks.n_members[home]:
            of_networks[network] = exp(logs[home] - log_sum(logs, len(logs) - 1))
        else:
            of_networks[network] = 1.0
        place_tallied(state, network, home)
