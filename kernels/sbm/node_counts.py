"""Taking a node out of the counts, and putting it back."""

from kernels.jit import Array, inline, jit, u
from kernels.sbm.covariates import add_log_predictives, count_covariates
from kernels.sbm.graph import degree, side_of
from kernels.sbm.links import count_links, link_node, node_loop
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
                their_sums[u(old), 0] -= value
                their_sums[u(old), 1] -= value * value
                their_sums[u(new), 0] += value
                their_sums[u(new), 1] += value * value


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
def withdraw(state: State, cluster: int, node: int) -> int:
    """Take a node out of its cluster's counts. Fills its links and returns how many they are."""
    x = state.blocks.community[u(node)]
    _count_node(state, cluster, node, x, -1)
    n_links = link_node(state, cluster, node)
    count_links(state, cluster, x, n_links, node_loop(state), -1)
    return n_links


@inline
def assign(state: State, cluster: int, node: int, x: int, n_links: int) -> None:
    """Put a withdrawn node, whose links are still filled, into community x."""
    blocks = state.blocks
    _count_node(state, cluster, node, x, 1)
    count_links(state, cluster, x, n_links, node_loop(state), 1)
    if x != blocks.community[u(node)]:
        _tell_neighbours(state, node, blocks.community[node], x)
        blocks.community[node] = x
        fit_width(blocks, cluster, max(blocks.width[cluster], x + 1))


@jit
def move_node(state: State, node: int, x: int) -> None:
    if x != state.blocks.community[node]:
        cluster = state.blocks.cluster[state.graph.owner[node]]
        assign(state, cluster, node, x, withdraw(state, cluster, node))


@jit
def move_nodes(state: State, nodes: Array, x: int) -> None:
    for node in nodes:
        move_node(state, node, x)


@inline
def _log_degree_predictive(state: State, node: int, x: int) -> float:
    """What a withdrawn node adds to the degrees' factor of community x."""
    network = u(state.graph.owner[u(node)])
    total = 0.0
    size = state.blocks.local_sizes[network, u(x)]
    for direction in range(state.graph.directions):
        node_degree = degree(state.graph, direction, node)
        others = state.blocks.degree_sums[network, u(direction), u(x)]
        total += state.likelihood.log_degree_factor(size + 1, others + node_degree)
        total -= state.likelihood.log_degree_factor(size, others)
    return total


@inline
def add_node_factors(state: State, node: int, logs: Array, first: int, stop: int) -> None:
    """Add to logs[x] what a withdrawn node brings to x apart from its pairs: degree, covariates."""
    if state.likelihood.has_degrees():
        for x in range(first, stop, state.graph.sides):
            logs[u(x)] += _log_degree_predictive(state, node, x)
    if len(state.covariates.seen):
        add_log_predictives(state.covariates, node, logs, first, stop)
