"""The input of the block models, as the kernels read it."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, by_reference, inline, u


@by_reference
class Graph(NamedTuple):
    """All networks' nodes end to end, with one CSR structure for each relation.

    There is a relation for each direction (out and in when directed, else one), and as many again
    for unobserved pairs where there are any.
    """

    starts: Array  # network j has the nodes starts[j]:starts[j + 1]
    owner: Array  # each node's network
    side: Array  # each node's kind: 0, or in a two-mode network 0 or 1
    indptr: Array  # relation × (node + 1)
    indices: Array
    sources: Array  # by entry of the first relation: the node whose row it is in
    values: Array  # by entry of an edge, in fixed point; empty without weights
    directions: int
    sides: int


def make_graph(
    starts: Array,
    edges: Array,
    *,
    unobserved: Array,
    directed: bool,
    side: Array | None,
    values: Array | None,
) -> Graph:
    """`edges` and `unobserved` list each pair once, as rows of node numbers."""
    n = int(starts[-1])
    indptr: list[Array] = []
    indices: list[Array] = []
    entry_values = [np.zeros(0, np.int64)]
    for pairs in (edges, unobserved) if len(unobserved) else (edges,):
        both_ways = [pairs, pairs[:, ::-1]]
        for arcs in both_ways if directed else [np.concatenate(both_ways[::-1])]:
            degrees = np.bincount(arcs[:, 0], minlength=n)
            order = np.argsort(arcs[:, 0], kind="stable")
            indptr.append(sum(map(len, indices)) + np.concatenate([[0], degrees.cumsum()]))
            indices.append(arcs[order, 1])
            if values is not None and pairs is edges:
                entry_values.append(values[order % max(len(values), 1)])
    return Graph(
        starts=starts.astype(np.int64),
        owner=np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
        side=np.zeros(n, np.int64) if side is None else side.astype(np.int64),
        indptr=np.array(indptr),
        indices=np.concatenate(indices).astype(np.uint32),
        sources=np.repeat(np.arange(n, dtype=np.uint32), np.diff(indptr[0])),
        values=np.concatenate(entry_values),
        directions=1 + directed,
        sides=1 if side is None else 2,
    )


@inline
def degree(graph: Graph, direction: int, node: int) -> int:
    return int(graph.indptr[u(direction), u(node + 1)] - graph.indptr[u(direction), u(node)])


@inline
def side_of(graph: Graph, x: int) -> int:
    """Of a community or a group. In a two-mode network, side 1 has the odd slots."""
    return x & (graph.sides - 1)


@inline
def opposite(graph: Graph, side: int) -> int:
    """The side that this one's edges lead to."""
    return graph.sides - 1 - side


@inline
def half_loops(graph: Graph, nodes: int) -> int:
    """How many halves these nodes' pairs with themselves come to. Two kinds of node have none."""
    return nodes * graph.directions * (2 - graph.sides)


@inline
def block_index(graph: Graph, x: int, y: int) -> tuple[np.uint64, np.uint64]:
    """Where the block from x to y is kept."""
    return (u(x), u(y)) if graph.directions == 2 else (u(min(x, y)), u(max(x, y)))
