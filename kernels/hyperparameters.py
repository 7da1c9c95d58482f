"""The priors' own parameters, where they are learned. Each has a prior on a grid.

The priors and the likelihood hold views of `values`, so they see a change at once. A parameter that
is fixed is an array of their own, and is not listed here.
"""

from typing import NamedTuple

from numpy.random import Generator

from kernels.jit import Array, by_reference, jit
from kernels.variates import below, log_uniform

# The factor of the joint density that a parameter enters. Column j has COVARIATE + j.
CLUSTERS, COMMUNITIES, GROUPS, LIKELIHOOD, DEGREES, COVARIATE = range(6)
FAR = 0.25  # the share of proposals that may land anywhere on the grid


@by_reference
class Hyperparameters(NamedTuple):
    values: Array
    factor: Array
    points: Array  # how many its grid has
    grid: Array  # parameter × point
    log_prior: Array  # parameter × point


@jit
def grid_point(learned: Hyperparameters, parameter: int) -> int:
    """Where a parameter now is."""
    for point in range(learned.points[parameter]):
        if learned.grid[parameter, point] == learned.values[parameter]:
            return point
    return 0


class Step(NamedTuple):
    """A Metropolis step that has been proposed, and not yet settled."""

    parameter: int
    previous: float
    log_prior_ratio: float


@jit
def propose_step(learned: Hyperparameters, parameter: int, rng: Generator) -> Step:
    """Move a parameter by a symmetric proposal."""
    now = grid_point(learned, parameter)
    points = learned.points[parameter]
    point = below(points, rng) if rng.random() < FAR else now + 2 * below(2, rng) - 1
    point = point if 0 <= point < points else now
    previous = learned.values[parameter]
    learned.values[parameter] = learned.grid[parameter, point]
    log_prior = learned.log_prior[parameter]
    return Step(parameter, previous, log_prior[point] - log_prior[now])


@jit
def settle_step(
    learned: Hyperparameters, step: Step, gain: float, greedy: bool, rng: Generator
) -> bool:
    """Keep it or undo it, given the `gain` of its factor. If `greedy`, only gains are kept."""
    accepted = (0.0 if greedy else log_uniform(rng)) < gain + step.log_prior_ratio
    if not accepted:
        learned.values[step.parameter] = step.previous
    return accepted


@jit
def log_hyperprior(learned: Hyperparameters) -> float:
    total = 0.0
    for parameter in range(len(learned.values)):
        total += learned.log_prior[parameter, grid_point(learned, parameter)]
    return total
