"""The pairs between one node and each community, and their likelihood wherever the node might be.

The node is `withdraw`n: the sizes do not count it. Its pairs stay in the blocks of its present
community all the same, and are subtracted as those are read, since most updates move no node.
"""

import numpy as np

from kernels.jit import inline, jit, u
from kernels.sbm.graph import block_index, half_loops, opposite
from kernels.sbm.likelihood import Statistics, accumulate, minus, plus, read
from kernels.sbm.state import State

OUT, IN = 0, 1  # An undirected network has only the first direction.


@inline
def reverse(state: State, direction: int) -> int:
    return state.graph.directions - 1 - direction


@inline
def node_loop(state: State) -> Statistics:
    """The pairs within one node."""
    return Statistics(0, state.likelihood.exposure(0, half_loops(state.graph, 1)), 0, 0)


@inline
def node_link(state: State, node: int, direction: int, y: int, others: int) -> Statistics:
    """Between a node and the `others` of its network in community y."""
    edges = state.blocks.neighbour_counts[u(node), u(direction), u(y)] + 0
    exposure = state.likelihood.exposure(others, 0)
    if state.likelihood.has_weights():
        sums = state.blocks.neighbour_sums[u(node), u(direction)]
        return Statistics(edges, exposure, sums[0, u(y)], sums[1, u(y)])
    return Statistics(edges, exposure, 0, 0)


@inline
def unobserved_pairs(state: State, node: int, direction: int, y: int) -> int:
    graph = state.graph
    if len(graph.indptr) == graph.directions:
        return 0
    return int(state.blocks.neighbour_counts[u(node), u(graph.directions + direction), u(y)])


@inline
def observed_link(state: State, node: int, direction: int, y: int) -> Statistics:
    """Between a withdrawn node and a community on the side that its edges lead to."""
    others = state.blocks.local_sizes[u(state.graph.owner[u(node)]), u(y)]
    return node_link(
        state, node, direction, y, others - unobserved_pairs(state, node, direction, y)
    )


@inline
def block_between(state: State, direction: int, x: int, y: int) -> tuple[np.uint64, np.uint64]:
    """Where the block is kept that has the link of a node in x with y."""
    return block_index(state.graph, y, x) if direction == IN else block_index(state.graph, x, y)


@inline
def inner_link(state: State, node: int, x: int) -> Statistics:
    """All that a withdrawn node would add to the block within x, in a network of one mode."""
    pairs = plus(node_loop(state), observed_link(state, node, OUT, x))
    if state.graph.directions == 2:
        return plus(pairs, observed_link(state, node, IN, x))
    return pairs


@inline
def inner_log_likelihood(state: State, cluster: int, node: int, x: int) -> float:
    pairs = inner_link(state, node, x)
    block = read(state.likelihood, state.blocks.statistics[u(cluster), u(x), u(x)])
    if x == state.blocks.community[u(node)]:
        block = minus(block, pairs)
    return state.likelihood.log_predictive(block, pairs)


@inline
def _log_likelihood_towards(
    state: State, cluster: int, node: int, direction: int, x: int, first: int, stop: int
) -> float:
    """Of the links with the communities from `first` to `stop`, of which none is x."""
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    current = state.blocks.community[u(node)]
    total = 0.0
    y = first
    while y < stop:  # A range with a step would cost a division.
        link = observed_link(state, node, direction, y)
        block = read(likelihood, statistics[block_between(state, direction, x, y)])
        if x == current:
            block = minus(block, link)
        elif y == current:
            block = minus(block, observed_link(state, node, reverse(state, direction), x))
        if link.exposure:
            total += likelihood.log_predictive(block, link)
        y += state.graph.sides
    return total


@jit
def node_log_likelihood(state: State, cluster: int, node: int, x: int) -> float:
    """log p(a withdrawn node's pairs | it is in x, and all other pairs of its cluster)."""
    graph = state.graph
    width = state.blocks.width[u(cluster)]
    if graph.sides == 2:
        partners = opposite(graph, graph.side[u(node)])
        return _log_likelihood_towards(state, cluster, node, OUT, x, partners, width)
    total = inner_log_likelihood(state, cluster, node, x)
    for direction in range(graph.directions):
        total += _log_likelihood_towards(state, cluster, node, direction, x, 0, min(x, width))
        total += _log_likelihood_towards(state, cluster, node, direction, x, x + 1, width)
    return total


@inline
def move_pairs(state: State, cluster: int, node: int, old: int, new: int) -> None:
    """From the blocks of one community to those of another."""
    graph = state.graph
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    width = state.blocks.width[u(cluster)]
    accumulate(likelihood, statistics[u(old), u(old)], node_loop(state), -1)
    accumulate(likelihood, statistics[u(new), u(new)], node_loop(state), 1)
    for direction in range(graph.directions):
        y = opposite(graph, graph.side[u(node)])
        while y < width:
            link = observed_link(state, node, direction, y)
            accumulate(likelihood, statistics[block_between(state, direction, old, y)], link, -1)
            accumulate(likelihood, statistics[block_between(state, direction, new, y)], link, 1)
            y += graph.sides
