"""Jumps between partitions that the search for a start has found to be nearly as good.

An alternative is two ways to divide one set of networks. If the chain has either, a Gibbs draw
chooses between the two. The list never changes, so the move is exact. It crosses in one step where
a dozen clusters would each have to pass on a member.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.mixture import UNPLACED, Mixture, count, move_network, new_cluster, spare_slot
from kernels.jit import Array, by_reference, jit
from kernels.partition_priors import count_groups, log_count_factor, log_size_factor
from kernels.variates import log_uniform, softplus

OUTSIDE = -1


@by_reference
class Alternatives(NamedTuple):
    first_member: Array  # alternative × way × network: that of its cluster, or OUTSIDE
    sizes: Array  # the same shape: by first member, its cluster's size, and else 0
    log_weights: Array  # alternative × way, but for the prior's factor that counts the clusters


def make_alternatives(first_member: Array) -> Alternatives:
    sizes = np.zeros(first_member.shape, np.int64)
    alternative, way, _ = inside = np.nonzero(first_member != OUTSIDE)
    np.add.at(sizes, (alternative, way, first_member[inside]), 1)
    return Alternatives(first_member.astype(np.int64), sizes, np.zeros(first_member.shape[:2]))


@jit
def _count_cluster(mixture: Mixture, first_member: Array, first: int, sign: int) -> None:
    for network in range(first, len(first_member)):
        if first_member[network] == first:
            count(mixture, spare_slot(mixture), network, sign)


@jit
def weigh_alternatives(mixture: Mixture, alternatives: Alternatives) -> None:
    for i in range(len(alternatives.sizes)):
        for way in range(2):
            first_member = alternatives.first_member[i, way]
            total = 0.0
            for first, size in enumerate(alternatives.sizes[i, way]):
                if size:
                    _count_cluster(mixture, first_member, first, 1)
                    total += mixture.likelihood.log_marginal(spare_slot(mixture), size)
                    total += log_size_factor(mixture.prior, size)
                    _count_cluster(mixture, first_member, first, -1)
            alternatives.log_weights[i, way] = total


@jit
def _has(mixture: Mixture, first_member: Array, sizes: Array) -> bool:
    for network in range(len(sizes)):
        first = first_member[network]
        home = mixture.cluster[network]
        if first != OUTSIDE and (
            home != mixture.cluster[first] or mixture.n_members[home] != sizes[first]
        ):
            return False
    return True


@jit
def _take(mixture: Mixture, first_member: Array) -> None:
    for network in range(len(first_member)):
        if first_member[network] != OUTSIDE:
            move_network(mixture, network, UNPLACED)
    for network, first in enumerate(first_member):
        if first == network:
            move_network(mixture, network, new_cluster(mixture.n_members, UNPLACED)[0])
        elif first != OUTSIDE:
            move_network(mixture, network, mixture.cluster[first])


@jit
def choose_among_alternatives(mixture: Mixture, alternatives: Alternatives, rng: Generator) -> None:
    first_member = alternatives.first_member
    sizes = alternatives.sizes
    n = len(mixture.cluster)
    for i in range(len(sizes)):
        way = 0 if _has(mixture, first_member[i, 0], sizes[i, 0]) else 1
        if way == 1 and not _has(mixture, first_member[i, 1], sizes[i, 1]):
            continue
        now = count_groups(mixture.n_members, 0, 1)[0]
        then = now + count_groups(sizes[i, 1 - way], 0, 1)[0] - count_groups(sizes[i, way], 0, 1)[0]
        log_odds = alternatives.log_weights[i, 1 - way] - alternatives.log_weights[i, way]
        log_odds += log_count_factor(mixture.prior, then, n) - log_count_factor(
            mixture.prior, now, n
        )
        if log_uniform(rng) < -softplus(-log_odds):
            _take(mixture, first_member[i, 1 - way])
