"""Agglomerative clustering by the integrated classification likelihood, after Rebafka.

The ICL is the core's collapsed density under finite urns, so a merge's gain is a difference of two
evidences, and no separate formula.
"""

from math import exp, inf, log

import numpy as np
from numpy.random import Generator

from kernels.cluster_search import best_matching
from kernels.clusters import (
    cluster_slots,
    log_evidence,
    log_joint,
    place,
    shift,
    shift_mapped,
    spare,
    weigh_cluster,
    weigh_mapped,
)
from kernels.community_search import improve, settle, try_merges
from kernels.graphon import align
from kernels.jit import Array, jit, kernel
from kernels.jump import networks_of
from kernels.links import cell, weigh_links
from kernels.nodes import assign, fresh_slot, withdraw
from kernels.priors import census, log_group, log_open
from kernels.state import EDGES, GAPS, State
from kernels.trace import Trace, record
from kernels.variates import argmax, log_sum

FIRST = 1e10  # more than any gain


@kernel
def _parameters(s: State, c: int) -> tuple[Array, Array, Array]:
    """A cluster's occupied communities, their shares, and the posterior means of η."""
    b, beta = s.blocks, s.prior.edge
    k, nodes = census(b.sizes[c])
    used, shares, eta = np.empty(k, np.int64), np.empty(k), np.empty((k, k))
    i = 0
    for x in range(b.width[c]):
        if b.sizes[c, x]:
            used[i], shares[i] = x, b.sizes[c, x] / nodes
            i += 1
    for i in range(k):
        for j in range(k):
            block = b.counts[c][cell(s.graph.sides, used[i], used[j])]
            eta[i, j] = (beta.a + block[EDGES]) / (beta.a + beta.b + block[EDGES] + block[GAPS])
    return used, shares, eta


@kernel
def _match_by_graphons(s: State, source: int, target: int, mapping: Array) -> None:
    """Give each community the one that it overlaps most when the graphons are closest."""
    ours, our_shares, our_eta = _parameters(s, source)
    theirs, their_shares, their_eta = _parameters(s, target)
    overlap = np.zeros((len(ours), len(theirs)))
    align((our_shares, their_shares), (our_eta, their_eta), overlap)
    for i in range(len(ours)):
        mapping[ours[i]] = theirs[argmax(overlap[i], len(theirs))]


@jit
def _by_size(members: Array, one: int, other: int) -> tuple[int, int]:
    return (one, other) if members[one] < members[other] else (other, one)


@jit
def merge_gain(
    s: State, one: int, other: int, evidence: Array, mapping: Array, rng: Generator
) -> float:
    """The change in ICL, but for the term that depends only on the number of clusters."""
    members, urn = s.blocks.members, s.prior.clusters
    source, target = _by_size(members, one, other)
    sizes = log_group(urn, members[one]) + log_group(urn, members[other])
    tries = min(members[target], 2)  # Most pairs are of lone networks.
    gain = best_matching(s, source, target, tries, mapping, rng) - evidence[source]
    return float(gain + log_group(urn, members[one] + members[other]) - sizes)


@kernel
def _merge(s: State, source: int, target: int, vectors: Array, rng: Generator) -> None:
    """Merge under the better of two matchings, and refine the nodes."""
    b = s.blocks
    mapping, by_graphons = np.empty_like(s.scratch.mapping), np.empty_like(s.scratch.mapping)
    _match_by_graphons(s, source, target, by_graphons)
    if best_matching(s, source, target, 12, mapping, rng) < weigh_mapped(
        s, source, target, by_graphons
    ):
        mapping = by_graphons
    before, newcomers = b.members[target], networks_of(s, source, source)
    for network in newcomers:
        shift_mapped(s.graph, b, network, target, mapping)
    settle(s, newcomers, 2, False, rng)
    settle(s, newcomers, 2, True, rng)
    networks = networks_of(s, target, target)
    try_merges(s, networks, True, rng)
    # The whole cluster is refined each time it has grown by half, which keeps the total linear.
    if int(log(len(networks)) / log(1.5)) > int(log(before) / log(1.5)):
        improve(s, networks, True, vectors, rng)


@jit
def _priority(
    s: State, one: int, other: int, home: Array, evidence: Array, mapping: Array, rng: Generator
) -> float:
    """`home` has each network's home, and that home's size."""
    members = s.blocks.members
    if home[0, one] == home[0, other]:
        return FIRST + weigh_cluster(s, one, other) - evidence[one]
    if members[one] < home[1, one] or members[other] < home[1, other]:
        return -inf
    return merge_gain(s, one, other, evidence, mapping, rng)


@kernel
def agglomerate(
    s: State, home: Array, wanted: int, merges: Array, path: Array, rng: Generator
) -> tuple[Array, Array]:
    """Merge lone networks down to one cluster, the pair with the largest gain first.

    Networks with the same `home[0]` have matching labels already, and merge before any others.
    Fills `merges` with (cluster that ended, cluster that took it in) and `path` with the ICL after
    0, 1, … merges. Returns the labels at `wanted` clusters, or if that is 0 at the highest ICL.
    """
    b, n = s.blocks, len(s.blocks.cluster)
    mapping, vectors = np.empty_like(s.scratch.mapping), np.zeros((2, len(b.community)))
    gains, partner, evidence = np.full((n, n), -inf), np.zeros(n, np.int64), np.empty(n)
    for c in range(n):
        evidence[c] = log_evidence(s, c)
        for other in range(c):
            gains[c, other] = gains[other, c] = _priority(s, c, other, home, evidence, mapping, rng)
    for c in range(n):
        partner[c] = argmax(gains[c], n)
    path[0] = top = log_joint(s, True)
    cluster, community = b.cluster.copy(), b.community.copy()
    for step in range(n - 1):
        one = 0
        for c in range(n):
            one = c if gains[c, partner[c]] > gains[one, partner[one]] else one
        source, target = _by_size(b.members, one, partner[one])
        if home[0, source] == home[0, target]:
            for network in networks_of(s, source, source):
                shift(s.graph, b, network, target)
        else:
            _merge(s, source, target, vectors, rng)
        merges[step, 0], merges[step, 1] = source, target
        path[step + 1], evidence[target] = log_joint(s, True), log_evidence(s, target)
        if n - step - 1 == wanted or (wanted == 0 and path[step + 1] > top):
            top, cluster, community = path[step + 1], b.cluster.copy(), b.community.copy()
        for c in range(n):
            gains[c, source] = gains[source, c] = -inf
            if b.members[c] and c != target:
                gains[c, target] = gains[target, c] = _priority(
                    s, c, target, home, evidence, mapping, rng
                )
        for c in range(n):
            if c == target or partner[c] == source or partner[c] == target:
                partner[c] = argmax(gains[c], n)
            elif gains[c, target] > gains[c, partner[c]]:
                partner[c] = target
    return cluster, community


@kernel
def keep(s: State, trace: Trace) -> None:
    """Record the labels and their ICL as the one draw of a restart."""
    record(s, trace, 0, log_joint(s, True))


@jit
def _node_confidence(s: State, c: int, node: int) -> float:
    b, logs, current = s.blocks, s.scratch.logs, s.blocks.community[node]
    n = withdraw(s, c, node)
    fresh = fresh_slot(b, c, current)
    candidates = max(b.width[c], fresh + 1)
    groups, items = census(b.sizes[c])
    for x in range(candidates):
        logs[x] = s.prior.log_join[b.sizes[c, x]]
        logs[x] = log_open(s.prior.communities, groups, items) if x == fresh else logs[x]
        logs[x] += weigh_links(s, c, x, n, -inf)
    assign(s, c, node, current, n)
    return exp(logs[current] - log_sum(logs, candidates))


@kernel
def confidences(s: State, of_networks: Array, of_nodes: Array, rng: Generator) -> None:
    """Each label's probability given all others. A network meets a cluster as best matched."""
    b, own, urn = s.blocks, spare(s.blocks, 0), s.prior.clusters
    mapping, logs = np.empty_like(s.scratch.mapping), np.empty(cluster_slots(b) + 1)
    for network in range(len(b.cluster)):
        home = b.cluster[network]
        for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
            of_nodes[node] = _node_confidence(s, home, node)
        shift(s.graph, b, network, -1)
        for c in range(cluster_slots(b)):
            logs[c] = -inf
            if b.members[c]:
                fit = (
                    weigh_cluster(s, own, c)
                    if c == home
                    else best_matching(s, own, c, 4, mapping, rng)
                )
                logs[c] = fit + log(b.members[c] + urn.weight)
        clusters, others = census(b.members)
        logs[-1] = log_evidence(s, own) + log_open(urn, clusters, others)
        of_networks[network] = exp(logs[home if b.members[home] else -1] - log_sum(logs, len(logs)))
        place(b, network, home)
