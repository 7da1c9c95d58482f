"""`community_split_merge` for the hierarchical model, with groups in the place of nodes."""

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.move_kinds import COMMUNITY_MERGE, COMMUNITY_SPLIT
from kernels.moves.community_split_merge import ATTEMPTS
from kernels.moves.group_gibbs import ANY, score_group
from kernels.partition_priors import log_prior_gain_if_merged
from kernels.sbm.cluster_counts import networks_in
from kernels.sbm.density import log_likelihood_gain_if_merged
from kernels.sbm.graph import side_of
from kernels.sbm.groups import THE_CLUSTER, Groups, move_group
from kernels.sbm.node_counts import vacant_beside
from kernels.sbm.state import State
from kernels.split_merge import DRAW, REPLAY, choose_second, shuffle_behind_anchors
from kernels.trace import Trace, count_move
from kernels.variates import log_uniform, two_below


@jit
def _list_groups(groups: Groups, x: int, y: int) -> int:
    """Fill `listed` with those in two communities, or ANY, and `previous_community`."""
    found = 0
    slots = groups.sizes.shape[1]
    for layer in range(len(groups.sizes)):
        for group in range(slots):
            z = groups.previous_community[layer * slots + group] = groups.community[layer, group]
            if groups.sizes[layer, group] and (x == ANY or z == x or z == y):
                groups.listed[found] = layer * slots + group
                found += 1
    return found


@jit
def _move_groups(state: State, groups: Groups, listed: Array, x: int) -> None:
    for number in listed:
        layer, group = divmod(number, groups.sizes.shape[1])
        move_group(state, groups, layer, group, x)


@jit
def _allocate(
    state: State, groups: Groups, listed: Array, x: int, y: int, how: int, rng: Generator
) -> float:
    """Allocate groups that wait in a third community to x and y. Returns the log probability."""
    _move_groups(state, groups, listed[:1], x)
    _move_groups(state, groups, listed[1:2], y)
    logs = state.scratch.log_weights
    log_q = 0.0
    for number in listed[2:]:
        layer, group = divmod(number, groups.sizes.shape[1])
        score_group(state, groups, layer, group, x, y)
        to_y, log_chance = choose_second(
            logs[y] - logs[x], how, groups.previous_community[number] == y, rng
        )
        move_group(state, groups, layer, group, y if to_y else x)
        log_q += log_chance
    return log_q


@jit
def _log_gain_if_merged(state: State, groups: Groups, x: int, y: int) -> float:
    gain = log_likelihood_gain_if_merged(state, networks_in(state, THE_CLUSTER, THE_CLUSTER), x, y)
    return gain + log_prior_gain_if_merged(state.prior.communities, groups.n_groups, x, y)


@jit
def split_or_merge_by_groups(
    state: State, groups: Groups, effort: float, trace: Trace, draw: int, rng: Generator
) -> None:
    sizes = state.blocks.sizes[THE_CLUSTER]
    total = _list_groups(groups, ANY, ANY)
    if total < 2:
        return
    i, j = two_below(total, rng)
    first, second = groups.listed[i], groups.listed[j]
    x, y = groups.previous_community[first], groups.previous_community[second]
    thinned = rng.random() * (sizes[x] + (x != y) * sizes[y]) * ATTEMPTS > effort * len(
        groups.group
    )
    if thinned or side_of(state.graph, x) != side_of(state.graph, y):
        return
    threshold = log_uniform(rng)
    gain = 0.0 if x == y else _log_gain_if_merged(state, groups, x, y)
    if gain < threshold:  # The reverse proposal's probability could only lower the ratio.
        count_move(trace, draw, COMMUNITY_MERGE, accepted=False)
        return
    listed = groups.listed[: _list_groups(groups, x, y)]
    shuffle_behind_anchors(listed, first, second, rng)
    one = vacant_beside(state, THE_CLUSTER, x, -1)
    if x == y:
        other = vacant_beside(state, THE_CLUSTER, x, one)
        log_q = _allocate(state, groups, listed, one, other, DRAW, rng)
        apart = threshold < -_log_gain_if_merged(state, groups, one, other) - log_q
        count_move(trace, draw, COMMUNITY_SPLIT, apart)
    else:
        _move_groups(state, groups, listed, one)
        apart = threshold >= gain + _allocate(state, groups, listed, x, y, REPLAY, rng)
        count_move(trace, draw, COMMUNITY_MERGE, not apart)
    if not apart:
        _move_groups(state, groups, listed, x)
