"""A sweep of one cluster's nodes among its present communities, given the blocks' parameters.

The parameters are drawn from their posterior first, and forgotten afterwards. A node that is alone
in its community stays, and none opens a new one. So this is Gibbs sampling within the states that
have these communities, and needs other moves beside it.
"""

from math import inf

from numpy.random import Generator

from kernels.compiler.lanes import LANES, load, store
from kernels.jit import Array, exp, inline, jit, log, u
from kernels.moves.settled_nodes import draw_turn, is_passed_over
from kernels.sbm.block_parameters import node_log_likelihoods, set_baseline, shift_baseline
from kernels.sbm.degree_factors import (
    SCALE,
    degree_bounds,
    least_crowding,
    log_degree_predictive_at_home,
    set_degree_terms,
)
from kernels.sbm.graph import degree, side_of
from kernels.sbm.node_counts import move_node
from kernels.sbm.parameters import (
    Parameters,
    add_covariates_given_centres,
    draw_all_parameters,
)
from kernels.sbm.state import State
from kernels.special import log_gamma
from kernels.vectorised import draw_from_padded_logs

LARGE = 200  # nodes in a cluster, from which such a sweep mixes nearly as well as a collapsed one


@inline
def _set_terms(state: State, parameters: Parameters, network: int, x: int) -> None:
    """Those of community x, for a node of this network that is in another."""
    blocks = state.blocks
    size = blocks.sizes[u(blocks.cluster[u(network)]), u(x)]
    parameters.log_priors[u(side_of(state.graph, x)), u(x)] = state.prior.log_join[u(size)]
    if state.likelihood.has_degrees():
        set_degree_terms(state, network, x)


@inline
def _overstated(state: State, node: int, x: int, exactly: bool) -> float:
    """By how much `degree_bounds` raises x's log weight: exactly, or else at most."""
    total = 0.0
    for direction in range(state.graph.directions):
        node_degree = float(degree(state.graph, direction, node))
        z = state.scratch.degree_terms[u(direction), SCALE, u(x)]
        crowding = node_degree * (node_degree - 1) / (2 * z)
        if exactly and crowding > 0:
            crowding = log_gamma(z + node_degree) - log_gamma(z) - node_degree * log(z)
        total += crowding - least_crowding(node_degree, z)
    return total


@inline
def _fill_log_weights(state: State, parameters: Parameters, cluster: int, node: int) -> None:
    """With degree correction, all but that of the node's own community are `_overstated`."""
    logs = state.scratch.log_weights
    k = state.blocks.width[u(cluster)]
    current = state.blocks.community[u(node)]
    node_log_likelihoods(state, parameters.eta, cluster, node, k, k, logs)
    if len(state.covariates.seen):
        add_covariates_given_centres(state.covariates, parameters.centres, node, logs, k)
    others = state.blocks.sizes[u(cluster), u(current)] - 1
    to_stay = logs[u(current)] + state.prior.log_join[u(others)]
    if state.likelihood.has_degrees():
        to_stay += log_degree_predictive_at_home(state, node)
    for x in range(0, k, LANES):
        total = load(logs, (x,)) + load(parameters.log_priors, (state.graph.side[u(node)], x))
        if state.likelihood.has_degrees():
            total += degree_bounds(state, node, x, closely=False)
        store(logs, (x,), total)
    logs[u(current)] = to_stay


@jit
def _correct_log_weights(state: State, node: int, k: int) -> None:
    for x in range(k):
        if x != state.blocks.community[node]:
            state.scratch.log_weights[x] -= _overstated(state, node, x, exactly=True)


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
        if height < 1 - _overstated(state, node, x, exactly=False):
            return x
        if height < exp(-_overstated(state, node, x, exactly=True)):
            return x
        _correct_log_weights(state, node, k)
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
