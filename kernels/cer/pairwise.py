"""Pairwise noise: in each cluster, a pair is an edge with its own θ ~ Beta(cμ, c(1 − μ)).

μ is the share of all networks that have the pair. With h of a cluster's n networks having it,

    p(cluster) = ∏ over pairs  B(cμ + h, c(1 − μ) + n − h) / B(cμ, c(1 − μ)).

A network's predictive is a product of one number for each pair, so it needs next to no logarithms.
"""

from math import isnan, nan
from typing import NamedTuple

import numpy as np

from kernels.compiler.lanes import LANES, frexp, gather, if_above, load, padded, spread
from kernels.jit import Array, by_reference, jit, lgamma, log, u
from kernels.vectorised import LOG_2, log_gammas_of, logs_of, sum_of

FACTORS = 16  # in a product before its exponent is taken off. None is over 2³² or under 2⁻⁶⁰.
PLACES = np.arange(float(LANES))
PADDING = 0.5  # the μ of the places that fill the last lanes. No network has them.


@by_reference
class Pairwise(NamedTuple):
    present: Array  # network × pair that varies, padded: 0 or 1. The last row has no edges
    edge_starts: Array  # by network, in the next
    edges: Array  # the pairs that each network has
    edge_shares: Array  # their μ, which spares a second scattered read
    pairs: int
    shares: Array  # μ
    concentration: Array  # one value, c
    counts: Array  # cluster × pair: h
    sizes: Array  # by cluster: n
    marginals: Array  # by cluster
    of_no_edges: Array  # by cluster: its log predictive of that last row, or NaN until needed
    marginals_at: Array  # one value: the c at which those hold

    @jit
    def add(self, cluster: int, members: int, network: int, sign: int) -> None:
        is_left = members + sign > 0
        marginal = self.log_marginal_with(cluster, members, network, sign) if is_left else 0.0
        self.marginals[cluster] = marginal
        self.of_no_edges[cluster] = nan
        self.sizes[cluster] = members + sign
        counts = self.counts[cluster]
        for pair, edge in enumerate(self.present[network]):
            counts[u(pair)] += np.int32(sign * edge)

    @jit
    def log_marginal(self, cluster: int, members: int) -> float:
        if self.marginals_at[0] != self.concentration[0]:
            _refresh(self)
        return float(self.marginals[cluster])

    @jit
    def log_marginal_with(self, cluster: int, members: int, network: int, sign: int) -> float:
        marginal = self.log_marginal(cluster, members)
        if sign < 0:
            return marginal - _log_predictive(self, cluster, members, network, 1)
        if isnan(self.of_no_edges[cluster]):
            no_edges = len(self.present) - 1
            self.of_no_edges[cluster] = _log_predictive(self, cluster, members, no_edges, 0)
        odds = _log_odds_of_edges(self, cluster, members, network)
        return float(marginal + self.of_no_edges[cluster] + odds)


def make_pairwise(present: Array, shares: Array, concentration: Array, clusters: int) -> Pairwise:
    """Slots that stay unused cost no memory."""
    padding = padded(len(shares)) - len(shares)
    edges = (np.flatnonzero(present) % max(len(shares), 1)).astype(np.uint32)
    return Pairwise(
        np.pad(present.view(np.int8), [(0, 1), (0, padding)]),
        np.append(0, present.sum(axis=1).cumsum()),
        edges,
        shares[edges],
        len(shares),
        np.append(shares, np.full(padding, PADDING)),
        concentration,
        counts=np.zeros((clusters, len(shares) + padding), np.int32),
        sizes=np.zeros(clusters, np.int64),
        marginals=np.zeros(clusters),
        of_no_edges=np.full(clusters, nan),
        marginals_at=concentration.copy(),
    )


@jit
def _log_predictive(
    model: Pairwise, cluster: int, members: int, network: int, counted: int
) -> float:
    """Given the cluster's other members. It counts the network 0 or 1 times.

    With t = cμ + h, an edge has the factor t − counted, and any other pair c + others − t. So each
    is the distance of t from one of two numbers, and the signs can be dropped from the product.
    """
    c = model.concentration[0]
    others = members - counted
    without_edge = c + others
    step = counted - without_edge
    product = spread(1.0)
    exponents = spread(0.0)
    width = len(model.shares)
    for first in range(0, width, FACTORS * LANES):
        for pair in range(first, min(first + FACTORS * LANES, width), LANES):
            t = c * load(model.shares, (pair,)) + load(model.counts, (cluster, pair))
            product *= t - (without_edge + step * load(model.present, (network, pair)))
        product, exponent = frexp(if_above(product, 0.0, product, 0.0 - product))
        exponents += exponent
    padding = (width - model.pairs) * log(c * (1 - PADDING) + others)
    logs = logs_of(product) + LOG_2 * exponents
    return sum_of(logs) - padding - model.pairs * log(c + others)


@jit
def _log_odds_of_edges(model: Pairwise, cluster: int, members: int, network: int) -> float:
    """What a network from outside the cluster adds to `of_no_edges`. Most have few of the pairs."""
    c = model.concentration[0]
    counts = model.counts[cluster]
    start = model.edge_starts[network]
    stop = model.edge_starts[network + 1]
    lanes_stop = stop - (stop - start) % LANES
    with_edge = without = spread(1.0)
    exponents = spread(0.0)
    for first in range(start, lanes_stop, FACTORS * LANES):
        for edge in range(first, min(first + FACTORS * LANES, lanes_stop), LANES):
            t = c * load(model.edge_shares, (edge,)) + gather(counts, model.edges, edge)
            with_edge *= t
            without *= (c + members) - t
        with_edge, above = frexp(with_edge)
        without, below = frexp(without)
        exponents += above - below
    odds = 1.0
    for edge in range(lanes_stop, stop):
        last = c * model.edge_shares[edge] + counts[model.edges[edge]]
        odds *= last / (c + members - last)
    return sum_of(logs_of(with_edge / without) + LOG_2 * exponents) + log(odds)


@jit
def _log_gammas(model: Pairwise, cluster: int) -> float:
    """The sum over pairs of log B(cμ + h, c(1 − μ) + n − h)."""
    c = model.concentration[0]
    n = model.sizes[cluster]
    of_sum = lgamma(c + n)
    total = spread(0.0)
    for pair in range(0, len(model.shares), LANES):
        mass = c * load(model.shares, (pair,))
        counts = load(model.counts, (cluster, pair))
        terms = log_gammas_of(mass + counts) + log_gammas_of((c - mass) + (n - counts))
        total += if_above(float(model.pairs - pair), load(PLACES, (0,)), terms - of_sum, 0.0)
    return sum_of(total)


@jit
def _refresh(model: Pairwise) -> None:
    empty = 0
    while model.sizes[empty]:
        empty += 1
    of_empty = _log_gammas(model, empty)
    for cluster in range(len(model.sizes)):
        if model.sizes[cluster]:
            model.marginals[cluster] = _log_gammas(model, cluster) - of_empty
    model.of_no_edges.fill(nan)
    model.marginals_at[0] = model.concentration[0]
