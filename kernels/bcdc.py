"""The Gibbs sampler of Shen, Amini, Josephs and Lin, which keeps η and the covariates' centres ξ.

A new community's parameters are integrated out when it is weighed and drawn from their posterior
once it is chosen (Neal's algorithm 2). Drawing them first, from the prior, would also have to reuse
a lone node's own to be exact.
"""

from math import isnan, log, sqrt

from numpy.random import Generator

from kernels.clusters import log_joint
from kernels.covariates import Covariates
from kernels.given import Eta, draw_block, focus, node_likelihoods, refocus
from kernels.jit import Array, inline, jit, kernel
from kernels.links import u
from kernels.nodes import move, vacancy
from kernels.priors import log_predictive
from kernels.state import State
from kernels.trace import Trace, record
from kernels.variates import draw_from_logs, log_gamma_variate, log_sum


@jit
def draw_centres(cov: Covariates, centres: Array, x: int, rng: Generator) -> None:
    """centres[row, x]: a numeric column's mean, or a category's log probability."""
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
def draw_community_parameters(
    s: State, eta: Eta, centres: Array, x: int, stop: int, rng: Generator
) -> None:
    draw_centres(s.covariates, centres, x, rng)
    for y in range(stop):
        if s.blocks.sizes[0, y]:
            draw_block(s, eta, 0, x, y, rng)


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
    for side in range(sides):
        for y in range(k):
            edges = b.near[u(node), u(side), u(y)]
            gaps = b.sizes[0, u(y)] - (y == b.community[node]) - edges
            if b.near.shape[1] > sides:
                gaps -= b.near[u(node), u(sides + side), u(y)]
            total += log_predictive(s.prior.edge, 0, 0, edges, gaps)
    return total


@jit
def sweep(s: State, eta: Eta, centres: Array, rng: Generator) -> None:
    b, logs, sizes = s.blocks, s.scratch.logs, s.blocks.sizes[0]
    log_new = log(s.prior.communities.weight)
    for x in range(b.width[0]):
        if sizes[x]:
            draw_community_parameters(s, eta, centres, x, x + 1, rng)
    focus(s, eta, 0, 0, b.width[0])
    for node in range(len(b.community)):
        current, k = b.community[node], b.width[0]
        fresh = current if sizes[current] == 1 else vacancy(sizes, -1)
        node_likelihoods(s, eta, 0, node, k, k, logs)
        alone = log_new + _add_covariates(s.covariates, centres, node, logs, k)
        for x in range(k):
            logs[u(x)] += s.prior.log_join[u(sizes[u(x)] - (x == current))]
        logs[fresh] = alone + _log_alone(s, node, k)
        x = draw_from_logs(logs, s.scratch.weights, max(k, fresh + 1), rng)
        if x == current:
            continue
        move(s, node, x)
        if x == fresh:
            draw_community_parameters(s, eta, centres, x, b.width[0], rng)
            focus(s, eta, 0, 0, b.width[0])
        else:
            refocus(eta, 0, current, x, k)


@kernel
def advance(s: State, eta: Eta, centres: Array, thin: int, trace: Trace, rng: Generator) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            sweep(s, eta, centres, rng)
        record(s, trace, draw, log_joint(s, False))
