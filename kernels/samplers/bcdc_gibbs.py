"""The Gibbs sampler of Shen, Amini, Josephs and Lin, which keeps η and the covariates' centres.

A new community's parameters are integrated out when it is scored, and drawn once it is chosen
(Neal's algorithm 2). Drawing them first, from the prior, would also have to reuse a lone node's own
to be exact.
"""

from math import inf

from numpy.random import Generator

from kernels.compiler.lanes import LANES
from kernels.jit import jit, kernel, log, u
from kernels.sbm.block_parameters import node_log_likelihoods, set_baseline, shift_baseline
from kernels.sbm.density import log_joint
from kernels.sbm.draws import record
from kernels.sbm.likelihood import Statistics, nothing
from kernels.sbm.node_counts import move_node, vacant_slot
from kernels.sbm.node_links import node_link, unobserved_pairs
from kernels.sbm.parameters import (
    Parameters,
    add_covariates_given_centres,
    draw_all_parameters,
    draw_parameters,
)
from kernels.sbm.state import State
from kernels.trace import Trace
from kernels.variates import log_uniform
from kernels.vectorised import draw_from_padded_logs

CLUSTER = NETWORK = 0


@jit
def _log_likelihood_alone(state: State, node: int) -> float:
    """log p(a node's pairs | it is a community by itself)."""
    current = state.blocks.community[u(node)]
    total = 0.0
    for direction in range(state.graph.directions):
        for y in range(state.blocks.width[CLUSTER]):
            others = state.blocks.local_sizes[NETWORK, u(y)] - (y == current)
            others -= unobserved_pairs(state, node, direction, y)
            link = node_link(state, node, direction, y, others)
            total += state.likelihood.log_predictive(nothing(), link)
    return total


@jit
def _bound_alone(state: State) -> float:
    """An upper bound on that for all nodes: in an empty block, no edges or all are likeliest."""
    if len(state.graph.indptr) > state.graph.directions:  # All of a node's pairs may be unobserved.
        return 0.0
    total = 0.0
    for size in state.blocks.sizes[CLUSTER, : state.blocks.width[CLUSTER]]:
        pairs = max(size - 1, 0)
        empty = state.likelihood.log_predictive(nothing(), Statistics(0, pairs, 0, 0))
        full = state.likelihood.log_predictive(nothing(), Statistics(pairs, pairs, 0, 0))
        total += max(empty, full)
    return total * state.graph.directions


@jit
def _draw_label(
    state: State, parameters: Parameters, node: int, bound: float, rng: Generator
) -> int:
    """By rejection: a new community has the `bound` for its likelihood, until it is drawn."""
    sizes = state.blocks.sizes[CLUSTER]
    k = state.blocks.width[CLUSTER]
    current = state.blocks.community[u(node)]
    logs = state.scratch.log_weights
    new = current if sizes[u(current)] == 1 else vacant_slot(sizes, 0, 1)
    node_log_likelihoods(state, parameters.eta, CLUSTER, node, k, k, logs)
    for x in range(k):
        logs[u(x)] += state.prior.log_join[u(sizes[u(x)] - (x == current))]
    for x in range(k, min((k // LANES + 1) * LANES, len(logs))):
        logs[u(x)] = -inf
    log_new = log(state.prior.communities.concentration[0]) + bound
    log_new += add_covariates_given_centres(state.covariates, parameters.centres, node, logs, k)
    logs[u(new)] = log_new
    candidates = max(k, new + 1)
    x = draw_from_padded_logs(logs, state.scratch.weights, candidates, rng)
    if x != new:
        return x
    excess = bound - _log_likelihood_alone(state, node)
    if log_uniform(rng) <= -excess:
        return new
    logs[u(new)] -= excess
    return draw_from_padded_logs(logs, state.scratch.weights, candidates, rng)


@jit
def _sweep(state: State, parameters: Parameters, rng: Generator) -> None:
    blocks = state.blocks
    draw_all_parameters(state, parameters, CLUSTER, rng)
    set_baseline(state, parameters.eta, CLUSTER, NETWORK, blocks.width[CLUSTER])
    bound = _bound_alone(state)
    for node in range(len(blocks.community)):
        current = blocks.community[u(node)]
        x = _draw_label(state, parameters, node, bound, rng)
        if x == current:
            continue
        move_node(state, node, x)
        bound = _bound_alone(state)
        if blocks.sizes[CLUSTER, x] == 1:
            draw_parameters(state, parameters, CLUSTER, x, blocks.width[CLUSTER], rng)
            set_baseline(state, parameters.eta, CLUSTER, NETWORK, blocks.width[CLUSTER])
        else:
            shift_baseline(parameters.eta, CLUSTER, current, x, blocks.width[CLUSTER])


@kernel
def advance(state: State, parameters: Parameters, thin: int, trace: Trace, rng: Generator) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            _sweep(state, parameters, rng)
        record(state, trace, draw, log_joint(state, nested=False))
