"""The four samplers of Josephs, Amini, Paez and Lin, on truncated stick-breaking priors."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.clusters import log_joint, place, shift, spare, tally, weigh_blocks
from kernels.given import Eta, block_likelihood, draw_eta, focus, node_likelihoods, refocus
from kernels.jit import Array, inline, jit, kernel, u
from kernels.nodes import assign, draw_community, fresh_slot, move, withdraw
from kernels.state import EDGES, GAPS, State
from kernels.trace import Trace, record
from kernels.variates import argmax, draw_from_logs, draw_index, draw_sticks

G, CG, BG, IBG = range(4)


class Sticks(NamedTuple):
    log_pi: Array  # by cluster
    log_w: Array  # cluster × community
    w: Array
    fit: Array  # by cluster: log π + log p(the network at hand and its labels)
    weights: Array  # scratch, by cluster
    logs: Array  # scratch, cluster × community


def make_sticks(clusters: int, communities: int) -> Sticks:
    row, grid = np.zeros(clusters), np.zeros((clusters, communities))
    return Sticks(row, grid, grid.copy(), row.copy(), row.copy(), grid.copy())


@jit
def draw_parameters(s: State, eta: Eta, sticks: Sticks, collapsed: bool, rng: Generator) -> None:
    clusters, k = sticks.log_w.shape
    draw_sticks(s.blocks.members, s.prior.clusters.weight, sticks.log_pi, rng)
    for c in range(clusters):
        draw_sticks(s.blocks.sizes[c], s.prior.communities.weight, sticks.log_w[c], rng)
        for x in range(k):
            sticks.w[c, x] = exp(sticks.log_w[c, x])
        if not collapsed:
            draw_eta(s, eta, c, k, rng)


@jit
def fit_clusters(s: State, eta: Eta, sticks: Sticks, collapsed: bool) -> None:
    """Fill `sticks.fit` for the network that is tallied in spare slot 0."""
    b, own = s.blocks, spare(s.blocks, 0)
    vacant = inf  # All empty clusters give the same collapsed likelihood.
    for c in range(len(sticks.fit)):
        total = 0.0
        if collapsed:
            total = vacant if vacant < inf and b.members[c] == 0 else weigh_blocks(s, own, c)
            vacant = vacant if b.members[c] else total
        for x in range(b.width[own]):
            if b.sizes[own, x]:
                total += b.sizes[own, x] * sticks.log_w[c, x]
                for y in range(0 if collapsed else b.width[own]):
                    block = b.counts[own, x, y]
                    total += block_likelihood(
                        eta, s.graph.sides, c, x, y, block[EDGES], block[GAPS]
                    )
        sticks.fit[c] = sticks.log_pi[c] + total


@jit
def update_cluster(
    s: State, eta: Eta, sticks: Sticks, network: int, collapsed: bool, rng: Generator
) -> None:
    shift(s.graph, s.blocks, network, -1)
    fit_clusters(s, eta, sticks, collapsed)
    place(s.blocks, network, draw_from_logs(sticks.fit, sticks.weights, len(sticks.fit), rng))


@jit
def update_nodes_given(s: State, eta: Eta, sticks: Sticks, network: int, rng: Generator) -> None:
    """`g`: each node given its cluster's η and sticks."""
    b, logs, k = s.blocks, s.scratch.logs, sticks.log_w.shape[1]
    c = b.cluster[network]
    focus(s, eta, c, network, k)
    for x in range(k):
        eta.base[c, x] += sticks.log_w[c, x]
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        node_likelihoods(s, eta, c, node, b.width[c], k, logs)
        x = draw_from_logs(logs, s.scratch.weights, k, rng)
        if x != b.community[node]:
            refocus(eta, c, b.community[node], x, k)
            move(s, node, x)


@jit
def update_nodes_collapsed(s: State, sticks: Sticks, network: int, rng: Generator) -> None:
    """`cg`: each node given the sticks. The empty communities are weighed once, as one."""
    b, prior, k = s.blocks, s.scratch.prior, sticks.log_w.shape[1]
    c = b.cluster[network]
    unused, stale = sticks.logs[0], True
    fresh, candidates, mass = 0, 0, 0.0
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        current = b.community[node]
        n = withdraw(s, c, node)
        if stale or b.sizes[c, current] == 0:
            fresh, mass = fresh_slot(b, c, current), 0.0
            candidates = min(k, max(b.width[c], fresh + 1))
            for x in range(k):
                prior[x] = sticks.log_w[c, x] if b.sizes[c, x] else -inf
                unused[x] = 0.0 if b.sizes[c, x] else sticks.w[c, x]
                mass += unused[x]
            prior[fresh] = log(mass)
        x = draw_community(s, c, n, current, candidates, False, rng)[0]
        stale = x == fresh or b.sizes[c, current] == 0
        if x == fresh:
            x = draw_index(unused, k, rng.random() * mass)
        assign(s, c, node, x, n)


@inline
def _mix(logs: Array, times: Array, top: float, total: Array) -> None:
    """total += times · exp(logs − top), but for terms below rounding."""
    for x in range(len(logs)):
        if logs[u(x)] > top - 37.0:
            total[u(x)] += times[u(x)] * exp(logs[u(x)] - top)


@jit
def update_nodes_blocked(
    s: State, eta: Eta, sticks: Sticks, network: int, exact: bool, rng: Generator
) -> None:
    """Each node with its cluster summed out: over the whole network (`bg`) or locally (`ibg`)."""
    b, total, factors = s.blocks, s.scratch.weights, s.scratch.prior
    clusters, k = sticks.log_w.shape
    tally(s.graph, b, network, spare(b, 0))
    fit_clusters(s, eta, sticks, False)
    for c in range(clusters):
        focus(s, eta, c, network, k)
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        current, top = b.community[node], -inf
        total[:] = 0.0
        for c in range(clusters):
            logs = sticks.logs[c]
            node_likelihoods(s, eta, c, node, b.width[b.cluster[network]], k, logs)
            if exact:
                rest = sticks.fit[c] - logs[current] - sticks.log_w[c, current]
                for x in range(k):
                    logs[u(x)] += rest + sticks.log_w[c, u(x)]
                top = max(top, logs[argmax(logs, k)])
            else:
                pi = exp(sticks.log_pi[c])
                for x in range(k):
                    factors[u(x)] = pi * sticks.w[c, u(x)]
                _mix(logs, factors, logs[argmax(logs, k)], total)
        if exact:
            factors[:] = 1.0
            for c in range(clusters):
                _mix(sticks.logs[c], factors, top, total)
        mass = 0.0
        for x in range(k):
            mass += total[u(x)]
        x = draw_index(total, k, rng.random() * mass) if mass > 0 else current
        if x != current:
            for c in range(clusters):
                sticks.fit[c] = sticks.logs[c, x]
                refocus(eta, c, current, x, k)
            move(s, node, x)


@kernel
def advance(
    s: State, eta: Eta, sticks: Sticks, sampler: int, thin: int, trace: Trace, rng: Generator
) -> None:
    clusters, k = sticks.log_w.shape
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            draw_parameters(s, eta, sticks, sampler == CG, rng)
            for network in range(len(s.blocks.cluster)):
                if sampler == G:
                    update_nodes_given(s, eta, sticks, network, rng)
                elif sampler == CG:
                    update_nodes_collapsed(s, sticks, network, rng)
                elif sampler == BG:
                    update_nodes_blocked(s, eta, sticks, network, True, rng)
                update_cluster(s, eta, sticks, network, sampler == CG, rng)
                if sampler == IBG:
                    update_nodes_blocked(s, eta, sticks, network, False, rng)
        most = record(s, trace, draw, log_joint(s, True))
        trace.at_cap[draw] = most == k or trace.n_clusters[draw] == clusters
