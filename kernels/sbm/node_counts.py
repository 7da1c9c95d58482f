"""Taking a node out of the counts, and putting it back."""

from kernels.jit import Array, inline, jit, u
from kernels.sbm.covariates import add_log_predictives, count_covariates
from kernels.sbm.degree_factors import log_degree_predictive
from kernels.sbm.graph import degree, side_of
from kernels.sbm.node_links import move_pairs, node_log_likelihood
from kernels.sbm.state import Blocks, OutOfSlotsError, State


@inline
def vacant_slot(sizes: Array, first: int, step: int) -> int:
    """The first empty community among the slots first, first + step, …"""
    while first < len(sizes):
        if sizes[u(first)] == 0:
            return first
        first += step
    raise OutOfSlotsError("communities")


@jit
def vacant_beside(state: State, cluster: int, x: int, but: int) -> int:
    """The first empty community on x's side, past the slot `but` if that is not −1."""
    sides = state.graph.sides
    first = but + sides if but >= 0 else side_of(state.graph, x)
    return vacant_slot(state.blocks.sizes[cluster], first, sides)


@inline
def new_community(state: State, cluster: int, current: int) -> int:
    """The slot that stands for a new community, for a unit just withdrawn from `current`."""
    sizes = state.blocks.sizes[u(cluster)]
    if sizes[u(current)] == 0:
        return current
    return vacant_slot(sizes, side_of(state.graph, current), state.graph.sides)


@inline
def fit_width(blocks: Blocks, cluster: int, at_most: int) -> None:
    while at_most > 0 and blocks.sizes[cluster, at_most - 1] == 0:
        at_most -= 1
    blocks.width[cluster] = at_most


@jit
def _tell_neighbours(state: State, node: int, old: int, new: int) -> None:
    graph = state.graph
    counts = state.blocks.neighbour_counts
    sums = state.blocks.neighbour_sums
    for relation in range(len(graph.indptr)):
        reverse = u(relation ^ (graph.directions - 1))
        for entry in range(graph.indptr[relation, node], graph.indptr[relation, node + 1]):
            neighbour = graph.indices[u(entry)]
            counts[neighbour, reverse, u(old)] -= 1
            counts[neighbour, reverse, u(new)] += 1
            if state.likelihood.has_weights() and relation < graph.directions:
                value = graph.values[u(entry)]
                their_sums = sums[neighbour, reverse]
                their_sums[0, u(old)] -= value
                their_sums[1, u(old)] -= value * value
                their_sums[0, u(new)] += value
                their_sums[1, u(new)] += value * value


@inline
def _count_node(state: State, cluster: int, node: int, x: int, sign: int) -> None:
    """All but its pairs."""
    blocks = state.blocks
    network = u(state.graph.owner[u(node)])
    blocks.local_sizes[network, u(x)] += sign
    blocks.sizes[u(cluster), u(x)] += sign
    if state.likelihood.has_degrees():
        for direction in range(state.graph.directions):
            blocks.degree_sums[network, u(direction), u(x)] += sign * degree(
                state.graph, direction, node
            )
    if len(state.covariates.seen):
        count_covariates(state.covariates, node, x, sign)


@inline
def withdraw(state: State, cluster: int, node: int) -> None:
    """Take a node out of all its cluster's counts but the blocks, as `node_links` explains."""
    _count_node(state, cluster, node, state.blocks.community[u(node)], -1)


@jit
def _relabel(state: State, cluster: int, node: int, x: int) -> None:
    blocks = state.blocks
    move_pairs(state, cluster, node, blocks.community[u(node)], x)
    _tell_neighbours(state, node, blocks.community[u(node)], x)
    blocks.community[u(node)] = x


@inline
def assign(state: State, cluster: int, node: int, x: int) -> None:
    """Put a withdrawn node into community x."""
    blocks = state.blocks
    moves = x != blocks.community[u(node)]
    if moves:
        _relabel(state, cluster, node, x)
    _count_node(state, cluster, node, x, 1)
    if moves:
        fit_width(blocks, cluster, max(blocks.width[u(cluster)], x + 1))


@jit
def move_node(state: State, node: int, x: int) -> None:
    if x != state.blocks.community[node]:
        cluster = state.blocks.cluster[state.graph.owner[node]]
        withdraw(state, cluster, node)
        assign(state, cluster, node, x)


@jit
def move_nodes(state: State, nodes: Array, x: int) -> None:
    for node in nodes:
        move_node(state, node, x)


@inline
def log_node_predictive(state: State, cluster: int, node: int, x: int) -> float:
    """What a withdrawn node adds to the log likelihood of the edges, if it is put into x."""
    total = node_log_likelihood(state, cluster, node, x)
    if state.likelihood.has_degrees():
        total += log_degree_predictive(state, node, x)
    return total


@inline
def add_covariates(state: State, node: int, logs: Array, first: int, stop: int) -> None:
    """Add to logs[x] the log predictive of a withdrawn node's covariates, if there are any."""
    if len(state.covariates.seen):
        add_log_predictives(state.covariates, node, logs, first, stop)
