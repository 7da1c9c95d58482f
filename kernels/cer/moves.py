"""The collapsed moves of a mixture of networks. Each keeps the posterior, under any likelihood."""

from math import inf

from numpy.random import Generator

from kernels.cer.mixture import (
    SPARE,
    UNPLACED,
    Mixture,
    count,
    log_likelihood,
    log_marginal,
    log_marginal_with,
    move_network,
    new_cluster,
    reset_caches,
)
from kernels.hyperparameters import CLUSTERS, propose_step, settle_step
from kernels.jit import Array, jit, log
from kernels.move_kinds import MIXTURE_MERGE, MIXTURE_SPLIT
from kernels.partition_priors import (
    count_groups,
    is_full,
    join_weight,
    log_count_factor,
    log_partition,
    log_prior_gain_if_merged,
    log_size_gain_if_merged,
    opening_weight,
)
from kernels.split_merge import DRAW, REPLAY, choose_second, shuffle_behind_anchors
from kernels.trace import Trace, count_move
from kernels.variates import below, draw_from_logs, log_uniform, two_below


@jit
def log_weight_alone(mixture: Mixture, network: int, clusters: int) -> float:
    """Of a new cluster, for a network beside so many clusters of the others."""
    return float(log(opening_weight(mixture.prior, clusters)) + mixture.alone[network])


@jit
def log_weight_joining(mixture: Mixture, network: int, cluster: int) -> float:
    """A predictive is kept until its cluster changes, which on large networks is seldom."""
    is_home = cluster == mixture.cluster[network]
    others = mixture.n_members[cluster] - is_home
    if not others:
        return -inf
    if mixture.predicted_at[network, cluster] != mixture.versions[cluster]:
        sign = -1 if is_home else 1
        change = log_marginal_with(mixture, cluster, network, sign) - log_marginal(mixture, cluster)
        mixture.predictives[network, cluster] = sign * change
        mixture.predicted_at[network, cluster] = mixture.versions[cluster]
    return float(log(join_weight(mixture.prior, others)) + mixture.predictives[network, cluster])


@jit
def update_network(mixture: Mixture, network: int, rng: Generator) -> None:
    """A Gibbs draw among all clusters."""
    home = mixture.cluster[network]
    logs = mixture.log_weights
    new, width = new_cluster(mixture.n_members, home)
    for cluster in range(width):
        logs[cluster] = log_weight_joining(mixture, network, cluster)
    clusters = count_groups(mixture.n_members, 0, 1)[0] - (new == home)
    logs[new] = log_weight_alone(mixture, network, clusters)
    move_network(mixture, network, draw_from_logs(logs, mixture.weights, width, rng))


@jit
def _draw_anchors(mixture: Mixture, rng: Generator) -> tuple[int, int]:
    """Two networks, whatever their labels. Among many clusters, few but neighbours are any use."""
    first, second = two_below(len(mixture.cluster), rng)
    listed = mixture.neighbours.shape[1]
    if listed < len(mixture.cluster) - 1 and rng.random() < 0.5:
        second = mixture.neighbours[first, below(listed, rng)]
    return first, second


@jit
def _allocate(mixture: Mixture, networks: Array, how: int, rng: Generator) -> tuple[float, float]:
    """Allocate networks in turn to the two spare slots, fill `to_second`, and empty them again.

    Returns log q, and log p(apart) − log p(together) but for the marginal of the union and the
    prior's factor that only counts the clusters.
    """
    first = len(mixture.marginals) - SPARE
    n_members = mixture.n_members
    prior = mixture.prior
    left = mixture.alone[networks[0]]
    right = mixture.alone[networks[1]]
    log_q = 0.0
    for i, network in enumerate(networks):
        second = i == 1
        if i >= 2:
            with_left = log_marginal_with(mixture, first, network, 1)
            with_right = log_marginal_with(mixture, first + 1, network, 1)
            log_odds = log(
                join_weight(prior, n_members[first + 1]) / join_weight(prior, n_members[first])
            )
            was_second = mixture.cluster[network] == mixture.cluster[networks[1]]
            second, log_chance = choose_second(
                log_odds + with_right - right - with_left + left, how, was_second, rng
            )
            left, right = (left, with_right) if second else (with_left, right)
            log_q += log_chance
        mixture.to_second[i] = second
        count(mixture, first + second, network, 1)
    apart = left + right - log_size_gain_if_merged(prior, n_members[first], n_members[first + 1])
    for i, network in enumerate(networks):
        count(mixture, first + mixture.to_second[i], network, -1)
    return log_q, apart


@jit
def _log_union(mixture: Mixture, networks: Array, one: int, other: int) -> float:
    """The marginal of two clusters as one."""
    for network in networks:
        if mixture.cluster[network] == other:
            count(mixture, one, network, 1)
    value = mixture.power[0] * mixture.likelihood.log_marginal(one, len(networks))
    for network in networks:
        if mixture.cluster[network] == other:
            count(mixture, one, network, -1)
    return value


@jit
def _list_networks(mixture: Mixture, one: int, other: int) -> int:
    found = 0
    for network, cluster in enumerate(mixture.cluster):
        if cluster == one or cluster == other:
            mixture.listed[found] = network
            found += 1
    return found


@jit
def split_or_merge(
    mixture: Mixture, effort: float, trace: Trace, draw: int, rng: Generator
) -> None:
    """Dahl's sequentially allocated move, on about `effort` networks on average."""
    first, second = _draw_anchors(mixture, rng)
    prior = mixture.prior
    n_members = mixture.n_members
    one, other = mixture.cluster[first], mixture.cluster[second]
    networks = mixture.listed[: _list_networks(mixture, one, other)]
    if rng.random() * len(networks) > effort or (one == other and is_full(prior, n_members, 0)):
        return
    threshold = log_uniform(rng)
    shuffle_behind_anchors(networks, first, second, rng)
    if one == other:
        log_q, apart = _allocate(mixture, networks, DRAW, rng)
        groups, items = count_groups(n_members, 0, 1)
        apart += log_count_factor(prior, groups + 1, items) - log_count_factor(prior, groups, items)
        accepted = threshold < apart - log_marginal(mixture, one) - log_q
        target = new_cluster(n_members, UNPLACED)[0]
    else:
        gain = log_prior_gain_if_merged(prior, n_members, one, other)
        gain -= log_marginal(mixture, one) + log_marginal(mixture, other)
        gain += _log_union(mixture, networks, one, other)
        # The reverse proposal's probability could only lower the ratio.
        accepted = (
            threshold < gain and threshold < gain + _allocate(mixture, networks, REPLAY, rng)[0]
        )
        target = one
    count_move(trace, draw, MIXTURE_SPLIT if one == other else MIXTURE_MERGE, accepted)
    for i, network in enumerate(networks):
        if accepted and mixture.to_second[i]:
            move_network(mixture, network, target)


@jit
def redivide_pair(mixture: Mixture, effort: float, rng: Generator) -> None:
    """Merge two clusters and split them again at once, which a cap on their number allows."""
    first, second = _draw_anchors(mixture, rng)
    one, other = mixture.cluster[first], mixture.cluster[second]
    networks = mixture.listed[: _list_networks(mixture, one, other)]
    if one == other or rng.random() * len(networks) > effort:
        return
    shuffle_behind_anchors(networks, first, second, rng)
    log_q, after = _allocate(mixture, networks, DRAW, rng)
    changed = False
    for i, network in enumerate(networks):
        mixture.proposed[i] = other if mixture.to_second[i] else one
        changed |= mixture.proposed[i] != mixture.cluster[network]
    if changed:
        log_q_back, before = _allocate(mixture, networks, REPLAY, rng)
        if log_uniform(rng) < after - before + log_q_back - log_q:
            for i, network in enumerate(networks):
                move_network(mixture, network, mixture.proposed[i])


@jit
def _log_factor(mixture: Mixture, factor: int) -> float:
    if factor == CLUSTERS:
        return log_partition(mixture.prior, mixture.n_members)
    return log_likelihood(mixture)


@jit
def walk_hyperparameters(mixture: Mixture, rng: Generator) -> None:
    """A Metropolis step of each learned prior, on its grid."""
    learned = mixture.learned
    changed = False
    for parameter, factor in enumerate(learned.factor):
        level = _log_factor(mixture, factor)
        step = propose_step(learned, parameter, rng)
        settle_step(learned, step, _log_factor(mixture, factor) - level, greedy=False, rng=rng)
        changed |= factor != CLUSTERS and learned.values[parameter] != step.previous
    if changed:
        reset_caches(mixture)
