"""The sampler of `msbm`: whole histories given η, and collapsed splits and merges."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel
from kernels.moves.cluster_gibbs import split_or_merge_as_named, update_cluster
from kernels.moves.history_gibbs import update_histories
from kernels.moves.hyperparameter_walk import walk_hyperparameters
from kernels.moves.item_split_merge import split_or_merge_by_items
from kernels.moves.renaming import rename_communities
from kernels.sbm.block_parameters import Eta
from kernels.sbm.cluster_counts import cluster_slots
from kernels.sbm.histories import Histories, log_joint
from kernels.sbm.state import State
from kernels.trace import Trace, record_clusters, renumber_into

ATTEMPTS = 4  # at a split or merge in a sweep. The schedule thins them.


class Schedule(NamedTuple):
    """How much of each move one sweep makes. By default, none."""

    histories: bool = False
    split_merge: float = 0.0  # the share of items that it reallocates
    renamings: int = 0  # attempts
    clusters: bool = False
    cluster_split_merge: float = 0.0  # the chance of an attempt, as is the next
    hyperparameters: float = 0.0
    greedy: bool = False  # for a search: splits and merges are then taken if they gain


@jit
def _record(state: State, histories: Histories, trace: Trace, draw: int) -> None:
    names = state.scratch.community_names
    record_clusters(
        trace, draw, state.blocks.cluster, state.scratch.cluster_names, state.prior.learned
    )
    trace.log_joint[draw] = log_joint(state, histories)
    names.fill(-1)
    trace.n_communities[draw] = renumber_into(
        trace.community[draw], state.blocks.community, names, 0
    )


@kernel
def advance(
    state: State,
    histories: Histories,
    eta: Eta,
    schedule: Schedule,
    thin: int,
    trace: Trace,
    surprisal: Array,
    rng: Generator,
) -> None:
    """`surprisal` gets, by draw, −log q of the last histories, which estimates their entropy."""
    networks = len(state.blocks.cluster)
    by_cluster = np.zeros((2, cluster_slots(state.blocks)))
    n_items = histories.n_items.reshape(1, -1)
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            if schedule.split_merge:
                effort = schedule.split_merge / ATTEMPTS
                for _ in range(ATTEMPTS):
                    split_or_merge_by_items(
                        state, histories, effort, schedule.greedy, trace, draw, rng
                    )
            for _ in range(schedule.renamings):
                rename_communities(state, histories, trace, draw, rng)
            if schedule.clusters:
                for network in range(networks):
                    update_cluster(state, network, by_cluster, rng)
            if networks > 1 and rng.random() < schedule.cluster_split_merge:
                split_or_merge_as_named(state, schedule.greedy, trace, draw, rng)
            if schedule.hyperparameters and rng.random() < schedule.hyperparameters:
                walk_hyperparameters(state, n_items[:0], n_items, steps=1, greedy=False, rng=rng)
            if schedule.histories:
                surprisal[draw] = -update_histories(state, histories, eta, rng)
        _record(state, histories, trace, draw)
