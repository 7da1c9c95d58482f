"""A node's Gibbs update, with the blocks' parameters integrated out."""

from numpy.random import Generator

from kernels.jit import Array, exp, inline, jit, log, u
from kernels.moves.settled_nodes import draw_turn, is_passed_over
from kernels.partition_priors import DIRICHLET_PROCESS, log_opening_weight
from kernels.sbm.envelope import fill_bounds, follow_move, set_envelope
from kernels.sbm.graph import side_of
from kernels.sbm.node_counts import (
    add_covariates,
    assign,
    log_node_predictive,
    new_community,
    withdraw,
)
from kernels.sbm.state import State
from kernels.variates import argmax
from kernels.vectorised import draw_from_padded_logs, largest_in, sum_of_weights

# A candidate within so many nats of the best is weighed exactly for the chance of an outcome. With
# none, the loose bounds of hubs would add about 20 nats to a search's score on political blogs.
RIVAL = 3.0


@inline
def _log_weight(state: State, cluster: int, node: int, x: int) -> float:
    return float(state.scratch.log_priors[u(x)] + log_node_predictive(state, cluster, node, x))


@inline
def _find_best(state: State, cluster: int, node: int, candidates: int) -> int:
    """Replace bounds by exact log weights, the node's own first, until the largest is exact."""
    logs = state.scratch.log_weights
    best = x = state.blocks.community[u(node)]
    while True:
        logs[u(x)] = _log_weight(state, cluster, node, x)
        if logs[u(x)] > logs[u(best)]:
            best = x
        if not largest_in(logs, candidates) > logs[u(best)]:
            return best
        x = argmax(logs, candidates)


@jit
def draw_community(
    state: State, cluster: int, node: int, candidates: int, greedy: bool, rng: Generator
) -> int:
    """Draw x ∝ exp(log_priors[x]) · p(a withdrawn node's pairs | x); if `greedy`, take the best.

    It is adaptive rejection sampling under the `envelope`, so few candidates are weighed exactly.
    """
    logs = state.scratch.log_weights
    weights = state.scratch.weights
    fill_bounds(state, cluster, node, candidates, logs)
    best = _find_best(state, cluster, node, candidates)
    if greedy:
        return best
    while True:
        x = draw_from_padded_logs(logs, weights, candidates, rng)
        if x == best or x == state.blocks.community[u(node)]:
            return x
        bound = logs[u(x)]
        logs[u(x)] = _log_weight(state, cluster, node, x)
        if rng.random() < exp(logs[u(x)] - bound):
            return x


@inline
def _chance_of(state: State, cluster: int, node: int, candidates: int, drawn: int) -> float:
    """The probability of what was just drawn. Unlikely candidates count with their bounds."""
    logs = state.scratch.log_weights
    top = largest_in(logs, candidates)
    for x in range(candidates):
        if logs[u(x)] > top - RIVAL and x != drawn and x != state.blocks.community[u(node)]:
            logs[u(x)] = _log_weight(state, cluster, node, x)
    return exp(logs[u(drawn)] - top) / sum_of_weights(logs, top, candidates)


@inline
def assign_and_follow(state: State, cluster: int, node: int, x: int) -> None:
    """`assign`, with the envelope kept up to date."""
    current = state.blocks.community[u(node)]
    assign(state, cluster, node, x)
    if x != current:
        follow_move(state, state.graph.owner[u(node)], current, x)


@inline
def fill_log_priors(state: State, cluster: int, node: int) -> int:
    """A withdrawn node's prior weights, with its covariates. Returns how many candidates it has."""
    graph = state.graph
    prior = state.prior.communities
    log_priors = state.scratch.log_priors
    sizes = state.blocks.sizes[u(cluster)]
    current = state.blocks.community[u(node)]
    side = side_of(graph, current)
    new = new_community(state, cluster, current)
    candidates = max(state.blocks.width[u(cluster)], new + 1)
    for x in range(candidates):
        log_priors[u(x)] = state.prior.log_join[u(sizes[u(x)] * (side_of(graph, x) == side))]
    if prior.family == DIRICHLET_PROCESS:
        log_priors[u(new)] = log(prior.concentration[0])
    else:
        log_priors[u(new)] = log_opening_weight(prior, sizes[:candidates], side)
    add_covariates(state, node, log_priors, side, candidates)
    return candidates


@jit
def update_node(
    state: State, cluster: int, node: int, greedy: bool, with_chance: bool, rng: Generator
) -> float:
    """Redraw a node of the network that the envelope is set for.

    Returns the probability of the outcome, if that is asked for.
    """
    withdraw(state, cluster, node)
    candidates = fill_log_priors(state, cluster, node)
    x = draw_community(state, cluster, node, candidates, greedy, rng)
    chance = _chance_of(state, cluster, node, candidates, x) if with_chance else 1.0
    assign_and_follow(state, cluster, node, x)
    return chance


@jit
def update_nodes(state: State, network: int, greedy: bool, rng: Generator) -> float:
    """Redraw each node of a network in turn. Returns the log probability of the outcome.

    That of a `greedy` sweep is 0.
    """
    cluster = state.blocks.cluster[network]
    set_envelope(state, network)
    log_q = 0.0
    q = 1.0
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        q *= update_node(state, cluster, node, greedy, with_chance=not greedy, rng=rng)
        if q < 1e-200:  # A product, to spare a log for each node.
            log_q += log(q)
            q = 1.0
    return log_q + log(q)


@jit
def update_unsettled_nodes(
    state: State, network: int, is_settled: Array, doubt: Array, rng: Generator
) -> None:
    """And the settled ones whose turn it is. Unless `doubt` is empty, each node adds to it the
    chance that it had of another outcome."""
    cluster = state.blocks.cluster[network]
    set_envelope(state, network)
    turn = draw_turn(is_settled, rng)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        if not is_passed_over(is_settled, node, turn):
            chance = update_node(
                state, cluster, node, greedy=False, with_chance=len(doubt) > 0, rng=rng
            )
            if len(doubt):
                doubt[node] += 1 - chance
