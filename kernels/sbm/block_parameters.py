"""The blocks' parameters η, for the samplers that draw them, and a node's likelihood given them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import LANES, load, store
from kernels.jit import Array, by_reference, inline, jit, u
from kernels.sbm.graph import block_index, half_loops
from kernels.sbm.likelihood import Statistics, read
from kernels.sbm.state import State

FEW = 8  # neighbours, which are quicker to visit than a row of their counts


@by_reference
class Eta(NamedTuple):
    """η in the form that makes a node's log likelihood a sum of rows. Candidates x come last."""

    per_neighbour: Array  # cluster × relation × y × x: what one neighbour in y adds
    per_value: Array  # cluster × direction × y × (value, square) × x, with weights
    per_node: Array  # cluster × y × x: what any node in y adds
    per_loop: Array  # cluster × x: what a node's pair with itself adds
    baseline: Array  # cluster × x: the last two, summed over the network at hand


def make_eta(state: State, clusters: int, baselines: int = 0) -> Eta:
    """With a baseline for each cluster, unless it is to have so many."""
    _, relations, k = state.blocks.neighbour_counts.shape
    weighted = len(state.graph.values) > 0
    return Eta(
        per_neighbour=np.zeros((clusters, relations, k, k)),
        per_value=np.zeros((clusters * weighted, state.graph.directions, k, 2, k)),
        per_node=np.zeros((clusters, k, k)),
        per_loop=np.zeros((clusters, k)),
        baseline=np.zeros((baselines or clusters, k)),
    )


@jit
def draw_block(state: State, eta: Eta, cluster: int, x: int, y: int, rng: Generator) -> None:
    """Redraw η between x and y, both ways if directed, given the counts."""
    likelihood = state.likelihood
    directions = state.graph.directions
    per_node = 0.0
    inward = directions - 1
    per_neighbour = eta.per_neighbour[cluster]
    for direction in range(1 if x == y else directions):
        source, target = (y, x) if direction else (x, y)
        block = state.blocks.statistics[cluster][block_index(state.graph, source, target)]
        drawn = likelihood.draw_coefficients(read(likelihood, block), rng)
        per_pair = drawn.exposure * likelihood.exposure(1, 0)
        per_neighbour[0, target, source] = per_neighbour[inward, source, target] = drawn.edges
        if len(per_neighbour) > directions:  # An unobserved pair takes back what `per_node` gave.
            per_neighbour[directions, target, source] = -per_pair
            per_neighbour[directions + inward, source, target] = -per_pair
        if likelihood.has_weights():
            per_value = eta.per_value[cluster]
            for power, coefficient in enumerate((drawn.total, drawn.squares)):
                per_value[0, target, power, source] = coefficient
                per_value[inward, source, power, target] = coefficient
        if x == y:
            eta.per_loop[cluster, x] = drawn.exposure * likelihood.exposure(
                0, half_loops(state.graph, 1)
            )
        per_node += per_pair * (directions if x == y else 1)
    eta.per_node[cluster, x, y] = eta.per_node[cluster, y, x] = per_node


@jit
def set_baseline_in(state: State, eta: Eta, row: int, cluster: int, network: int, k: int) -> None:
    """For a network under a cluster's η, among the first k communities."""
    sizes = state.blocks.local_sizes[network]
    for x in range(0, k, LANES):
        total = load(eta.per_loop, (cluster, x))
        for y in range(k):
            total += sizes[u(y)] * load(eta.per_node, (cluster, y, x))
        store(eta.baseline, (row, x), total)


@inline
def set_baseline(state: State, eta: Eta, cluster: int, network: int, k: int) -> None:
    """In the cluster's row, for a sampler that takes one network at a time."""
    set_baseline_in(state, eta, cluster, cluster, network, k)


@inline
def shift_baseline_in(eta: Eta, row: int, cluster: int, old: int, new: int, k: int) -> None:
    """Follow one node of that network from `old` to `new`."""
    for x in range(0, k, LANES):
        without = load(eta.baseline, (row, x)) - load(eta.per_node, (cluster, old, x))
        store(eta.baseline, (row, x), without + load(eta.per_node, (cluster, new, x)))


@inline
def shift_baseline(eta: Eta, cluster: int, old: int, new: int, k: int) -> None:
    shift_baseline_in(eta, cluster, cluster, old, new, k)


@inline
def _add_row(logs: Array, k: int, times: float, rows: Array, row: int) -> None:
    for x in range(0, k, LANES):
        store(logs, (x,), load(logs, (x,)) + times * load(rows, (row, x)))


@inline
def node_log_likelihoods_in(
    state: State, eta: Eta, row: int, cluster: int, node: int, width: int, k: int, logs: Array
) -> None:
    """logs[x] = log p(the node's pairs | it is in x, the cluster's η), for x < k.

    Its neighbours' communities are under `width`. `logs` must be padded.
    """
    graph = state.graph
    blocks = state.blocks
    linked = state.scratch.link_community
    for x in range(0, k, LANES):
        itself = load(eta.per_node, (cluster, blocks.community[u(node)], x))
        store(logs, (x,), load(eta.baseline, (row, x)) - itself)
    for relation in range(eta.per_neighbour.shape[1]):
        rows = eta.per_neighbour[u(cluster), u(relation)]
        first = graph.indptr[u(relation), u(node)]
        stop = graph.indptr[u(relation), u(node + 1)]
        if stop - first <= FEW and not state.likelihood.has_weights():
            for entry in range(first, stop):
                _add_row(logs, k, 1.0, rows, blocks.community[graph.indices[u(entry)]])
            continue
        counts = blocks.neighbour_counts[u(node), u(relation)]
        n_linked = 0
        for y in range(width):  # Written in any case, since a branch is often mispredicted.
            linked[u(n_linked)] = y
            n_linked += counts[u(y)] > 0
        for y in linked[:n_linked]:
            _add_row(logs, k, float(counts[u(y)]), rows, y)
            if state.likelihood.has_weights() and relation < graph.directions:
                for power in range(2):
                    total = float(blocks.neighbour_sums[u(node), u(relation), u(power), u(y)])
                    _add_row(logs, k, total, eta.per_value[u(cluster), u(relation), u(y)], power)


@inline
def node_log_likelihoods(
    state: State, eta: Eta, cluster: int, node: int, width: int, k: int, logs: Array
) -> None:
    node_log_likelihoods_in(state, eta, cluster, cluster, node, width, k, logs)


@inline
def block_log_likelihood(
    state: State, eta: Eta, cluster: int, x: int, y: int, block: Statistics
) -> float:
    """log p(pairs from x to y | η), for the papers' samplers: they have no weights and no loops.

    If directed, it has half the non-edges' term of each way. That is exact wherever the pairs from
    y to x, which are as many, are added as well.
    """
    exposed = block.exposure * eta.per_node[cluster, x, y] / state.graph.directions
    return float(block.edges * eta.per_neighbour[cluster, 0, y, x] + exposed)
