"""A sweep of one cluster's nodes, given η and the covariates' centres ξ, with no truncation.

The parameters are drawn first, from their posterior, and may be forgotten afterwards. A new
community's are integrated out when it is weighed and drawn once it is chosen (Neal's algorithm 2).
Drawing them first, from the prior, would also have to reuse a lone node's own to be exact.
"""

from math import isnan, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.covariates import Covariates
from kernels.given import Eta, draw_block, focus, make_eta, node_likelihoods, refocus
from kernels.jit import Array, inline, jit, u
from kernels.nodes import move, vacancy
from kernels.priors import log_predictive
from kernels.state import State
from kernels.variates import draw_from_logs, log_gamma_variate, log_sum


class Parameters(NamedTuple):
    eta: Eta
    centres: Array  # row × community: a numeric column's mean, or a category's log probability


def make_parameters(s: State) -> Parameters:
    return Parameters(make_eta(s, len(s.blocks.members)), np.zeros_like(s.covariates.sums))


@jit
def _draw_centres(cov: Covariates, centres: Array, x: int, rng: Generator) -> None:
    for column in range(cov.values.shape[1]):
        own = centres[cov.rows[column] : cov.rows[column + 1], x]
        if column < cov.numeric:
            doubt = cov.spread / (1.0 + cov.seen[column, x] * cov.spread)
            own[0] = doubt * cov.sums[column, x] + sqrt(doubt) * rng.standard_normal()
            continue
        for level in range(len(own)):
            own[level] = log_gamma_variate(
                cov.smoothing + cov.sums[cov.rows[column] + level, x], rng
            )
        total = log_sum(own, len(own))
        for level in range(len(own)):
            own[level] -= total


@jit
def _draw_community(s: State, p: Parameters, c: int, x: int, stop: int, rng: Generator) -> None:
    """Its centre, and its η with each community before `stop`."""
    _draw_centres(s.covariates, p.centres, x, rng)
    for y in range(stop):
        if s.blocks.sizes[c, y]:
            draw_block(s, p.eta, c, x, y, rng)


@inline
def _add_covariates(cov: Covariates, centres: Array, node: int, logs: Array, k: int) -> float:
    """Add log p(covariates | ξ) to each community's weight. Returns that of a new one."""
    fresh = 0.0
    for column in range(cov.values.shape[1]):
        value = cov.values[node, column]
        if isnan(value):
            continue
        if column < cov.numeric:
            fresh -= 0.5 * (value * value / (1.0 + cov.spread) + log(1.0 + cov.spread))
            for x in range(k):
                logs[u(x)] -= 0.5 * (value - centres[u(column), u(x)]) ** 2
        else:
            fresh -= log(cov.rows[column + 1] - cov.rows[column])
            for x in range(k):
                logs[u(x)] += centres[u(value), u(x)]
    return fresh


@inline
def _log_alone(s: State, node: int, k: int) -> float:
    """log p(a node's pairs | it is a community by itself)."""
    b, sides, total = s.blocks, s.graph.sides, 0.0
    local, near, own = b.local[s.graph.owner[node]], b.near[node], b.community[node]
    for side in range(sides):
        for y in range(k):
            edges = near[u(side), u(y)]
            gaps = local[u(y)] - (y == own) - edges
            if len(near) > sides:
                gaps -= near[u(sides + side), u(y)]
            total += log_predictive(s.prior.edge, 0, 0, edges, gaps)
    return total


@jit
def sweep_given(s: State, p: Parameters, networks: Array, rng: Generator) -> None:
    """`networks` are all those of one cluster."""
    b, logs, c = s.blocks, s.scratch.logs, s.blocks.cluster[networks[0]]
    sizes, log_new = b.sizes[c], log(s.prior.communities.weight)
    for x in range(b.width[c]):
        if sizes[x]:
            _draw_community(s, p, c, x, x + 1, rng)
    for network in networks:
        focus(s, p.eta, c, network, b.width[c])
        for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
            current, k = b.community[node], b.width[c]
            fresh = current if sizes[current] == 1 else vacancy(sizes, -1)
            node_likelihoods(s, p.eta, c, node, k, k, logs)
            alone = log_new + _add_covariates(s.covariates, p.centres, node, logs, k)
            for x in range(k):
                logs[u(x)] += s.prior.log_join[u(sizes[u(x)] - (x == current))]
            logs[fresh] = alone + _log_alone(s, node, k)
            x = draw_from_logs(logs, s.scratch.weights, max(k, fresh + 1), rng)
            if x == current:
                continue
            move(s, node, x)
            if x == fresh:
                _draw_community(s, p, c, x, b.width[c], rng)
                focus(s, p.eta, c, network, b.width[c])
            else:
                refocus(p.eta, c, current, x, k)
