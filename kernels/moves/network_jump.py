"""A network's move to another cluster, with its communities matched to that cluster's."""

from numpy.random import Generator

from kernels.jit import jit
from kernels.move_kinds import NETWORK_JUMP
from kernels.moves.matching import match_one_to_one
from kernels.partition_priors import count_groups, log_allocation_weight
from kernels.sbm.cluster_counts import (
    NO_CLUSTER,
    cluster_slots,
    move_network,
    move_renamed,
    network_slot,
    place_tallied,
    vacant_cluster,
)
from kernels.sbm.density import log_gain_if_joined, log_gain_if_matched
from kernels.sbm.state import Blocks, State
from kernels.split_merge import DRAW, REPLAY
from kernels.trace import Trace, count_move
from kernels.variates import below, log_uniform


@jit
def _draw_cluster(blocks: Blocks, rng: Generator) -> int:
    """Uniformly, one of the occupied clusters or a vacant one."""
    turn = below(count_groups(blocks.n_members, 0, 1)[0] + 1, rng)
    for cluster in range(cluster_slots(blocks)):
        turn -= blocks.n_members[cluster] > 0
        if turn < 0:
            return cluster
    return vacant_cluster(blocks)


@jit
def jump_network(state: State, network: int, trace: Trace, draw: int, rng: Generator) -> None:
    """Offer a network any cluster, its own and a new one included, under a new matching."""
    blocks = state.blocks
    prior = state.prior.clusters
    mapping = state.scratch.mapping
    tallied = network_slot(blocks)
    home = blocks.cluster[network]
    proposed = state.scratch.kept_mapping
    move_network(state, network, NO_CLUSTER)
    target = _draw_cluster(blocks, rng)
    if blocks.n_members[home] + blocks.n_members[target] == 0:  # Alone before and after.
        place_tallied(state, network, home)
        return
    go = log_allocation_weight(prior, blocks.n_members, target)
    go -= match_one_to_one(state, tallied, target, DRAW, rng)
    go += log_gain_if_matched(state, tallied, target, mapping)
    stay = log_allocation_weight(prior, blocks.n_members, home)
    stay += log_gain_if_joined(state, tallied, home)
    changed = target != home
    for x in range(blocks.width[tallied]):
        changed |= blocks.sizes[tallied, x] > 0 and mapping[x] != x
    threshold = log_uniform(rng)
    accepted = changed and threshold < go - stay
    if accepted:  # The reverse matching's probability can only lower the ratio.
        for x in range(blocks.width[tallied]):
            proposed[x] = mapping[x]
        accepted = threshold < go - stay + match_one_to_one(state, tallied, home, REPLAY, rng)
    if changed:  # Proposing the present state is no move, and would flatter the acceptance rate.
        count_move(trace, draw, NETWORK_JUMP, accepted)
    if accepted:
        move_renamed(state, network, target, proposed)
    else:
        place_tallied(state, network, home)
