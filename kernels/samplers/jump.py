"""The default sampler of `nsbm`: collapsed, with moves that carry labels along.

Without the moves of networks and clusters it is that of `dpsbm` and `bcdc`.
"""

from typing import NamedTuple

from numpy.random import Generator

from kernels.jit import Array, jit, kernel
from kernels.moves.cluster_split_merge import split_or_merge_clusters
from kernels.moves.community_split_merge import redivide_pairs, split_or_merge_communities
from kernels.moves.hyperparameter_walk import update_hyperparameters
from kernels.moves.label_swap import swap_labels
from kernels.moves.network_jump import jump_network
from kernels.moves.node_gibbs import update_unsettled_nodes
from kernels.moves.node_given_parameters import sweep_given_parameters
from kernels.moves.similar_pair_scan import scan_similar_pairs
from kernels.partition_priors import count_groups
from kernels.sbm.cluster_counts import cluster_slots, list_members, listed_members
from kernels.sbm.density import log_joint
from kernels.sbm.draws import record
from kernels.sbm.parameters import Parameters
from kernels.sbm.state import State
from kernels.trace import Trace
from kernels.variates import below


class Schedule(NamedTuple):
    """How much of each move one sweep makes. By default, none."""

    nodes: bool = False
    large: int = 0  # nodes in a cluster, from which some of its sweeps are given η
    given_eta: float = 0.0  # the share of those
    extra_scans: int = 0  # given η, of such a cluster
    split_merge: float = 0.0  # the share of nodes that it reallocates, as is the next
    redivide: float = 0.0
    rescans: float = 0.0  # the chance of extra scans between similar communities
    similar: int = 1  # the fewest nodes in a community that gets them
    jumps: int = 0  # attempts, as are the next two
    swaps: int = 0
    cluster_split_merge: int = 0
    hyperparameters: float = 0.0  # the chance of a step for each


@jit
def _sweep_nodes(
    state: State, parameters: Parameters, networks: Array, schedule: Schedule, rng: Generator
) -> None:
    """Where blocks are large, a sweep given η mixes nearly as well as a collapsed one, at a
    quarter of the cost. Only a collapsed one opens and closes communities, and frees the tiny ones
    from an η that fits them too well."""
    nodes = count_groups(state.blocks.sizes[state.blocks.cluster[networks[0]]], 0, 1)[1]
    is_large = nodes >= schedule.large
    is_given_eta = is_large and rng.random() < schedule.given_eta
    if not is_given_eta:
        for network in networks:
            update_unsettled_nodes(state, network, parameters.is_settled, parameters.doubt, rng)
    for _ in range(is_given_eta + is_large * schedule.extra_scans):
        sweep_given_parameters(state, parameters, networks, rng)


@jit
def _sweep(
    state: State,
    parameters: Parameters,
    schedule: Schedule,
    trace: Trace,
    draw: int,
    rng: Generator,
) -> None:
    list_members(state)
    for cluster in range(cluster_slots(state.blocks)):
        networks = listed_members(state, cluster)
        if len(networks) == 0:
            continue
        if schedule.nodes:
            _sweep_nodes(state, parameters, networks, schedule, rng)
        if schedule.split_merge:
            split_or_merge_communities(state, networks, schedule.split_merge, trace, draw, rng)
        if schedule.redivide:
            redivide_pairs(state, networks, schedule.redivide, trace, draw, rng)
        if schedule.rescans and rng.random() < schedule.rescans:
            scan_similar_pairs(state, networks, schedule.similar, trace, draw, rng)
    for _ in range(schedule.jumps):
        jump_network(state, below(len(state.blocks.cluster), rng), trace, draw, rng)
    for _ in range(schedule.swaps):
        swap_labels(state, below(len(state.blocks.cluster), rng), trace, draw, rng)
    for _ in range(schedule.cluster_split_merge):
        split_or_merge_clusters(state, trace, draw, rng)
    if schedule.hyperparameters and rng.random() < schedule.hyperparameters:
        update_hyperparameters(state, steps=1, greedy=False, rng=rng)


@kernel
def advance(
    state: State,
    parameters: Parameters,
    schedule: Schedule,
    nested: bool,
    thin: int,
    trace: Trace,
    rng: Generator,
) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            _sweep(state, parameters, schedule, trace, draw, rng)
        record(state, trace, draw, log_joint(state, nested))
