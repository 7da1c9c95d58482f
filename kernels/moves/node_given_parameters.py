"""A sweep of one cluster's nodes among its present communities, given the blocks' parameters.

The parameters are drawn from their posterior first, and forgotten afterwards. A node that is alone
in its community stays, and none opens a new one. So this is Gibbs sampling within the states that
have these communities, and needs other moves beside it.
"""

from math import inf

from numpy.random import Generator

from kernels.compiler.lanes import LANES, load, store
from kernels.jit import Array, inline, jit, u
from kernels.sbm.block_parameters import node_log_likelihoods, set_baseline, shift_baseline
from kernels.sbm.graph import degree, side_of
from kernels.sbm.node_counts import move_node
from kernels.sbm.parameters import Parameters, add_covariates_given_centres, draw_all_parameters
from kernels.sbm.state import State
from kernels.vectorised import draw_from_padded_logs, log_gammas_of


@inline
def _set_terms(state: State, parameters: Parameters, node: int, x: int, counted: int) -> None:
    """Those of community x, without the node, which it counts 0 or 1 times."""
    graph = state.graph
    blocks = state.blocks
    network = u(state.graph.owner[u(node)])
    log_prior = state.prior.log_join[u(blocks.sizes[u(blocks.cluster[network]), u(x)] - counted)]
    if state.likelihood.has_degrees():
        size = blocks.local_sizes[network, u(x)] - counted
        for direction in range(graph.directions):
            degrees = blocks.degree_sums[network, u(direction), u(x)]
            degrees -= counted * degree(graph, direction, node)
            offset, slope, argument = state.likelihood.degree_terms(size, degrees)
            log_prior += offset
            parameters.degree_terms[u(direction), 0, u(x)] = slope
            parameters.degree_terms[u(direction), 1, u(x)] = argument
    parameters.log_priors[u(side_of(graph, x)), u(x)] = log_prior


@inline
def _draw_label(
    state: State, parameters: Parameters, cluster: int, node: int, rng: Generator
) -> int:
    graph = state.graph
    logs = state.scratch.log_weights
    k = state.blocks.width[u(cluster)]
    node_log_likelihoods(state, parameters.eta, cluster, node, k, k, logs)
    for x in range(0, k, LANES):
        total = load(logs, (x,)) + load(parameters.log_priors, (graph.side[u(node)], x))
        if state.likelihood.has_degrees():
            for direction in range(graph.directions):
                node_degree = float(degree(graph, direction, node))
                terms = parameters.degree_terms
                total += node_degree * load(terms, (direction, 0, x))
                total -= log_gammas_of(node_degree + load(terms, (direction, 1, x)))
        store(logs, (x,), total)
    if len(state.covariates.seen):
        add_covariates_given_centres(state.covariates, parameters.centres, node, logs, k)
    return draw_from_padded_logs(logs, state.scratch.weights, k, rng)


@jit
def scan_network(state: State, parameters: Parameters, network: int, rng: Generator) -> None:
    blocks = state.blocks
    starts = state.graph.starts
    cluster = state.blocks.cluster[network]
    sizes = blocks.sizes[cluster]
    k = blocks.width[cluster]
    set_baseline(state, parameters.eta, cluster, network, k)
    parameters.log_priors.fill(-inf)
    for x in range(k):
        if sizes[x]:
            _set_terms(state, parameters, starts[network], x, 0)
    for node in range(starts[network], starts[network + 1]):
        current = blocks.community[u(node)]
        if sizes[u(current)] == 1:
            continue
        _set_terms(state, parameters, node, current, 1)
        x = _draw_label(state, parameters, cluster, node, rng)
        if x != current:
            move_node(state, node, x)
            shift_baseline(parameters.eta, cluster, current, x, k)
        _set_terms(state, parameters, node, x, 0)


@jit
def sweep_given_parameters(
    state: State, parameters: Parameters, networks: Array, rng: Generator
) -> None:
    """`networks` are all those of one cluster."""
    draw_all_parameters(state, parameters, state.blocks.cluster[networks[0]], rng)
    for network in networks:
        scan_network(state, parameters, network, rng)
