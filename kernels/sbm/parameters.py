"""All that the collapsed samplers integrate out of a community, for the sweeps that draw it."""

from math import isnan, sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, by_reference, jit, log, u
from kernels.sbm.block_parameters import Eta, draw_block, make_eta
from kernels.sbm.covariates import (
    Covariates,
    centre_posterior,
    noise_variance,
    smoothing,
)
from kernels.sbm.graph import opposite, side_of
from kernels.sbm.state import State
from kernels.variates import log_gamma_variate, log_sum


@by_reference
class Parameters(NamedTuple):
    eta: Eta
    centres: Array  # row × community: a numeric column's mean ξ, or a category's log probability
    log_priors: Array  # scratch, side × community
    is_settled: Array  # by node: whether most sweeps pass it over. Empty, if none is
    doubt: Array  # by node: the sum of its chances of another label. Empty, unless it is wanted


def make_parameters(state: State) -> Parameters:
    k = len(state.scratch.log_weights)
    return Parameters(
        eta=make_eta(state, len(state.blocks.n_members)),
        centres=np.zeros_like(state.covariates.sums),
        log_priors=np.zeros((2, k)),
        is_settled=np.zeros(0, bool),
        doubt=np.zeros(0),
    )


@jit
def _draw_centres(covariates: Covariates, centres: Array, x: int, rng: Generator) -> None:
    for column in covariates.informative[: covariates.n_informative[0]]:
        if column < len(covariates.spread):
            mean, variance = centre_posterior(covariates, column, x)
            centres[column, x] = mean + sqrt(variance) * rng.standard_normal()
            continue
        first = covariates.rows[column]
        stop = covariates.rows[column + 1]
        for row in range(first, stop):
            shape = smoothing(covariates, column) * covariates.base[row] + covariates.sums[row, x]
            centres[row, x] = log_gamma_variate(shape, rng)
        total = log_sum(centres[first:stop, x], stop - first)
        for row in range(first, stop):
            centres[row, x] -= total


@jit
def draw_parameters(
    state: State, parameters: Parameters, cluster: int, x: int, stop: int, rng: Generator
) -> None:
    """A community's centre, and its η with each community before `stop`."""
    _draw_centres(state.covariates, parameters.centres, x, rng)
    for y in range(opposite(state.graph, side_of(state.graph, x)), stop, state.graph.sides):
        if state.blocks.sizes[cluster, y]:
            draw_block(state, parameters.eta, cluster, x, y, rng)


@jit
def draw_all_parameters(state: State, parameters: Parameters, cluster: int, rng: Generator) -> None:
    for x in range(state.blocks.width[cluster]):
        if state.blocks.sizes[cluster, x]:
            draw_parameters(state, parameters, cluster, x, x + 1, rng)


@jit
def add_covariates_given_centres(
    covariates: Covariates, centres: Array, node: int, logs: Array, k: int
) -> float:
    """Add log p(covariates | ξ) to each community's weight. Returns that of a new one."""
    log_new = 0.0
    for column in covariates.informative[: covariates.n_informative[0]]:
        value = covariates.values[u(node), u(column)]
        if isnan(value):
            continue
        if column < len(covariates.spread):
            noise = noise_variance(covariates, column)
            variance = noise + covariates.spread[column]
            log_new -= 0.5 * (value * value / variance + log(variance / noise))
            for x in range(k):
                logs[u(x)] -= 0.5 / noise * (value - centres[u(column), u(x)]) ** 2
        else:
            levels = covariates.rows[column + 1] - covariates.rows[column]
            log_new += log(covariates.base[u(value)] / levels)
            for x in range(k):
                logs[u(x)] += centres[u(value), u(x)]
    return log_new
