"""Node updates given the edge probabilities η, for the samplers that keep them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, inline, jit, u
from kernels.links import cell
from kernels.state import EDGES, GAPS, State
from kernels.variates import log_beta_variate


class Eta(NamedTuple):
    """η in the form that makes a node's log likelihood a sum of rows. Candidates x come last."""

    slope: Array  # cluster × relation × y × x: what one neighbour in y adds
    empty: Array  # cluster × y × x: what any node in y adds
    base: Array  # cluster × x: the sum of `empty` over the network at hand


def make_eta(s: State, clusters: int) -> Eta:
    _, relations, k = s.blocks.near.shape
    return Eta(
        np.zeros((clusters, relations, k, k)), np.zeros((clusters, k, k)), np.zeros((clusters, k))
    )


@inline
def draw_block(s: State, eta: Eta, c: int, x: int, y: int, rng: Generator) -> None:
    """Redraw η between x and y, both ways if directed, given the counts."""
    sides, beta, both = s.graph.sides, s.prior.edge, 0.0
    for side in range(1 if x == y else sides):
        p, q = (y, x) if side else (x, y)
        block = s.blocks.counts[c][cell(sides, p, q)]
        log_p, log_not = log_beta_variate(beta.a + block[EDGES], beta.b + block[GAPS], rng)
        eta.slope[c, 0, q, p] = eta.slope[c, sides - 1, p, q] = log_p - log_not
        if eta.slope.shape[1] > sides:  # An unobserved pair takes back what `empty` gave.
            eta.slope[c, sides, q, p] = eta.slope[c, 2 * sides - 1, p, q] = -log_not
        both += log_not * (sides if x == y else 1)
    eta.empty[c, x, y] = eta.empty[c, y, x] = both


@jit
def draw_eta(s: State, eta: Eta, c: int, k: int, rng: Generator) -> None:
    """Redraw η among the first k communities of cluster c."""
    for x in range(k):
        for y in range(x, k):
            draw_block(s, eta, c, x, y, rng)


@inline
def add_row(total: Array, times: float, row: Array, k: int) -> None:
    for x in range(k):
        total[u(x)] += times * row[u(x)]


@jit
def focus(s: State, eta: Eta, c: int, network: int, k: int) -> None:
    """Set `base` for a network, under cluster c's η."""
    eta.base[c, :] = 0.0
    for y in range(k):
        if s.blocks.local[network, y]:
            add_row(eta.base[c], float(s.blocks.local[network, y]), eta.empty[c, y], k)


@inline
def refocus(eta: Eta, c: int, old: int, new: int, k: int) -> None:
    """Follow one node of that network from `old` to `new`."""
    add_row(eta.base[c], -1.0, eta.empty[c, old], k)
    add_row(eta.base[c], 1.0, eta.empty[c, new], k)


@inline
def node_likelihoods(
    s: State, eta: Eta, c: int, node: int, width: int, k: int, logs: Array
) -> None:
    """logs[x] = log p(the node's pairs | it is in x, cluster c's η); its neighbours are < width."""
    base, own = eta.base[c], eta.empty[c, s.blocks.community[node]]
    for x in range(k):
        logs[u(x)] = base[u(x)] - own[u(x)]
    for relation in range(eta.slope.shape[1]):
        for y in range(width):
            neighbours = s.blocks.near[u(node), u(relation), u(y)]
            if neighbours:
                add_row(logs, float(neighbours), eta.slope[c, u(relation), u(y)], k)


@inline
def block_likelihood(eta: Eta, sides: int, c: int, x: int, y: int, edges: int, gaps: int) -> float:
    """log p(edges and gaps from x to y | η). If directed, with half the gaps' term of each way.

    That is exact wherever the pairs from y to x, which are as many, are added as well.
    """
    return float(edges * eta.slope[c, 0, y, x] + (edges + gaps) * eta.empty[c, x, y] / sides)
