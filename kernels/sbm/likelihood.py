"""The seam between the moves and the likelihood of the edges.

A move adds and subtracts `Statistics`, and asks a `Likelihood` what they are worth. Each likelihood
is a type of its own, so a fit compiles only the one that it uses.
"""

from typing import NamedTuple, Protocol

from numpy.random import Generator

from kernels.compiler.lanes import Lanes
from kernels.jit import Array, inline

EDGES, EXPOSURE, TOTAL, SQUARES = range(4)


class Statistics(NamedTuple):
    """Of some pairs of nodes. They are whole numbers, so they come and go without drift."""

    edges: int
    exposure: int  # how many pairs, in the likelihood's own unit
    total: int  # of the edges' values, in fixed point; 0 unless the likelihood has weights
    squares: int


class Coefficients(NamedTuple):
    """A block's parameters, as what one unit of each statistic adds to the log likelihood."""

    edges: float
    exposure: float
    total: float
    squares: float


class Likelihood(Protocol):
    """With a block's parameters integrated out, but for `draw_coefficients`."""

    def has_weights(self) -> bool:
        """A constant, so that the compiler drops the sums of values where it is false."""

    def has_degrees(self) -> bool:
        """The same for `log_degree_factor`, and the sums of degrees."""

    def exposure(self, pairs: int, half_loops: int) -> int:
        """Of so many pairs of different nodes, and halves of a node's pair with itself."""

    def log_marginal(self, block: Statistics) -> float:
        """It uses no tables, so it holds at once when a hyperparameter has changed."""

    def log_predictive(self, block: Statistics, new: Statistics) -> float:
        """log p(new pairs | the block's). The searches spend most of their time here."""

    def bound_without_edges(self, blocks: Statistics, exposure: Lanes) -> Lanes:
        """For eight blocks at once: at least the `log_predictive` of new pairs with no edge."""

    def bound_on_edges(self, blocks: Statistics, new: Statistics) -> Lanes:
        """At least what the edges among the new pairs add to that `log_predictive`.

        If either bound failed, node moves would not be exact. A loose one only makes them slower.
        """

    def mean_density(self, block: Statistics) -> float:
        """The posterior mean of η: the edges that a pair is expected to have."""

    def draw_coefficients(self, block: Statistics, rng: Generator) -> Coefficients:
        """From the posterior of a block's parameters."""

    def log_degree_factor(self, size: int, degrees: int) -> float:
        """Of one community within one network, from its size and the sum of its degrees."""

    def degree_terms(self, size: int, degrees: int) -> tuple[float, float]:
        """The slope and the scale of what one more node adds to it, as in `degree_factors`."""

    def log_constant(self) -> float:
        """The factor that no labels change."""

    def refresh(self) -> None:
        """Bring the tables up to date with the hyperparameters."""


@inline
def nothing() -> Statistics:
    return Statistics(0, 0, 0, 0)


@inline
def plus(one: Statistics, other: Statistics) -> Statistics:
    return Statistics(
        one.edges + other.edges,
        one.exposure + other.exposure,
        one.total + other.total,
        one.squares + other.squares,
    )


@inline
def minus(one: Statistics, other: Statistics) -> Statistics:
    return Statistics(
        one.edges - other.edges,
        one.exposure - other.exposure,
        one.total - other.total,
        one.squares - other.squares,
    )


@inline
def read(likelihood: Likelihood, row: Array) -> Statistics:
    """A row holds only the statistics that the likelihood has."""
    if likelihood.has_weights():
        return Statistics(row[EDGES], row[EXPOSURE], row[TOTAL], row[SQUARES])
    return Statistics(row[EDGES], row[EXPOSURE], 0, 0)


@inline
def write(likelihood: Likelihood, row: Array, values: Statistics) -> None:
    row[EDGES] = values.edges
    row[EXPOSURE] = values.exposure
    if likelihood.has_weights():
        row[TOTAL] = values.total
        row[SQUARES] = values.squares


@inline
def accumulate(likelihood: Likelihood, row: Array, values: Statistics, sign: int) -> None:
    """Add (sign 1) or remove (−1)."""
    row[EDGES] += sign * values.edges
    row[EXPOSURE] += sign * values.exposure
    if likelihood.has_weights():
        row[TOTAL] += sign * values.total
        row[SQUARES] += sign * values.squares
