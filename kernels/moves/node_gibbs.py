"""A node's Gibbs update, with the blocks' parameters integrated out."""

from math import inf

from numpy.random import Generator

from kernels.jit import Array, exp, inline, jit, log, u
from kernels.moves.settled_nodes import draw_turn, is_passed_over
from kernels.partition_priors import DIRICHLET_PROCESS, log_opening_weight
from kernels.sbm.graph import side_of
from kernels.sbm.links import bound_links, links_log_likelihood, node_log_likelihood, node_loop
from kernels.sbm.node_counts import add_node_factors, assign, new_community, withdraw
from kernels.sbm.state import State
from kernels.variates import ENVELOPE, MARGIN, draw_index


@jit
def draw_community(
    state: State,
    cluster: int,
    n_links: int,
    current: int,
    candidates: int,
    greedy: bool,
    rng: Generator,
) -> tuple[int, float]:
    """Draw x ∝ exp(log_priors[x]) · p(links | x), exactly; if `greedy`, take the best.

    Most candidates are given up after a term or two, once they are sure to end MARGIN under the
    best. They stay in the draw with the weight ENVELOPE, and one that comes up is scored in full
    and kept with the probability that makes up for it. Also returns the probability of the
    outcome, good to about ENVELOPE a candidate.
    """
    log_priors = state.scratch.log_priors
    logs = state.scratch.log_weights
    weights = state.scratch.weights
    bound_links(state, n_links)
    best = current
    loop = node_loop(state)
    logs[current] = top = log_priors[current] + node_log_likelihood(
        state, cluster, current, n_links
    )
    for x in range(candidates):
        if x == current:
            continue
        log_weight = log_priors[u(x)]
        if log_weight > -inf:
            floor = top - MARGIN - log_weight
            log_weight += links_log_likelihood(state, cluster, x, n_links, loop, floor)
        logs[u(x)] = log_weight
        if log_weight > top:
            best = x
            top = log_weight
    known = 1.0
    rest = 0.0
    for x in range(candidates):
        if x == best or log_priors[u(x)] == -inf:
            weights[u(x)] = 0.0
        elif logs[u(x)] == -inf:
            weights[u(x)] = ENVELOPE
        else:
            weights[u(x)] = exp(logs[u(x)] - top)
            known += weights[u(x)]
        rest += weights[u(x)]
    if greedy:
        return best, 1.0 / known
    while True:
        mass = rng.random() * (1.0 + rest)
        if mass >= rest:
            return best, 1.0 / known
        x = draw_index(weights, candidates, mass)
        if logs[x] > -inf:
            return x, weights[x] / known
        weight = exp(log_priors[x] + node_log_likelihood(state, cluster, x, n_links) - top)
        if rng.random() * ENVELOPE < weight:
            return x, weight / known


@inline
def fill_log_priors(state: State, cluster: int, node: int) -> int:
    """All of a withdrawn node's weights but its links'. Returns how many candidates there are."""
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
    add_node_factors(state, node, log_priors, side, candidates)
    return candidates


@jit
def update_node(state: State, cluster: int, node: int, greedy: bool, rng: Generator) -> float:
    """Redraw one node's community. Returns the probability of the outcome."""
    current = state.blocks.community[u(node)]
    n_links = withdraw(state, cluster, node)
    candidates = fill_log_priors(state, cluster, node)
    x, chance = draw_community(state, cluster, n_links, current, candidates, greedy, rng)
    assign(state, cluster, node, x, n_links)
    return chance


@jit
def update_nodes(state: State, network: int, greedy: bool, rng: Generator) -> float:
    """Redraw each node of a network in turn. Returns the log probability of the outcome."""
    cluster = state.blocks.cluster[network]
    log_q = 0.0
    q = 1.0
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        q *= update_node(state, cluster, node, greedy, rng)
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
    turn = draw_turn(is_settled, rng)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        if not is_passed_over(is_settled, node, turn):
            chance = update_node(state, cluster, node, greedy=False, rng=rng)
            if len(doubt):
                doubt[node] += 1 - chance
