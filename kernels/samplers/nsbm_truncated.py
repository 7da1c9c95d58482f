"""The four samplers of Josephs, Amini, Paez and Lin, on truncated stick-breaking priors."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import padded
from kernels.jit import Array, by_reference, exp, inline, jit, kernel, log, u
from kernels.moves.node_gibbs import assign_and_follow, draw_community
from kernels.sbm.block_parameters import (
    Eta,
    block_log_likelihood,
    draw_block,
    node_log_likelihoods,
    set_baseline,
    shift_baseline,
)
from kernels.sbm.cluster_counts import NO_CLUSTER, move_network, network_slot, place_tallied, tally
from kernels.sbm.density import log_blocks_predictive, log_joint
from kernels.sbm.draws import record
from kernels.sbm.envelope import set_envelope
from kernels.sbm.likelihood import read
from kernels.sbm.node_counts import move_node, new_community, withdraw
from kernels.sbm.state import State
from kernels.trace import Trace
from kernels.variates import argmax, draw_from_logs, draw_index, draw_sticks

G, CG, BG, IBG = range(4)


@by_reference
class Sticks(NamedTuple):
    log_pi: Array  # by cluster
    log_w: Array  # cluster × community
    w: Array
    log_fit: Array  # by cluster: log π + log p(the network at hand and its labels)
    cluster_weights: Array  # scratch, as are the next three
    log_weights: Array  # cluster × community
    unused_w: Array  # by community: its w if it is empty
    factors: Array


def make_sticks(clusters: int, communities: int) -> Sticks:
    log_pi, log_fit, cluster_weights = np.zeros((3, clusters))
    log_w, w = np.zeros((2, clusters, communities))
    log_weights = np.zeros((clusters, padded(communities)))
    return Sticks(
        log_pi, log_w, w, log_fit, cluster_weights, log_weights, *np.zeros((2, communities))
    )


@jit
def _draw_parameters(
    state: State, eta: Eta, sticks: Sticks, collapsed: bool, rng: Generator
) -> None:
    clusters, k = sticks.log_w.shape
    prior = state.prior
    draw_sticks(state.blocks.n_members, prior.clusters.concentration[0], sticks.log_pi, rng)
    for cluster in range(clusters):
        draw_sticks(
            state.blocks.sizes[cluster],
            prior.communities.concentration[0],
            sticks.log_w[cluster],
            rng,
        )
        for x in range(k):
            sticks.w[cluster, x] = exp(sticks.log_w[cluster, x])
            if not collapsed:
                for y in range(x, k):
                    draw_block(state, eta, cluster, x, y, rng)


@jit
def _log_likelihood_given(state: State, eta: Eta, cluster: int) -> float:
    """Of the network in `network_slot`, given a cluster's η."""
    blocks = state.blocks
    tallied = network_slot(state.blocks)
    total = 0.0
    for x in range(blocks.width[tallied]):
        if blocks.sizes[tallied, x]:
            for y in range(blocks.width[tallied]):
                block = read(state.likelihood, blocks.statistics[tallied, x, y])
                total += block_log_likelihood(state, eta, cluster, x, y, block)
    return total


@jit
def _fit_clusters(state: State, eta: Eta, sticks: Sticks, collapsed: bool) -> None:
    """Fill `log_fit` for the network in `network_slot`."""
    blocks = state.blocks
    tallied = network_slot(state.blocks)
    of_empty = inf  # All empty clusters give the same collapsed likelihood.
    for cluster in range(len(sticks.log_fit)):
        if not collapsed:
            total = _log_likelihood_given(state, eta, cluster)
        elif blocks.n_members[cluster]:
            total = log_blocks_predictive(state, tallied, cluster)
        else:
            total = of_empty = (
                log_blocks_predictive(state, tallied, cluster) if of_empty == inf else of_empty
            )
        for x in range(blocks.width[tallied]):
            if blocks.sizes[tallied, x]:
                total += blocks.sizes[tallied, x] * sticks.log_w[cluster, x]
        sticks.log_fit[cluster] = sticks.log_pi[cluster] + total


@jit
def _update_cluster(
    state: State, eta: Eta, sticks: Sticks, network: int, collapsed: bool, rng: Generator
) -> None:
    move_network(state, network, NO_CLUSTER)
    _fit_clusters(state, eta, sticks, collapsed)
    cluster = draw_from_logs(sticks.log_fit, sticks.cluster_weights, len(sticks.log_fit), rng)
    place_tallied(state, network, cluster)


@jit
def _update_nodes_given(
    state: State, eta: Eta, sticks: Sticks, network: int, rng: Generator
) -> None:
    """`g`: each node given its cluster's η and sticks."""
    blocks = state.blocks
    logs = state.scratch.log_weights
    k = sticks.log_w.shape[1]
    cluster = blocks.cluster[network]
    set_baseline(state, eta, cluster, network, k)
    for x in range(k):
        eta.baseline[cluster, x] += sticks.log_w[cluster, x]
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        node_log_likelihoods(state, eta, cluster, node, blocks.width[cluster], k, logs)
        x = draw_from_logs(logs, state.scratch.weights, k, rng)
        if x != blocks.community[node]:
            shift_baseline(eta, cluster, blocks.community[node], x, k)
            move_node(state, node, x)


@jit
def _update_nodes_collapsed(state: State, sticks: Sticks, network: int, rng: Generator) -> None:
    """`cg`: each node given the sticks. The empty communities are scored once, as one."""
    blocks = state.blocks
    log_priors = state.scratch.log_priors
    k = sticks.log_w.shape[1]
    cluster = blocks.cluster[network]
    sizes = blocks.sizes[cluster]
    stale = True
    new = 0
    candidates = 0
    unused = 0.0
    set_envelope(state, network)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        current = blocks.community[node]
        withdraw(state, cluster, node)
        if stale or sizes[current] == 0:
            new = new_community(state, cluster, current)
            unused = 0.0
            candidates = min(k, max(blocks.width[cluster], new + 1))
            for x in range(k):
                log_priors[x] = sticks.log_w[cluster, x] if sizes[x] else -inf
                sticks.unused_w[x] = 0.0 if sizes[x] else sticks.w[cluster, x]
                unused += sticks.unused_w[x]
            log_priors[new] = log(unused)
        x = draw_community(state, cluster, node, candidates, greedy=False, rng=rng)
        stale = x == new or sizes[current] == 0
        if x == new:
            x = draw_index(sticks.unused_w, k, rng.random() * unused)
        assign_and_follow(state, cluster, node, x)


@inline
def _mix(logs: Array, factors: Array, top: float, total: Array) -> None:
    """total += factors · exp(logs − top), but for terms below rounding."""
    for x in range(len(factors)):  # `logs` is padded.
        if logs[u(x)] > top - 37.0:
            total[u(x)] += factors[u(x)] * exp(logs[u(x)] - top)


@jit
def _update_nodes_blocked(
    state: State, eta: Eta, sticks: Sticks, network: int, exact: bool, rng: Generator
) -> None:
    """Each node with its cluster summed out: over the whole network (`bg`) or locally (`ibg`)."""
    blocks = state.blocks
    weights = state.scratch.weights
    factors = sticks.factors
    clusters, k = sticks.log_w.shape
    tally(state, network)
    _fit_clusters(state, eta, sticks, collapsed=False)
    for cluster in range(clusters):
        set_baseline(state, eta, cluster, network, k)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        current = blocks.community[node]
        width = blocks.width[blocks.cluster[network]]
        top = -inf
        weights[:] = 0.0
        for cluster in range(clusters):
            logs = sticks.log_weights[u(cluster)]
            log_w = sticks.log_w[u(cluster)]
            node_log_likelihoods(state, eta, cluster, node, width, k, logs)
            if exact:
                rest = sticks.log_fit[cluster] - logs[current] - log_w[current]
                for x in range(k):
                    logs[u(x)] += rest + log_w[u(x)]
                top = max(top, logs[argmax(logs, k)])
            else:
                pi = exp(sticks.log_pi[cluster])
                w = sticks.w[u(cluster)]
                for x in range(k):
                    factors[u(x)] = pi * w[u(x)]
                _mix(logs, factors, logs[argmax(logs, k)], weights)
        if exact:
            factors[:] = 1.0
            for cluster in range(clusters):
                _mix(sticks.log_weights[cluster], factors, top, weights)
        mass = 0.0
        for x in range(k):
            mass += weights[u(x)]
        x = draw_index(weights, k, rng.random() * mass) if mass > 0 else current
        if x != current:
            for cluster in range(clusters):
                sticks.log_fit[cluster] = sticks.log_weights[cluster, x]
                shift_baseline(eta, cluster, current, x, k)
            move_node(state, node, x)


@kernel
def advance(
    state: State, eta: Eta, sticks: Sticks, sampler: int, thin: int, trace: Trace, rng: Generator
) -> None:
    clusters, k = sticks.log_w.shape
    collapsed = sampler == CG
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            _draw_parameters(state, eta, sticks, collapsed, rng)
            for network in range(len(state.blocks.cluster)):
                if sampler == G:
                    _update_nodes_given(state, eta, sticks, network, rng)
                elif sampler == CG:
                    _update_nodes_collapsed(state, sticks, network, rng)
                elif sampler == BG:
                    _update_nodes_blocked(state, eta, sticks, network, exact=True, rng=rng)
                _update_cluster(state, eta, sticks, network, collapsed, rng)
                if sampler == IBG:
                    _update_nodes_blocked(state, eta, sticks, network, exact=False, rng=rng)
        most = record(state, trace, draw, log_joint(state, nested=True))
        trace.at_cap[draw] = most == k or trace.n_clusters[draw] == clusters
