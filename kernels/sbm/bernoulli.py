"""The plain block model: a pair is an edge with its block's probability η ~ Beta(a, b).

A block of m edges among N pairs has the marginal B(a + m, b + N − m) / B(a, b).
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import Lanes, if_above
from kernels.jit import Array, by_reference, inline, jit, lgamma, log, u
from kernels.sbm.likelihood import Coefficients, Statistics
from kernels.special import log_rising_excess, tabulated_log_gamma
from kernels.variates import log_beta_variate
from kernels.vectorised import logs_or_more, rough_logs_or_more, tabulate_log_gamma


@by_reference
class Bernoulli(NamedTuple):
    shape: Array  # a
    ratio: Array  # b / a, which is nearly independent of a in the posterior
    tabulated: Array  # the a and b of the table
    table: Array  # log Γ(a + i), log Γ(b + i) and log Γ(a + b + i)

    @inline
    def has_weights(self) -> bool:
        return False

    @inline
    def has_degrees(self) -> bool:
        return False

    @inline
    def exposure(self, pairs: int, half_loops: int) -> int:
        return pairs

    @jit
    def log_marginal(self, block: Statistics) -> float:
        a = self.shape[0]
        b = self.shape[0] * self.ratio[0]
        return _log_beta(a + block.edges, b + block.exposure - block.edges) - _log_beta(a, b)

    @inline
    def log_predictive(self, block: Statistics, new: Statistics) -> float:
        edges = block.edges + new.edges
        pairs = block.exposure + new.exposure
        table = self.table
        if pairs >= table.shape[1]:
            return _log_predictive_of_large(
                self, block.edges, block.exposure, new.edges, new.exposure
            )
        after = table[0, u(edges)] + table[1, u(pairs - edges)] - table[2, u(pairs)]
        edges = block.edges
        pairs = block.exposure
        return float(after - (table[0, u(edges)] + table[1, u(pairs - edges)] - table[2, u(pairs)]))

    @inline
    def bound_without_edges(self, blocks: Statistics, exposure: Lanes) -> Lanes:
        """With η ~ Beta(α, β), E (1 − η)ⁿ is the product of (β + i) / (α + β + i) over i < n.

        That is at most n middle factors. It is also at most (r / (r + n))^α at r = β + α/2, which
        is closer in a small sparse block. Both follow from Jensen's inequality.
        """
        alpha = self.tabulated[0] + blocks.edges
        beta = self.tabulated[1] + (blocks.exposure - blocks.edges)
        middle = beta + if_above(exposure, 1.0, 0.5 * (exposure - 1.0), 0.0)
        by_pairs = exposure * logs_or_more(middle / (middle + alpha))
        r = beta + 0.5 * alpha
        by_edges = alpha * logs_or_more(r / (r + exposure))
        return if_above(by_pairs, by_edges, by_edges, by_pairs)

    @inline
    def bound_on_edges(self, blocks: Statistics, new: Statistics) -> Lanes:
        """c edges add Σ log((α + i) / (β + n − c + i)) over i < c.

        The numerators' geometric mean is at most their middle one. That of the denominators is at
        least the block's non-edges plus what it is in an empty block, by Minkowski's inequality.
        """
        steps = max(new.edges - 1, 0.0)
        above = blocks.edges + (self.tabulated[0] + 0.5 * steps)
        first = self.tabulated[1] + (new.exposure - new.edges)
        below = (blocks.exposure - blocks.edges) + sqrt(first * (first + steps))
        return rough_logs_or_more(above / below, times=new.edges)

    @jit
    def mean_density(self, block: Statistics) -> float:
        a, b = self.tabulated[0], self.tabulated[1]
        return float((a + block.edges) / (a + b + block.exposure))

    @jit
    def draw_coefficients(self, block: Statistics, rng: Generator) -> Coefficients:
        a = self.tabulated[0] + block.edges
        b = self.tabulated[1] + block.exposure - block.edges
        log_edge, log_non_edge = log_beta_variate(a, b, rng)
        return Coefficients(log_edge - log_non_edge, log_non_edge, 0.0, 0.0)

    @inline
    def log_degree_factor(self, size: int, degrees: int) -> float:
        return 0.0

    @inline
    def degree_terms(self, size: int, degrees: int) -> tuple[float, float]:
        return 0.0, inf

    @inline
    def log_constant(self) -> float:
        return 0.0

    @jit
    def refresh(self) -> None:
        a = self.shape[0]
        b = self.shape[0] * self.ratio[0]
        if a != self.tabulated[0] or b != self.tabulated[1]:
            for row, start in enumerate((a, b, a + b)):
                tabulate_log_gamma(self.table[row], start, 1.0)
            self.tabulated[0] = a
            self.tabulated[1] = b


def make_bernoulli(shape: Array, ratio: Array, *, table: int) -> Bernoulli:
    """`table` is the number of pairs up to which log Γ is tabulated."""
    return Bernoulli(shape, ratio, np.zeros(2), np.zeros((3, table)))


@jit
def _log_beta(a: float, b: float) -> float:
    return lgamma(a) + lgamma(b) - lgamma(a + b)


@jit
def _log_beta_of_large(prior: Bernoulli, edges: int, pairs: int) -> float:
    a = prior.tabulated[0]
    b = prior.tabulated[1]
    table = prior.table
    total = tabulated_log_gamma(table[0], a, 1.0, edges)
    total += tabulated_log_gamma(table[1], b, 1.0, pairs - edges)
    return total - tabulated_log_gamma(table[2], a + b, 1.0, pairs)


@jit
def _log_predictive_of_large(
    prior: Bernoulli, edges: int, pairs: int, new_edges: int, new_pairs: int
) -> float:
    a = prior.tabulated[0]
    b = prior.tabulated[1]
    non_edges = pairs - edges
    if 100 * new_pairs > non_edges or 2 * non_edges < prior.table.shape[1]:
        after = _log_beta_of_large(prior, edges + new_edges, pairs + new_pairs)
        return after - _log_beta_of_large(prior, edges, pairs)
    # One node against a large block, which is the usual case, needs one or two logs.
    total = log_rising_excess(b + non_edges, new_pairs - new_edges)
    total -= log_rising_excess(a + b + pairs, new_pairs)
    total -= (new_pairs - new_edges) * log(1.0 + (a + edges) / (b + non_edges))
    if new_edges:
        total += tabulated_log_gamma(prior.table[0], a, 1.0, edges + new_edges)
        total -= tabulated_log_gamma(prior.table[0], a, 1.0, edges) + new_edges * log(a + b + pairs)
    return total
