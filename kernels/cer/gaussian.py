"""Weighted networks around a mode: members are N(C, σ²I), C ~ N(0, σ²I/κ), σ² ~ InvGamma(α, β).

For n members y₁ … yₙ on D pairs, with Q = Σ‖yⱼ‖² − ‖Σyⱼ‖²/(κ + n), a cluster has the marginal

    (2π)^(−nD/2) (κ/(κ + n))^(D/2) · β^α Γ(α + nD/2) / (Γ(α) (β + Q/2)^(α + nD/2)).

It needs only the networks' inner products, so a sweep's cost does not depend on the nodes.
"""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array, by_reference, jit, lgamma, log, u
from kernels.special import HALF_LOG_TAU


@by_reference
class Gaussian(NamedTuple):
    gram: Array  # network × network, in fixed point, so that sums come and go without drift
    unit: float  # what a 1 in it stands for
    pairs: int
    kappa: Array
    alpha: Array
    variance: Array  # β / α
    squares: Array  # by cluster: Σ‖y‖²
    norm: Array  # by cluster: ‖Σy‖²
    products: Array  # cluster × network: Σy · that network

    @jit
    def add(self, cluster: int, members: int, network: int, sign: int) -> None:
        of_network = self.gram[network]
        products = self.products[cluster]
        self.squares[cluster] += sign * of_network[network]
        self.norm[cluster] += 2 * sign * products[network] + of_network[network]
        for other in range(len(of_network)):
            products[u(other)] += sign * of_network[u(other)]

    @jit
    def log_marginal(self, cluster: int, members: int) -> float:
        return _log_marginal(self, members, self.squares[cluster], self.norm[cluster])

    @jit
    def log_marginal_with(self, cluster: int, members: int, network: int, sign: int) -> float:
        square = self.gram[network, network]
        norm = self.norm[cluster] + 2 * sign * self.products[cluster, network] + square
        return _log_marginal(self, members + sign, self.squares[cluster] + sign * square, norm)


def make_gaussian(
    gram: Array, unit: float, pairs: int, prior: tuple[Array, Array, Array], clusters: int
) -> Gaussian:
    squares, norm = np.zeros((2, clusters), np.int64)
    return Gaussian(
        gram, unit, pairs, *prior, squares, norm, np.zeros((clusters, len(gram)), np.int64)
    )


@jit
def _log_marginal(model: Gaussian, members: int, squares: int, norm: int) -> float:
    kappa = model.kappa[0]
    alpha = model.alpha[0]
    beta = model.alpha[0] * model.variance[0]
    values = members * model.pairs
    scatter = 0.5 * model.unit * (squares - norm / (kappa + members))
    total = 0.5 * model.pairs * log(kappa / (kappa + members)) - values * HALF_LOG_TAU
    total += alpha * log(beta) - lgamma(alpha) + lgamma(alpha + 0.5 * values)
    return float(total - (alpha + 0.5 * values) * log(beta + scatter))
