"""A sweep of one cluster's nodes, given η and the covariates' centres ξ, with no truncation.

The parameters are drawn first, from their posterior, and may be forgotten afterwards. A new
community's are integrated out when it is scored and drawn once it is chosen (Neal's algorithm 2).
Drawing them first, from the prior, would also have to reuse a lone node's own to be exact.
"""

from math import inf, isnan, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, by_reference, jit, u
from kernels.partition_priors import count_groups, opening_weight
from kernels.sbm.block_parameters import (
    Eta,
    draw_block,
    make_eta,
    node_log_likelihoods,
    set_baseline,
    shift_baseline,
)
from kernels.sbm.covariates import (
    Covariates,
    centre_posterior,
    is_silent,
    noise_variance,
    smoothing,
)
from kernels.sbm.graph import degree, opposite, side_of
from kernels.sbm.likelihood import nothing
from kernels.sbm.links import node_link, node_loop
from kernels.sbm.node_counts import log_degree_predictive, move_node, vacant_slot
from kernels.sbm.state import State
from kernels.variates import draw_from_logs, log_gamma_variate, log_sum


@by_reference
class Parameters(NamedTuple):
    eta: Eta
    centres: Array  # row × community: a numeric column's mean, or a category's log probability


def make_parameters(state: State) -> Parameters:
    return Parameters(
        make_eta(state, len(state.blocks.n_members)), np.zeros_like(state.covariates.sums)
    )


@jit
def _draw_centres(covariates: Covariates, centres: Array, x: int, rng: Generator) -> None:
    for column in range(covariates.values.shape[1]):
        if is_silent(covariates, column):
            continue
        if column < len(covariates.spread):
            mean, variance = centre_posterior(covariates, column, x)
            centres[column, x] = mean + sqrt(variance) * rng.standard_normal()
            continue
        first, stop = covariates.rows[column], covariates.rows[column + 1]
        for row in range(first, stop):
            shape = smoothing(covariates, column) * covariates.base[row] + covariates.sums[row, x]
            centres[row, x] = log_gamma_variate(shape, rng)
        total = log_sum(centres[first:stop, x], stop - first)
        for row in range(first, stop):
            centres[row, x] -= total


@jit
def _draw_parameters(
    state: State, parameters: Parameters, cluster: int, x: int, stop: int, rng: Generator
) -> None:
    """A community's centre, and its η with each community before `stop`."""
    _draw_centres(state.covariates, parameters.centres, x, rng)
    for y in range(opposite(state.graph, side_of(state.graph, x)), stop, state.graph.sides):
        if state.blocks.sizes[cluster, y]:
            draw_block(state, parameters.eta, cluster, x, y, rng)


@jit
def _add_covariates(
    covariates: Covariates, centres: Array, node: int, logs: Array, k: int
) -> float:
    """Add log p(covariates | ξ) to each community's weight. Returns that of a new one."""
    log_new = 0.0
    for column in range(covariates.values.shape[1]):
        value = covariates.values[u(node), u(column)]
        if isnan(value) or is_silent(covariates, column):
            continue
        if column < len(covariates.spread):
            noise = noise_variance(covariates, column)
            variance = noise + covariates.spread[column]
            log_new -= 0.5 * (value * value / variance + log(variance / noise))
            for x in range(k):
                logs[u(x)] -= 0.5 / noise * (value - centres[u(column), u(x)]) ** 2
        else:
            log_new += log(
                covariates.base[u(value)] / (covariates.rows[column + 1] - covariates.rows[column])
            )
            for x in range(k):
                logs[u(x)] += centres[u(value), u(x)]
    return log_new


@jit
def _log_likelihood_alone(state: State, node: int, k: int) -> float:
    """log p(a node's pairs | it is a community by itself)."""
    graph, blocks, likelihood = state.graph, state.blocks, state.likelihood
    sizes, own, total = blocks.local_sizes[u(graph.owner[u(node)])], blocks.community[u(node)], 0.0
    if node_loop(state).exposure:
        total = likelihood.log_predictive(nothing(), node_loop(state))
    for direction in range(graph.directions):
        total += likelihood.log_degree_factor(1, degree(graph, direction, node))
        y = opposite(graph, side_of(graph, own))
        while y < k:
            others = sizes[u(y)] - (y == own)
            if len(graph.indptr) > graph.directions:
                others -= blocks.neighbour_counts[u(node), u(graph.directions + direction), u(y)]
            total += likelihood.log_predictive(
                nothing(), node_link(state, node, direction, y, others)
            )
            y += graph.sides
    return total


@jit
def _draw_label(
    state: State, parameters: Parameters, cluster: int, node: int, rng: Generator
) -> int:
    graph, prior, logs = state.graph, state.prior.communities, state.scratch.log_weights
    sizes, k = state.blocks.sizes[u(cluster)], state.blocks.width[u(cluster)]
    current = state.blocks.community[u(node)]
    side, is_alone = side_of(graph, current), sizes[u(current)] == 1
    new = current if is_alone else vacant_slot(sizes, side, graph.sides)
    node_log_likelihoods(state, parameters.eta, cluster, node, k, k, logs)
    for x in range(k):
        logs[u(x)] += state.prior.log_join[
            u((sizes[u(x)] - (x == current)) * (side_of(graph, x) == side))
        ]
    if state.likelihood.has_degrees():
        for x in range(side, k, graph.sides):
            logs[u(x)] += log_degree_predictive(state, node, x, int(x == current))
    others = count_groups(sizes[:k], side, graph.sides)[0] - is_alone if prior.most else 0
    log_new = log(opening_weight(prior, others))
    if len(state.covariates.seen):
        log_new += _add_covariates(state.covariates, parameters.centres, node, logs, k)
    if new > k:  # With two sides, the slot between is the other's.
        logs[u(k)] = -inf
    logs[u(new)] = log_new + _log_likelihood_alone(state, node, k) if log_new > -inf else -inf
    return draw_from_logs(logs, state.scratch.weights, max(k, new + 1), rng)


@jit
def sweep_given_parameters(
    state: State, parameters: Parameters, networks: Array, rng: Generator
) -> None:
    """`networks` are all those of one cluster."""
    blocks, cluster = state.blocks, state.blocks.cluster[networks[0]]
    for x in range(blocks.width[cluster]):
        if blocks.sizes[cluster, x]:
            _draw_parameters(state, parameters, cluster, x, x + 1, rng)
    for network in networks:
        set_baseline(state, parameters.eta, cluster, network, blocks.width[cluster])
        for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
            current, k = blocks.community[u(node)], blocks.width[cluster]
            x = _draw_label(state, parameters, cluster, node, rng)
            if x == current:
                continue
            move_node(state, node, x)
            if blocks.sizes[cluster, x] == 1:
                _draw_parameters(state, parameters, cluster, x, blocks.width[cluster], rng)
                set_baseline(state, parameters.eta, cluster, network, blocks.width[cluster])
            else:
                shift_baseline(parameters.eta, cluster, current, x, k)
