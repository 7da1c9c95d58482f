"""A sweep of one cluster's nodes among its present communities, given the blocks' parameters.

The parameters are drawn from their posterior first, and forgotten afterwards. A node that is alone
in its community stays, and none opens a new one. So this is Gibbs sampling within the states that
have these communities, and needs other moves beside it.
"""

from math import inf

from numpy.random import Generator

from kernels.compiler.lanes import LANES, Lanes, load, store
from kernels.jit import Array, exp, inline, jit, log, u
from kernels.moves.settled_nodes import draw_turn, is_passed_over
from kernels.sbm.block_parameters import node_log_likelihoods, set_baseline, shift_baseline
from kernels.sbm.graph import degree, side_of
from kernels.sbm.node_counts import move_node
from kernels.sbm.parameters import (
    FACTOR,
    SCALE,
    SLOPE,
    Parameters,
    add_covariates_given_centres,
    draw_all_parameters,
)
from kernels.sbm.state import State
from kernels.special import log_gamma
from kernels.vectorised import draw_from_padded_logs

LARGE = 200  # nodes in a cluster, from which such a sweep mixes nearly as well as a collapsed one


@jit
def _set_terms(state: State, parameters: Parameters, network: int, x: int) -> None:
    """Those of community x, for a node of this network that is in another."""
    blocks = state.blocks
    log_prior = state.prior.log_join[u(blocks.sizes[u(blocks.cluster[u(network)]), u(x)])]
    if state.likelihood.has_degrees():
        size = blocks.local_sizes[u(network), u(x)]
        for direction in range(state.graph.directions):
            degrees = blocks.degree_sums[u(network), u(direction), u(x)]
            offset, slope, scale = state.likelihood.degree_terms(size, degrees)
            log_prior += offset
            terms = parameters.degree_terms[u(direction)]
            terms[SLOPE, u(x)] = slope
            terms[SCALE, u(x)] = scale
            terms[FACTOR, u(x)] = state.likelihood.log_degree_factor(size, degrees)
    parameters.log_priors[u(side_of(state.graph, x)), u(x)] = log_prior


@inline
def _log_prior_to_stay(state: State, parameters: Parameters, cluster: int, node: int) -> float:
    """With the degrees' factor."""
    blocks = state.blocks
    network = u(state.graph.owner[u(node)])
    x = u(blocks.community[u(node)])
    total = state.prior.log_join[u(blocks.sizes[u(cluster), x] - 1)]
    if state.likelihood.has_degrees():
        for direction in range(state.graph.directions):
            node_degree = degree(state.graph, direction, node)
            others = blocks.degree_sums[network, u(direction), x] - node_degree
            total += parameters.degree_terms[u(direction), FACTOR, x]
            total -= state.likelihood.log_degree_factor(blocks.local_sizes[network, x] - 1, others)
    return float(total)


@inline
def _least_crowding(node_degree: float, scale: Lanes) -> Lanes:
    """A lower bound on Σ log(1 + i/z) over i < δ, as `degree_terms` has it, with no logarithm."""
    return node_degree * (node_degree - 1) / (2 * scale + node_degree)


@inline
def _overstated(state: State, parameters: Parameters, node: int, x: int, exactly: bool) -> float:
    """By how much that bound raises x's log weight: exactly, or else at most."""
    total = 0.0
    for direction in range(state.graph.directions):
        node_degree = float(degree(state.graph, direction, node))
        z = parameters.degree_terms[u(direction), SCALE, u(x)]
        crowding = node_degree * (node_degree - 1) / (2 * z)
        if exactly and crowding > 0:
            crowding = log_gamma(z + node_degree) - log_gamma(z) - node_degree * log(z)
        total += crowding - _least_crowding(node_degree, z)
    return total


@inline
def _fill_log_weights(state: State, parameters: Parameters, cluster: int, node: int) -> None:
    """With degree correction, all but that of the node's own community are `_overstated`."""
    graph = state.graph
    logs = state.scratch.log_weights
    k = state.blocks.width[u(cluster)]
    current = u(state.blocks.community[u(node)])
    node_log_likelihoods(state, parameters.eta, cluster, node, k, k, logs)
    if len(state.covariates.seen):
        add_covariates_given_centres(state.covariates, parameters.centres, node, logs, k)
    to_stay = logs[current] + _log_prior_to_stay(state, parameters, cluster, node)
    for x in range(0, k, LANES):
        total = load(logs, (x,)) + load(parameters.log_priors, (graph.side[u(node)], x))
        if state.likelihood.has_degrees():
            for direction in range(graph.directions):
                node_degree = float(degree(graph, direction, node))
                terms = parameters.degree_terms
                total += node_degree * load(terms, (direction, SLOPE, x))
                total -= _least_crowding(node_degree, load(terms, (direction, SCALE, x)))
        store(logs, (x,), total)
    logs[current] = to_stay


@jit
def _correct_log_weights(state: State, parameters: Parameters, node: int, k: int) -> None:
    for x in range(k):
        if x != state.blocks.community[node]:
            state.scratch.log_weights[x] -= _overstated(state, parameters, node, x, exactly=True)


@inline
def _draw_label(
    state: State, parameters: Parameters, cluster: int, node: int, rng: Generator
) -> int:
    """With degree correction it is rejection sampling, whose second try has the exact weights."""
    k = state.blocks.width[u(cluster)]
    _fill_log_weights(state, parameters, cluster, node)
    may_reject = state.likelihood.has_degrees()
    while True:
        x = draw_from_padded_logs(state.scratch.log_weights, state.scratch.weights, k, rng)
        if not may_reject or x == state.blocks.community[u(node)]:
            return x
        height = rng.random()
        if height < 1 - _overstated(state, parameters, node, x, exactly=False):
            return x
        if height < exp(-_overstated(state, parameters, node, x, exactly=True)):
            return x
        _correct_log_weights(state, parameters, node, k)
        may_reject = False


@jit
def scan_network(state: State, parameters: Parameters, network: int, rng: Generator) -> None:
    blocks = state.blocks
    cluster = state.blocks.cluster[network]
    sizes = blocks.sizes[cluster]
    k = blocks.width[cluster]
    is_settled = parameters.is_settled
    turn = draw_turn(is_settled, rng)
    set_baseline(state, parameters.eta, cluster, network, k)
    parameters.log_priors.fill(-inf)
    for x in range(k):
        if sizes[x]:
            _set_terms(state, parameters, network, x)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        if is_passed_over(is_settled, node, turn):
            continue
        current = blocks.community[u(node)]
        if sizes[u(current)] == 1:
            continue
        x = _draw_label(state, parameters, cluster, node, rng)
        if x != current:
            move_node(state, node, x)
            shift_baseline(parameters.eta, cluster, current, x, k)
            _set_terms(state, parameters, network, current)
            _set_terms(state, parameters, network, x)


@jit
def sweep_given_parameters(
    state: State, parameters: Parameters, networks: Array, rng: Generator
) -> None:
    """`networks` are all those of one cluster."""
    draw_all_parameters(state, parameters, state.blocks.cluster[networks[0]], rng)
    for network in networks:
        scan_network(state, parameters, network, rng)
