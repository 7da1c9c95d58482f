"""The groups of the hierarchical block model: a layer's nodes that take one community together."""

from typing import NamedTuple

import numpy as np

from kernels.hyperparameters import log_hyperprior
from kernels.jit import Array, by_reference, inline, jit, u
from kernels.partition_priors import log_partition
from kernels.sbm.density import log_all_degrees, log_blocks
from kernels.sbm.graph import degree, half_loops, opposite, side_of
from kernels.sbm.likelihood import EXPOSURE, Statistics, accumulate, nothing, read, write
from kernels.sbm.node_counts import move_node
from kernels.sbm.node_links import OUT, node_link
from kernels.sbm.state import State

THE_CLUSTER = 0  # All layers share one.


@by_reference
class Groups(NamedTuple):
    group: Array  # of each node, a slot within its layer
    sizes: Array  # layer × group
    community: Array  # layer × group
    n_groups: Array  # by community: how many groups have it
    degrees: Array  # by direction: the sum over the group that was linked last
    listed: Array  # scratch: groups, each as layer × slots + group
    previous_community: Array  # scratch, by the same number
    visited: Array  # scratch, by group, as are the next two
    log_weights: Array
    weights: Array


def make_groups(state: State, group: Array, slots: int) -> Groups:
    layers = len(state.blocks.cluster)
    owner = state.graph.owner
    sizes, community = np.zeros((2, layers, slots), np.int64)
    np.add.at(sizes, (owner, group), 1)
    community[owner, group] = state.blocks.community
    return Groups(
        group=group.astype(np.int64),
        sizes=sizes,
        community=community,
        n_groups=np.bincount(community[sizes > 0], minlength=state.blocks.sizes.shape[1]),
        degrees=np.zeros(state.graph.directions, np.int64),
        listed=np.zeros(layers * slots, np.int64),
        previous_community=np.zeros(layers * slots, np.int64),
        visited=np.zeros(slots, bool),
        log_weights=np.zeros(slots),
        weights=np.zeros(slots),
    )


@inline
def leave_group(groups: Groups, layer: int, node: int) -> None:
    group = groups.group[node]
    groups.sizes[layer, group] -= 1
    groups.n_groups[groups.community[layer, group]] -= groups.sizes[layer, group] == 0


@inline
def join_group(groups: Groups, layer: int, node: int, group: int) -> None:
    groups.n_groups[groups.community[layer, group]] += groups.sizes[layer, group] == 0
    groups.sizes[layer, group] += 1
    groups.group[node] = group


@jit
def _inner_entries(
    state: State, groups: Groups, layer: int, group: int, to_own: Statistics
) -> Statistics:
    """A group's adjacency entries within itself, counted from it or from the rest of its community,
    whichever is smaller. `to_own` has its entries into the whole community."""
    x = groups.community[layer, group]
    graph = state.graph
    from_itself = 2 * groups.sizes[layer, group] <= state.blocks.local_sizes[layer, x]
    direction = OUT if from_itself else graph.directions - 1
    edges = 0
    total = 0
    squares = 0
    for node in range(graph.starts[layer], graph.starts[layer + 1]):
        if (groups.group[u(node)] == group) == from_itself and state.blocks.community[u(node)] == x:
            for entry in range(graph.indptr[direction, node], graph.indptr[direction, node + 1]):
                inside = groups.group[graph.indices[u(entry)]] == group
                edges += inside
                if state.likelihood.has_weights() and inside:
                    total = total + graph.values[u(entry)]
                    squares = squares + graph.values[u(entry)] ** 2
    if from_itself:
        return Statistics(edges, 0, total, squares)
    return Statistics(to_own.edges - edges, 0, to_own.total - total, to_own.squares - squares)


@jit
def _leave_out_unobserved(
    state: State, groups: Groups, layer: int, group: int, n_links: int
) -> int:
    """From a group's links. Returns how many unobserved entries lie within the group itself."""
    graph = state.graph
    links = state.scratch.links
    x = groups.community[layer, group]
    within = 0
    for node in range(graph.starts[layer], graph.starts[layer + 1]):
        if groups.group[node] != group:
            continue
        for direction in range(graph.directions):
            relation = graph.directions + direction
            inside = 0
            for entry in range(graph.indptr[relation, node], graph.indptr[relation, node + 1]):
                inside += groups.group[graph.indices[entry]] == group
            within += inside if direction == OUT else 0
            for i in range(n_links):
                y = state.scratch.link_community[i]
                unobserved = state.blocks.neighbour_counts[node, relation, y] - (y == x) * inside
                links[i, direction, EXPOSURE] -= unobserved
    return within


@jit
def link_group(state: State, groups: Groups, layer: int, group: int) -> tuple[int, Statistics]:
    """Fill a group's links and `degrees`. Returns how many links, and the pairs within it."""
    graph = state.graph
    likelihood = state.likelihood
    links = state.scratch.links
    local_sizes = state.blocks.local_sizes[layer]
    communities = state.scratch.link_community
    x = groups.community[layer, group]
    size = groups.sizes[layer, group]
    n_links = 0
    inner_link = 0
    for y in range(
        opposite(graph, side_of(graph, x)), state.blocks.width[THE_CLUSTER], graph.sides
    ):
        if local_sizes[y]:
            inner_link = n_links if y == x else inner_link
            communities[n_links] = y
            for direction in range(graph.directions):
                write(likelihood, links[n_links, direction], nothing())
                pairs = size * (local_sizes[y] - (y == x) * size)
                links[n_links, direction, EXPOSURE] = likelihood.exposure(pairs, 0)
            n_links += 1
    groups.degrees[:] = 0
    for node in range(graph.starts[layer], graph.starts[layer + 1]):
        if groups.group[u(node)] == group:
            for direction in range(graph.directions):
                groups.degrees[direction] += degree(graph, direction, node)
                for i in range(n_links):
                    link = node_link(state, node, direction, communities[u(i)], 0)
                    accumulate(likelihood, links[u(i), u(direction)], link, 1)
    unobserved = 0
    if len(graph.indptr) > graph.directions:
        unobserved = _leave_out_unobserved(state, groups, layer, group, n_links)
    if graph.sides == 2:
        return n_links, nothing()
    entries = _inner_entries(state, groups, layer, group, read(likelihood, links[inner_link, OUT]))
    for direction in range(graph.directions):
        accumulate(likelihood, links[inner_link, direction], entries, -1)
    ends = 3 - graph.directions  # the entries of one edge
    exposure = likelihood.exposure(
        (size * (size - 1) - unobserved) // ends, half_loops(graph, size)
    )
    return n_links, Statistics(
        entries.edges // ends, exposure, entries.total // ends, entries.squares // ends
    )


@jit
def move_group(state: State, groups: Groups, layer: int, group: int, x: int) -> None:
    if x == groups.community[layer, group]:
        return
    groups.n_groups[groups.community[layer, group]] -= 1
    groups.n_groups[x] += 1
    groups.community[layer, group] = x
    for node in range(state.graph.starts[layer], state.graph.starts[layer + 1]):
        if groups.group[node] == group:
            move_node(state, node, x)


@jit
def log_joint(state: State, groups: Groups) -> float:
    total = log_blocks(state, THE_CLUSTER) + log_partition(state.prior.communities, groups.n_groups)
    for layer in range(len(groups.sizes)):
        total += log_partition(state.prior.groups, groups.sizes[layer])
    return total + log_all_degrees(state) + log_hyperprior(state.prior.learned)
