"""Links: the statistics of the pairs between one unit and each community.

The unit may be a node, a group, or a community of another cluster. Whatever it is, its links and
the pairs within it are all that the blocks need to score it against a community and to count it in.
"""

from math import inf

from kernels.jit import inline, jit, u
from kernels.sbm.graph import block_index, half_loops, opposite
from kernels.sbm.likelihood import (
    EDGES,
    EXPOSURE,
    Statistics,
    accumulate,
    nothing,
    plus,
    read,
    write,
)
from kernels.sbm.state import State

OUT, IN = 0, 1  # An undirected link has only the first.


@inline
def node_loop(state: State) -> Statistics:
    """The pairs within one node."""
    return Statistics(0, state.likelihood.exposure(0, half_loops(state.graph, 1)), 0, 0)


@inline
def node_link(state: State, node: int, direction: int, y: int, others: int) -> Statistics:
    """Between a node and the `others` of its network in community y, unobserved pairs included."""
    at = u(node), u(direction), u(y)
    edges = state.blocks.neighbour_counts[at] + 0
    exposure = state.likelihood.exposure(others, 0)
    if state.likelihood.has_weights():
        sums = state.blocks.neighbour_sums[at]
        return Statistics(edges, exposure, sums[0], sums[1])
    return Statistics(edges, exposure, 0, 0)


@inline
def link_node(state: State, cluster: int, node: int) -> int:
    """Fill the links of a node that `local_sizes` does not count, and return how many there are."""
    graph = state.graph
    blocks = state.blocks
    links = state.scratch.links
    local_sizes = blocks.local_sizes[u(graph.owner[u(node)])]
    n_links = 0
    y = opposite(graph, graph.side[u(node)])
    while y < blocks.width[u(cluster)]:
        # Written in any case and kept if y is present, since a branch here is often mispredicted.
        others = local_sizes[u(y)]
        link = links[u(n_links)]
        state.scratch.link_community[u(n_links)] = y
        write(state.likelihood, link[OUT], node_link(state, node, OUT, y, others))
        if graph.directions == 2:
            write(state.likelihood, link[IN], node_link(state, node, IN, y, others))
        n_links += others > 0
        y += graph.sides
    for direction in range(len(graph.indptr) - graph.directions):
        unobserved = blocks.neighbour_counts[node, graph.directions + direction]
        for i in range(n_links):
            links[i, direction, EXPOSURE] -= unobserved[state.scratch.link_community[i]]
    return n_links


@inline
def count_links(
    state: State, cluster: int, x: int, n_links: int, inner: Statistics, sign: int
) -> None:
    """Add (sign 1) or remove (−1) the links and inner pairs of a unit in community x."""
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    accumulate(likelihood, statistics[u(x), u(x)], inner, sign)
    for i in range(n_links):
        y = state.scratch.link_community[u(i)]
        link = state.scratch.links[u(i)]
        accumulate(
            likelihood,
            statistics[block_index(state.graph, x, y)],
            read(likelihood, link[OUT]),
            sign,
        )
        if state.graph.directions == 2:
            accumulate(likelihood, statistics[u(y), u(x)], read(likelihood, link[IN]), sign)


@inline
def bound_links(state: State, n_links: int) -> None:
    """Fill `link_bounds`.

    The link with the most edges goes first, since it tends to rule out the most candidates.
    """
    likelihood = state.likelihood
    links = state.scratch.links
    communities = state.scratch.link_community
    best = u(0)
    most = 0
    for i in range(n_links):
        if links[u(i), OUT, EDGES] > most:
            best = u(i)
            most = links[u(i), OUT, EDGES]
    communities[0], communities[best] = communities[best], communities[0]
    for direction in (OUT, IN):
        first = read(likelihood, links[0, u(direction)])
        write(likelihood, links[0, u(direction)], read(likelihood, links[best, u(direction)]))
        write(likelihood, links[best, u(direction)], first)
    state.scratch.link_bounds[u(n_links)] = total = 0.0
    for i in range(n_links - 1, 0, -1):
        total += likelihood.log_bound(read(likelihood, links[u(i), OUT]))
        if state.graph.directions == 2:
            total += likelihood.log_bound(read(likelihood, links[u(i), IN]))
        state.scratch.link_bounds[u(i)] = total


@inline
def links_log_likelihood(
    state: State, cluster: int, x: int, n_links: int, loop: Statistics, floor: float
) -> float:
    """log p(links and loop | community x), or −inf as soon as it is sure to be under `floor`.

    A finite `floor` needs `bound_links` first.
    """
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    total = 0.0
    for i in range(n_links):
        y = state.scratch.link_community[u(i)]
        link = state.scratch.links[u(i)]
        block = read(likelihood, statistics[block_index(state.graph, x, y)])
        new = read(likelihood, link[OUT])
        if y == x:
            block = plus(block, loop)
        if state.graph.directions == 2 and y == x:
            new = plus(new, read(likelihood, link[IN]))
        elif state.graph.directions == 2:
            inward = read(likelihood, statistics[u(y), u(x)])
            total += likelihood.log_predictive(inward, read(likelihood, link[IN]))
        total += likelihood.log_predictive(block, new)
        if total + state.scratch.link_bounds[u(i + 1)] < floor:
            return -inf
    if loop.exposure:  # It has no edge, so its probability is at most 1, as the bounds assume.
        total += likelihood.log_predictive(read(likelihood, statistics[u(x), u(x)]), loop)
    return total


@jit
def node_log_likelihood(state: State, cluster: int, x: int, n_links: int) -> float:
    return links_log_likelihood(state, cluster, x, n_links, node_loop(state), -inf)


@jit
def unit_log_likelihood(
    state: State, cluster: int, x: int, n_links: int, inner: Statistics
) -> float:
    """Of a unit that has edges within itself too."""
    likelihood = state.likelihood
    block = read(likelihood, state.blocks.statistics[cluster, x, x])
    for i in range(n_links):
        if state.scratch.link_community[i] == x:
            for direction in range(state.graph.directions):
                block = plus(block, read(likelihood, state.scratch.links[i, direction]))
    linked = links_log_likelihood(state, cluster, x, n_links, nothing(), -inf)
    return likelihood.log_predictive(block, inner) + linked
