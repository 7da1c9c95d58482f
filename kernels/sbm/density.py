"""The collapsed density of the block models, and how it changes when groups are joined.

The degrees' factor belongs to a network's own partition. It does not change when a network moves or
its communities are renamed, so it is kept apart from the evidence of a cluster.
"""

from kernels.hyperparameters import log_hyperprior
from kernels.jit import Array, jit, u
from kernels.partition_priors import (
    count_groups,
    log_count_factor,
    log_partition,
    log_prior_gain_if_merged,
    log_size_factor,
)
from kernels.sbm.cluster_counts import cluster_slots, renamed_counts
from kernels.sbm.covariates import log_column_marginal, log_covariate_gain_if_merged
from kernels.sbm.graph import block_index
from kernels.sbm.likelihood import Statistics, nothing, plus, read
from kernels.sbm.state import State


@jit
def _log_block(state: State, block: Statistics) -> float:
    return state.likelihood.log_predictive(nothing(), block) if block.exposure else 0.0


@jit
def log_blocks(state: State, cluster: int) -> float:
    """The product over a cluster's blocks."""
    statistics = state.blocks.statistics[cluster]
    width = state.blocks.width[cluster]
    total = 0.0
    for x in range(width):
        for y in range(x if state.graph.directions == 1 else 0, width):
            total += _log_block(state, read(state.likelihood, statistics[u(x), u(y)]))
    return total


@jit
def log_degrees(state: State, network: int) -> float:
    """The product over one network's communities."""
    sizes = state.blocks.local_sizes[network]
    total = 0.0
    if state.likelihood.has_degrees():
        for direction in range(state.graph.directions):
            for x in range(len(sizes)):
                degrees = state.blocks.degree_sums[network, direction, x]
                total += state.likelihood.log_degree_factor(sizes[x], degrees)
    return total


@jit
def log_all_degrees(state: State) -> float:
    total = state.likelihood.log_constant()
    for network in range(len(state.blocks.cluster)):
        total += log_degrees(state, network)
    return total


@jit
def log_evidence(state: State, cluster: int) -> float:
    """log p(a cluster's labels, covariates and blocks)."""
    sizes = state.blocks.sizes[cluster, : state.blocks.width[cluster]]
    total = log_partition(state.prior.communities, sizes) + log_blocks(state, cluster)
    for column in range(len(state.covariates.seen)):
        total += log_column_marginal(state.covariates, column)
    return total


@jit
def log_joint(state: State, nested: bool) -> float:
    """Only a `nested` model has a prior on its clusters."""
    total = log_hyperprior(state.prior.learned) + log_all_degrees(state)
    if nested:
        total += log_partition(state.prior.clusters, state.blocks.n_members)
    for cluster in range(cluster_slots(state.blocks)):
        if state.blocks.n_members[cluster]:
            total += log_evidence(state, cluster)
    return total


@jit
def log_gain_towards(state: State, cluster: int, x: int, y: int, z: int) -> float:
    """How the blocks with a third community z change when x and y become one."""
    graph = state.graph
    likelihood = state.likelihood
    statistics = state.blocks.statistics[cluster]
    total = 0.0
    for direction in range(graph.directions):
        one = read(
            likelihood,
            statistics[block_index(graph, z, x) if direction else block_index(graph, x, z)],
        )
        other = read(
            likelihood,
            statistics[block_index(graph, z, y) if direction else block_index(graph, y, z)],
        )
        if one.exposure and other.exposure:
            total += likelihood.log_predictive(one, other) - _log_block(state, other)
    return total


@jit
def log_likelihood_gain_if_merged(state: State, networks: Array, x: int, y: int) -> float:
    """How log p(edges | labels) changes when x and y become one. `networks` are a whole cluster."""
    blocks = state.blocks
    likelihood = state.likelihood
    cluster = state.blocks.cluster[networks[0]]
    total = 0.0
    union = nothing()
    for z in range(blocks.width[cluster]):
        if z == x or z == y:
            for source in (x, y):
                block = read(likelihood, blocks.statistics[cluster, source, z])
                total = total - _log_block(state, block)
                union = plus(union, block)
        elif blocks.sizes[cluster, z]:
            total += log_gain_towards(state, cluster, x, y, z)
    if likelihood.has_degrees():
        for network in networks:
            one, other = blocks.local_sizes[network, x], blocks.local_sizes[network, y]
            for degrees in blocks.degree_sums[network]:
                total += likelihood.log_degree_factor(one + other, degrees[x] + degrees[y])
                total -= likelihood.log_degree_factor(one, degrees[x])
                total -= likelihood.log_degree_factor(other, degrees[y])
    return total + _log_block(state, union)


@jit
def log_gain_if_merged(state: State, networks: Array, x: int, y: int) -> float:
    """log p(x and y as one) − log p(x and y apart)."""
    cluster = state.blocks.cluster[networks[0]]
    sizes = state.blocks.sizes[cluster, : state.blocks.width[cluster]]
    total = log_covariate_gain_if_merged(state.covariates, x, y)
    total += log_prior_gain_if_merged(state.prior.communities, sizes, x, y)
    return total + log_likelihood_gain_if_merged(state, networks, x, y)


@jit
def log_blocks_predictive(state: State, source: int, target: int) -> float:
    """log p(the pairs counted in slot `source` | those in `target`), label by label."""
    blocks = state.blocks
    likelihood = state.likelihood
    total = 0.0
    ours, theirs = blocks.statistics[source], blocks.statistics[target]
    for x in range(blocks.width[source]):
        if blocks.sizes[source, x] == 0:
            continue
        for y in range(x if state.graph.directions == 1 else 0, blocks.width[source]):
            new = read(likelihood, ours[u(x), u(y)])
            if new.exposure:
                total += likelihood.log_predictive(read(likelihood, theirs[u(x), u(y)]), new)
    return total


@jit
def log_gain_if_joined(state: State, source: int, target: int) -> float:
    """How `log_evidence(target)` would change if the counts of `source` were added to it."""
    blocks = state.blocks
    prior = state.prior.communities
    total = log_blocks_predictive(state, source, target)
    for side in range(prior.sides):
        groups, items = count_groups(
            blocks.sizes[target, : blocks.width[target]], side, prior.sides
        )
        total -= log_count_factor(prior, groups, items)
        for x in range(side, blocks.width[source], prior.sides):
            new, old = blocks.sizes[source, x], blocks.sizes[target, x]
            if new:
                total += log_size_factor(prior, old + new) - log_size_factor(prior, old)
                groups = groups + (old == 0)
                items = items + new
        total += log_count_factor(prior, groups, items)
    return total


@jit
def log_gain_if_matched(state: State, source: int, target: int, mapping: Array) -> float:
    """`log_gain_if_joined`, with the source's communities renamed first."""
    return log_gain_if_joined(state, renamed_counts(state, source, mapping), target)
