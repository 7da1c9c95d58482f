"""The groups of the hierarchical block model: a layer's nodes that take one community together."""

from typing import NamedTuple

import numpy as np

from kernels.clusters import log_sbm
from kernels.jit import Array, inline, jit, u
from kernels.nodes import move
from kernels.priors import Urn, log_partition
from kernels.state import State


class Groups(NamedTuple):
    urn: Urn  # of the nodes within a layer; the state's `communities` urn is of the groups
    group: Array  # of each node, a slot within its layer
    sizes: Array  # layer × group
    community: Array  # layer × group
    tables: Array  # by community: how many groups have it
    listed: Array  # scratch: groups, as layer × slots + group
    saved: Array  # scratch, by the same number
    logs: Array  # scratch, by group
    weights: Array


def make_groups(s: State, urn: Urn, group: Array, slots: int) -> Groups:
    layers, owner = len(s.blocks.cluster), s.graph.owner
    sizes, community = np.zeros((2, layers, slots), np.int64)
    np.add.at(sizes, (owner, group), 1)
    community[owner, group] = s.blocks.community
    tables = np.bincount(community[sizes > 0], minlength=s.blocks.sizes.shape[1])
    listed, saved = np.zeros((2, layers * slots), np.int64)
    logs, weights = np.zeros((2, slots))
    return Groups(
        urn, group.astype(np.int64), sizes, community, tables, listed, saved, logs, weights
    )


@inline
def leave_group(h: Groups, layer: int, node: int) -> None:
    g = h.group[node]
    h.sizes[layer, g] -= 1
    h.tables[h.community[layer, g]] -= h.sizes[layer, g] == 0


@inline
def join_group(h: Groups, layer: int, node: int, g: int) -> None:
    h.tables[h.community[layer, g]] += h.sizes[layer, g] == 0
    h.sizes[layer, g] += 1
    h.group[node] = g


@jit
def _inner_entries(s: State, h: Groups, layer: int, g: int, toward_own: int) -> int:
    """A group's adjacency entries within itself, from it or from the rest of its community,
    whichever is smaller. `toward_own` counts its entries into the whole community."""
    x, graph = h.community[layer, g], s.graph
    direct = 2 * h.sizes[layer, g] <= s.blocks.local[layer, x]
    side, found = 0 if direct else graph.sides - 1, 0
    for node in range(graph.starts[layer], graph.starts[layer + 1]):
        if (h.group[u(node)] == g) == direct and s.blocks.community[u(node)] == x:
            for entry in range(graph.indptr[side, node], graph.indptr[side, node + 1]):
                found += h.group[graph.indices[u(entry)]] == g
    return found if direct else toward_own - found


@jit
def link_group(s: State, h: Groups, layer: int, g: int) -> tuple[int, int, int]:
    """Fill a group's links. Returns how many they are, and the edges and gaps within it."""
    b, links, sides = s.blocks, s.scratch.links, s.graph.sides
    x, size, n, own = h.community[layer, g], h.sizes[layer, g], 0, 0
    for y in range(b.width[0]):
        if b.local[layer, y]:
            own = n if y == x else own
            links[n, :] = 0
            links[n, 0] = y
            n += 1
    for node in range(s.graph.starts[layer], s.graph.starts[layer + 1]):
        if h.group[u(node)] == g:
            for side in range(sides):
                for i in range(n):
                    links[u(i), u(1 + 2 * side)] += b.near[u(node), u(side), u(links[u(i), 0])]
    inner = _inner_entries(s, h, layer, g, links[own, 1])
    for side in range(sides):
        links[own, 1 + 2 * side] -= inner
        for i in range(n):
            pairs = size * (b.local[layer, links[i, 0]] - (i == own) * size)
            links[i, 2 + 2 * side] = pairs - links[i, 1 + 2 * side]
    return n, inner * sides // 2, (size * (size - 1) - inner) * sides // 2


@jit
def move_group(s: State, h: Groups, layer: int, g: int, x: int) -> None:
    if x == h.community[layer, g]:
        return
    h.tables[h.community[layer, g]] -= 1
    h.tables[x] += 1
    h.community[layer, g] = x
    for node in range(s.graph.starts[layer], s.graph.starts[layer + 1]):
        if h.group[node] == g:
            move(s, node, x)


@jit
def log_joint(s: State, h: Groups) -> float:
    total = log_sbm(s, 0) + log_partition(s.prior.communities, h.tables)
    for layer in range(len(h.sizes)):
        total += log_partition(h.urn, h.sizes[layer])
    return total
