"""Metropolis steps of a block model's learned priors, each on its grid."""

from numpy.random import Generator

from kernels.hyperparameters import (
    CLUSTERS,
    COMMUNITIES,
    COVARIATE,
    DEGREES,
    GROUPS,
    propose_step,
    settle_step,
)
from kernels.jit import Array, jit, u
from kernels.partition_priors import log_partition
from kernels.sbm.cluster_counts import cluster_slots, refresh_tables
from kernels.sbm.covariates import log_column_marginal, recount_covariates
from kernels.sbm.density import log_all_degrees
from kernels.sbm.likelihood import read
from kernels.sbm.state import State


@jit
def _log_all_blocks(state: State) -> float:
    blocks = state.blocks
    total = 0.0
    for cluster in range(cluster_slots(blocks)):
        for x in range(blocks.width[cluster]):
            for y in range(blocks.width[cluster]):
                block = read(state.likelihood, blocks.statistics[u(cluster), u(x), u(y)])
                if block.exposure:
                    total += state.likelihood.log_marginal(block)
    return total


@jit
def _log_factor(state: State, factor: int, community_sizes: Array, group_sizes: Array) -> float:
    if factor == CLUSTERS:
        return log_partition(state.prior.clusters, state.blocks.n_members)
    if factor == COMMUNITIES or factor == GROUPS:
        prior = state.prior.groups if factor == GROUPS else state.prior.communities
        total = 0.0
        for sizes in group_sizes if factor == GROUPS else community_sizes:
            total += log_partition(prior, sizes)
        return total
    if factor == DEGREES:
        state.likelihood.refresh()
        return log_all_degrees(state)
    if factor >= COVARIATE:
        return log_column_marginal(state.covariates, factor - COVARIATE)
    return _log_all_blocks(state)


@jit
def walk_hyperparameters(
    state: State,
    community_sizes: Array,
    group_sizes: Array,
    steps: int,
    greedy: bool,
    rng: Generator,
) -> None:
    """The sizes have a row for each partition under that prior. If `greedy`, only gains count."""
    learned = state.prior.learned
    factor = -1
    level = 0.0
    if len(state.covariates.seen):
        recount_covariates(state.covariates, state.blocks.community)
    for parameter in range(len(learned.values)):
        if learned.factor[parameter] != factor:
            factor = learned.factor[parameter]
            level = _log_factor(state, factor, community_sizes, group_sizes)
        for _ in range(steps):
            step = propose_step(learned, parameter, rng)
            proposed = _log_factor(state, factor, community_sizes, group_sizes)
            if settle_step(learned, step, proposed - level, greedy, rng):
                level = proposed
    refresh_tables(state)


@jit
def update_hyperparameters(state: State, steps: int, greedy: bool, rng: Generator) -> None:
    """Of a model without groups."""
    sizes = state.blocks.sizes[: cluster_slots(state.blocks)]
    walk_hyperparameters(state, sizes, sizes[:0], steps, greedy, rng)
