"""Merging a cluster's communities pair by pair, each time with the least loss of log joint."""

from math import inf

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel
from kernels.partition_priors import count_groups, log_count_gain_if_merged, log_size_gain_if_merged
from kernels.sbm.cluster_counts import cluster_slots, list_members, listed_members, nodes_in
from kernels.sbm.covariates import log_covariate_gain_if_merged
from kernels.sbm.density import log_gain_towards, log_likelihood_gain_if_merged
from kernels.sbm.graph import side_of
from kernels.sbm.node_counts import move_nodes
from kernels.sbm.state import State
from kernels.search.communities import sweep_and_score

SWEEPS = 3  # after a round of merges
ROUND = 8  # A round merges one in so many of the communities that are over the cap.


@jit
def _fill_gains(state: State, networks: Array, x: int, gains: Array) -> None:
    """Of x with each other community, but for the prior's factor that only counts them."""
    sizes = state.blocks.sizes[state.blocks.cluster[networks[0]]]
    for y in range(len(gains)):
        gain = -inf
        if x != y and sizes[x] and sizes[y] and side_of(state.graph, x) == side_of(state.graph, y):
            gain = log_likelihood_gain_if_merged(state, networks, x, y)
            gain += log_covariate_gain_if_merged(state.covariates, x, y)
            gain += log_size_gain_if_merged(state.prior.communities, sizes[x], sizes[y])
        gains[x, y] = gains[y, x] = gain


@jit
def _count_towards(state: State, cluster: int, z: int, sign: int, gains: Array) -> None:
    """Add or remove what the blocks with z contribute to the gains of all other pairs."""
    for x in range(len(gains)):
        for y in range(x):
            if gains[x, y] > -inf and x != z and y != z:
                gains[x, y] = gains[y, x] = gains[x, y] + sign * log_gain_towards(
                    state, cluster, x, y, z
                )


@jit
def _best_pair(state: State, gains: Array, side: int) -> tuple[int, int]:
    one = side
    other = side
    sides = state.graph.sides
    for x in range(side, len(gains), sides):
        for y in range(x + sides, len(gains), sides):
            if gains[x, y] > gains[one, other]:
                one = x
                other = y
    return one, other


@jit
def _merge(state: State, networks: Array, x: int, y: int, gains: Array) -> None:
    """Put y into x, and keep the gains up to date in time quadratic in the communities."""
    cluster = state.blocks.cluster[networks[0]]
    for z in (x, y):
        _count_towards(state, cluster, z, -1, gains)
    move_nodes(state, nodes_in(state, networks, y, y), x)
    _count_towards(state, cluster, x, 1, gains)
    for z in (x, y):
        _fill_gains(state, networks, z, gains)


@kernel
def merge_all(state: State, cluster: int, pairs: Array, losses: Array) -> None:
    """Down to one community a side. Fills a row for each merge: (kept, ended), and its loss."""
    list_members(state)
    networks = listed_members(state, cluster)
    sizes = state.blocks.sizes[cluster]
    gains = np.empty((state.blocks.width[cluster], state.blocks.width[cluster]))
    for x in range(len(gains)):
        _fill_gains(state, networks, x, gains)
    for turn in range(len(losses)):
        losses[turn] = inf
        for side in range(min(state.graph.sides, len(gains))):
            x, y = _best_pair(state, gains, side)
            if x != y:
                loss = -gains[x, y] - log_count_gain_if_merged(state.prior.communities, sizes, side)
                if loss < losses[turn]:
                    pairs[turn, 0] = x
                    pairs[turn, 1] = y
                    losses[turn] = loss
        _merge(state, networks, pairs[turn, 0], pairs[turn, 1], gains)


@kernel
def merge_down(state: State, greedy: bool, rng: Generator) -> None:
    """Bring each cluster down to the communities that the prior allows, with sweeps in between."""
    prior = state.prior.communities
    blocks = state.blocks
    list_members(state)
    for cluster in range(cluster_slots(blocks)):
        networks = listed_members(state, cluster)
        merged = True
        while merged and len(networks):
            gains = np.empty((blocks.width[cluster], blocks.width[cluster]))
            merged = False
            for x in range(len(gains)):
                _fill_gains(state, networks, x, gains)
            for side in range(prior.sides):
                excess = count_groups(blocks.sizes[cluster], side, prior.sides)[0] - prior.most
                for _ in range(-(-excess // ROUND)):
                    x, y = _best_pair(state, gains, side)
                    _merge(state, networks, x, y, gains)
                    merged = True
            sweep_and_score(state, networks, SWEEPS, greedy, rng)
