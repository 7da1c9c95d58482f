"""Parallel tempering within one chain, with swaps of parts of a partition.

The chain keeps a partition for each rung of a ladder, on which the likelihood has a power under 1.
All take turns in the one mixture, and only the first, of power 1, is recorded.

Laid over each other, two partitions fall into components: the least sets of networks that are whole
clusters in both. Neighbouring rungs offer to swap each component by itself. That changes no
component, so it is its own reverse, and the posterior is a product over clusters. A cold rung can
thus take what a hot one does better, without taking all that it does worse. docs/cer.md says
what this gains.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.mixture import Mixture, move_network, reset_caches
from kernels.jit import Array, by_reference, jit
from kernels.partition_priors import PartitionPrior, log_count_factor
from kernels.variates import log_uniform


@by_reference
class Ladder(NamedTuple):
    powers: Array  # falling from 1
    first_member: Array  # rung × network: that of its cluster
    marginals: Array  # rung × network: the untempered log marginal of a first member's cluster
    component: Array  # scratch, by network, as are the next two
    gains: Array
    more_clusters: Array


def make_ladder(powers: Array, first_member: Array) -> Ladder:
    n = first_member.shape[1]
    scratch = np.zeros(n, np.int64), np.zeros(n), np.zeros(n, np.int64)
    return Ladder(powers, first_member.astype(np.int64), np.zeros(first_member.shape), *scratch)


@jit
def enter_rung(mixture: Mixture, ladder: Ladder, rung: int) -> None:
    clusters = 0
    for network, first in enumerate(ladder.first_member[rung]):
        move_network(mixture, network, clusters if first == network else mixture.cluster[first])
        clusters += first == network
    mixture.power[0] = ladder.powers[rung]
    reset_caches(mixture)


@jit
def leave_rung(mixture: Mixture, ladder: Ladder, rung: int) -> None:
    firsts = mixture.cluster_names
    firsts.fill(-1)
    for network, cluster in enumerate(mixture.cluster):
        value = 0.0
        if firsts[cluster] < 0:
            firsts[cluster] = network
            value = mixture.likelihood.log_marginal(cluster, mixture.n_members[cluster])
        ladder.first_member[rung, network] = firsts[cluster]
        ladder.marginals[rung, network] = value


@jit
def _root(parent: Array, j: int) -> int:
    while parent[j] != j:
        j = parent[j]
    return j


@jit
def swap_components(ladder: Ladder, prior: PartitionPrior, cold: int, rng: Generator) -> None:
    """Between a rung and the next hotter."""
    firsts = ladder.first_member
    marginals = ladder.marginals
    component = ladder.component
    hot = cold + 1
    n = len(component)
    gains = ladder.gains
    more = ladder.more_clusters
    for j in range(n):
        component[j] = j
        gains[j] = 0.0
        more[j] = 0
        one, other = _root(component, firsts[cold, j]), _root(component, firsts[hot, j])
        component[j] = component[one] = component[other] = min(one, other)
    in_cold = in_hot = 0
    for j in range(n):
        root = component[j] = _root(component, j)
        gains[root] += marginals[hot, j] - marginals[cold, j]
        more[root] += int(firsts[hot, j] == j) - int(firsts[cold, j] == j)
        in_cold = in_cold + (firsts[cold, j] == j)
        in_hot = in_hot + (firsts[hot, j] == j)
    for j in range(n):
        if component[j] == j:  # The root comes first, and decides for all.
            log_ratio = (ladder.powers[cold] - ladder.powers[hot]) * gains[j]
            for count, change in ((in_cold, more[j]), (in_hot, -more[j])):
                log_ratio += log_count_factor(prior, count + change, n)
                log_ratio -= log_count_factor(prior, count, n)
            gains[j] = log_uniform(rng) < log_ratio
            if gains[j]:
                in_cold = in_cold + more[j]
                in_hot = in_hot - more[j]
        if gains[component[j]]:
            firsts[hot, j], firsts[cold, j] = firsts[cold, j], firsts[hot, j]
            marginals[hot, j], marginals[cold, j] = marginals[cold, j], marginals[hot, j]
