"""Weights, on top of any likelihood of which pairs are edges.

In a block an edge's value is y ~ N(μ, σ²), with μ ~ N(0, σ²/κ) and σ² ~ InvGamma(α, β). With m
edges, S₁ = Σy and S₂ = Σy², the block gains the factor

    (2π)^(−m/2) (κ/(κ + m))^½ · β^α Γ(α + m/2) / (Γ(α) (β + (S₂ − S₁²/(κ + m))/2)^(α + m/2)).
"""

from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import Lanes, if_above
from kernels.jit import Array, by_reference, exp, inline, jit, lgamma, log, u
from kernels.sbm.likelihood import Coefficients, Likelihood, Statistics, plus
from kernels.special import HALF_LOG_TAU, log_gamma
from kernels.variates import log_gamma_variate
from kernels.vectorised import logs_or_more


@by_reference
class NormalWeights(NamedTuple):
    presence: Likelihood  # of the edges themselves
    kappa: Array
    alpha: Array
    variance: Array  # β / α, which is nearly independent of α in the posterior
    unit: float  # what a value of 1 in fixed point stands for
    tabulated: Array  # the κ, α and β of the table
    table: Array  # by m: the log of what the factor has apart from β

    @inline
    def has_weights(self) -> bool:
        return True

    @inline
    def has_degrees(self) -> bool:
        return self.presence.has_degrees()

    @inline
    def exposure(self, pairs: int, half_loops: int) -> int:
        return self.presence.exposure(pairs, half_loops)

    @jit
    def log_marginal(self, block: Statistics) -> float:
        total = self.presence.log_marginal(block)
        if block.edges:
            kappa = self.kappa[0]
            alpha = self.alpha[0]
            beta = self.alpha[0] * self.variance[0]
            total += _log_count_factor(kappa, alpha, block.edges) + alpha * log(beta)
            total -= (alpha + 0.5 * block.edges) * log(beta + _scatter(block, kappa, self.unit))
        return total

    @inline
    def log_predictive(self, block: Statistics, new: Statistics) -> float:
        total = self.presence.log_predictive(block, new)
        if new.edges:
            total += _log_factor(self, plus(block, new)) - _log_factor(self, block)
        return total

    @inline
    def bound_without_edges(self, blocks: Statistics, exposure: Lanes) -> Lanes:
        return self.presence.bound_without_edges(blocks, exposure)

    @inline
    def bound_on_edges(self, blocks: Statistics, new: Statistics) -> Lanes:
        """The ratio of two factors, with Γ(A + h) / Γ(A) ≤ (A + h/2)ʰ."""
        kappa = self.tabulated[0]
        beta = self.tabulated[2]
        half = 0.5 * new.edges
        shape = self.tabulated[1] + 0.5 * blocks.edges
        before = beta + _scatters(blocks, kappa, self.unit)
        after = beta + _scatters(plus(blocks, new), kappa, self.unit)
        seen = kappa + blocks.edges
        total = self.presence.bound_on_edges(blocks, new) - new.edges * HALF_LOG_TAU
        total += 0.5 * logs_or_more(seen / (seen + new.edges))
        total += half * logs_or_more((shape + 0.5 * half) / after)
        return total + shape * logs_or_more(before / after)

    @jit
    def mean_density(self, block: Statistics) -> float:
        return self.presence.mean_density(block)

    @jit
    def draw_coefficients(self, block: Statistics, rng: Generator) -> Coefficients:
        presence = self.presence.draw_coefficients(block, rng)
        unit = self.unit
        kappa = self.tabulated[0]
        alpha = self.tabulated[1]
        beta = self.tabulated[2]
        log_precision = log_gamma_variate(alpha + 0.5 * block.edges, rng)
        log_precision -= log(beta + _scatter(block, kappa, unit))
        root = exp(0.5 * log_precision)
        seen = kappa + block.edges
        mean = root * unit * block.total / seen + rng.standard_normal() / sqrt(seen)  # μ / σ
        per_edge = presence.edges + 0.5 * (log_precision - mean * mean) - HALF_LOG_TAU
        return Coefficients(
            per_edge, presence.exposure, mean * root * unit, -0.5 * (root * unit) ** 2
        )

    @inline
    def log_degree_factor(self, size: int, degrees: int) -> float:
        return self.presence.log_degree_factor(size, degrees)

    @inline
    def degree_terms(self, size: int, degrees: int) -> tuple[float, float]:
        return self.presence.degree_terms(size, degrees)

    @inline
    def log_constant(self) -> float:
        return self.presence.log_constant()

    @jit
    def refresh(self) -> None:
        self.presence.refresh()
        kappa = self.kappa[0]
        alpha = self.alpha[0]
        beta = self.alpha[0] * self.variance[0]
        if kappa != self.tabulated[0] or alpha != self.tabulated[1]:
            for edges in range(len(self.table)):
                self.table[edges] = _log_count_factor(kappa, alpha, edges)
        self.tabulated[0] = kappa
        self.tabulated[1] = alpha
        self.tabulated[2] = beta


def make_normal_weights(
    presence: Likelihood,
    kappa: Array,
    alpha: Array,
    variance: Array,
    *,
    unit: float,
    edges: int,
    table: int,
) -> NormalWeights:
    tables = np.zeros(3), np.zeros(min(table, edges + 1))
    return NormalWeights(presence, kappa, alpha, variance, unit, *tables)


@inline
def _scatter(block: Statistics, kappa: float, unit: float) -> float:
    """(S₂ − S₁²/(κ + m)) / 2."""
    total = float(block.total)
    return max(0.5 * unit * unit * (block.squares - total * total / (kappa + block.edges)), 0.0)


@inline
def _scatters(blocks: Statistics, kappa: float, unit: float) -> Lanes:
    """The same of eight blocks."""
    twice = blocks.squares - blocks.total * blocks.total / (kappa + blocks.edges)
    return if_above(twice, 0.0, 0.5 * unit * unit * twice, 0.0)


@jit
def _log_count_factor(kappa: float, alpha: float, edges: int) -> float:
    shrinkage = 0.5 * log(kappa / (kappa + edges)) - edges * HALF_LOG_TAU
    return shrinkage + log_gamma(alpha + 0.5 * edges) - lgamma(alpha)


@inline
def _log_factor(prior: NormalWeights, block: Statistics) -> float:
    """A block's, without β^α."""
    kappa = prior.tabulated[0]
    alpha = prior.tabulated[1]
    beta = prior.tabulated[2]
    edges = block.edges
    counted = (
        prior.table[u(edges)]
        if edges < len(prior.table)
        else _log_count_factor(kappa, alpha, edges)
    )
    return float(counted - (alpha + 0.5 * edges) * log(beta + _scatter(block, kappa, prior.unit)))
