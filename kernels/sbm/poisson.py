"""The degree-corrected block model of Herlau, Schmidt and Mørup (2014).

A pair's edges are Poisson(η φᵢ φⱼ), with η ~ Gamma(shape a, rate b) for each block. Among the n
nodes of one community in one network, φ / n ~ Dirichlet(γ). With all of that integrated out,

    a block of m edges and N pairs gives    bᵃ Γ(a + m) / (Γ(a) (b + N)^(a + m)),
    a community whose degrees sum to d      nᵈ Γ(nγ) / Γ(nγ + d),
    and a node of degree dᵢ                 Γ(γ + dᵢ) / Γ(γ).

Loops count as observed and absent, so N has half a pair for each node of an undirected community.
That is why exposure is counted in half pairs. If directed, the last two stand for each direction.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import Lanes
from kernels.jit import Array, by_reference, exp, inline, jit, lgamma, log, u
from kernels.sbm.likelihood import Coefficients, Statistics
from kernels.special import log_gamma, tabulated_log_gamma
from kernels.variates import log_gamma_variate
from kernels.vectorised import logs_or_more, rough_logs_or_more, tabulate_log, tabulate_log_gamma


@by_reference
class Poisson(NamedTuple):
    shape: Array  # a
    ratio: Array  # b / a: one over the prior mean of η
    concentration: Array  # γ. At ∞, the nodes of a community are alike
    degrees: Array  # rows of (a degree, how often it occurs)
    tabulated: Array  # the a, b and γ of the tables
    log_gamma_edges: Array  # by m: log Γ(a + m)
    log_rate: Array  # by exposure: log(b + N)
    log_gamma_size: Array  # by n: log Γ(nγ)
    log_n: Array

    @inline
    def has_weights(self) -> bool:
        return False

    @inline
    def has_degrees(self) -> bool:
        return True

    @inline
    def exposure(self, pairs: int, half_loops: int) -> int:
        return 2 * pairs + half_loops

    @jit
    def log_marginal(self, block: Statistics) -> float:
        a = self.shape[0]
        b = self.shape[0] * self.ratio[0]
        after = lgamma(a + block.edges) - (a + block.edges) * log(b + 0.5 * block.exposure)
        return after - lgamma(a) + a * log(b)

    @inline
    def log_predictive(self, block: Statistics, new: Statistics) -> float:
        edges = block.edges + new.edges
        exposure = block.exposure + new.exposure
        if exposure >= len(self.log_rate) or edges >= len(self.log_gamma_edges):
            return _log_predictive_of_large(
                self, block.edges, block.exposure, new.edges, new.exposure
            )
        a = self.tabulated[0]
        log_gammas = self.log_gamma_edges
        after = log_gammas[u(edges)] - (a + edges) * self.log_rate[u(exposure)]
        before = log_gammas[u(block.edges)] - (a + block.edges) * self.log_rate[u(block.exposure)]
        return float(after - before)

    @inline
    def bound_without_edges(self, blocks: Statistics, exposure: Lanes) -> Lanes:
        rate = 2.0 * self.tabulated[1] + blocks.exposure
        return (self.tabulated[0] + blocks.edges) * logs_or_more(rate / (rate + exposure))

    @inline
    def bound_on_edges(self, blocks: Statistics, new: Statistics) -> Lanes:
        """c edges add Σ log((a + m + i) / (b + N + n)) over i < c: at most c middle terms."""
        shape = blocks.edges + (self.tabulated[0] + 0.5 * max(new.edges - 1, 0.0))
        rate = 0.5 * blocks.exposure + (self.tabulated[1] + 0.5 * new.exposure)
        return rough_logs_or_more(shape / rate, times=new.edges)

    @jit
    def mean_density(self, block: Statistics) -> float:
        return float((self.tabulated[0] + block.edges) / (self.tabulated[1] + 0.5 * block.exposure))

    @jit
    def draw_coefficients(self, block: Statistics, rng: Generator) -> Coefficients:
        a = self.tabulated[0] + block.edges
        b = self.tabulated[1] + 0.5 * block.exposure
        log_eta = log_gamma_variate(a, rng) - log(b)
        return Coefficients(log_eta, -0.5 * exp(log_eta), 0.0, 0.0)

    @inline
    def log_degree_factor(self, size: int, degrees: int) -> float:
        gamma = self.tabulated[2]
        if degrees == 0 or gamma == inf:
            return 0.0
        known = degrees * self.log_n[u(size)] + self.log_gamma_size[u(size)]
        return float(known - log_gamma(size * gamma + degrees))

    @inline
    def degree_terms(self, size: int, degrees: int) -> tuple[float, float]:
        gamma = self.tabulated[2]
        if gamma == inf:
            return 0.0, inf
        scale = (size + 1) * gamma + degrees
        return self.log_n[u(size + 1)] - log(scale), scale

    @jit
    def log_constant(self) -> float:
        gamma = self.concentration[0]
        total = 0.0
        if gamma < inf:
            for i in range(len(self.degrees)):
                total += self.degrees[i, 1] * (lgamma(gamma + self.degrees[i, 0]) - lgamma(gamma))
        return total

    @jit
    def refresh(self) -> None:
        a = self.shape[0]
        b = self.shape[0] * self.ratio[0]
        gamma = self.concentration[0]
        if a != self.tabulated[0]:
            tabulate_log_gamma(self.log_gamma_edges, a, 1.0)
        if b != self.tabulated[1]:
            tabulate_log(self.log_rate, b, 0.5)
        if gamma != self.tabulated[2] and gamma < inf:
            tabulate_log_gamma(self.log_gamma_size[1:], gamma, gamma)
        self.tabulated[0] = a
        self.tabulated[1] = b
        self.tabulated[2] = gamma


def make_poisson(
    shape: Array,
    ratio: Array,
    concentration: Array,
    degrees: Array,
    *,
    table: int,
    largest_network: int,
) -> Poisson:
    """`degrees` has each node's, in each direction. `table` is as for `make_bernoulli`."""
    n = np.arange(largest_network + 2.0)
    return Poisson(
        shape,
        ratio,
        concentration,
        degrees=np.column_stack(np.unique(degrees, return_counts=True)),
        tabulated=np.zeros(3),
        log_gamma_edges=np.zeros(min(table, int(degrees.sum()) + 1)),
        log_rate=np.zeros(2 * table),
        log_gamma_size=np.zeros(len(n)),
        log_n=np.log(np.maximum(n, 1)),
    )


@jit
def _log_predictive_of_large(
    prior: Poisson, edges: int, exposure: int, new_edges: int, new_exposure: int
) -> float:
    a = prior.tabulated[0]
    rate = prior.tabulated[1] + 0.5 * exposure
    r = 0.5 * new_exposure / rate
    if r < 2e-3:  # One node against a large block: log(1 + r) to within rounding.
        total = -(a + edges) * r * (1 - r * (1 / 2 - r * (1 / 3 - r * (1 / 4 - r * (1 / 5)))))
    else:
        total = -(a + edges) * log(1.0 + r)
    if new_edges:
        total += tabulated_log_gamma(prior.log_gamma_edges, a, 1.0, edges + new_edges)
        total -= tabulated_log_gamma(prior.log_gamma_edges, a, 1.0, edges)
        total -= new_edges * log(rate + 0.5 * new_exposure)
    return float(total)
