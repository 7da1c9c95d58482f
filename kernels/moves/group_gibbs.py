"""The Gibbs update of a whole group's community, in the hierarchical model."""

from math import inf

from numpy.random import Generator

from kernels.jit import jit
from kernels.partition_priors import log_allocation_weight
from kernels.sbm.graph import side_of
from kernels.sbm.groups import THE_CLUSTER, Groups, link_group, move_group
from kernels.sbm.links import count_links, unit_log_likelihood
from kernels.sbm.node_counts import vacant_beside
from kernels.sbm.state import State
from kernels.variates import draw_from_logs

ANY = -1


@jit
def _log_degree_predictive(state: State, groups: Groups, layer: int, group: int, x: int) -> float:
    """What the group that was linked last adds to the degrees' factor of community x."""
    size = groups.sizes[layer, group]
    counted = x == groups.community[layer, group]
    total = 0.0
    others = state.blocks.local_sizes[layer, x] - counted * size
    for direction, group_degrees in enumerate(groups.degrees):
        theirs = state.blocks.degree_sums[layer, direction, x] - counted * group_degrees
        total += state.likelihood.log_degree_factor(others + size, theirs + group_degrees)
        total -= state.likelihood.log_degree_factor(others, theirs)
    return total


@jit
def score_group(state: State, groups: Groups, layer: int, group: int, one: int, other: int) -> int:
    """Fill `log_weights` with two communities' for a group, or ANY. Returns how many it has."""
    logs = state.scratch.log_weights
    current = groups.community[layer, group]
    n_groups = groups.n_groups
    n_links, inner = link_group(state, groups, layer, group)
    new = current if n_groups[current] == 1 else vacant_beside(state, THE_CLUSTER, current, -1)
    candidates = max(state.blocks.width[THE_CLUSTER], new + 1)
    count_links(state, THE_CLUSTER, current, n_links, inner, -1)
    n_groups[current] -= 1
    for x in range(candidates):
        logs[x] = -inf
        is_open = (x == new or n_groups[x] > 0) and side_of(state.graph, x) == side_of(
            state.graph, current
        )
        if is_open and (one == ANY or x == one or x == other):
            logs[x] = log_allocation_weight(state.prior.communities, n_groups, x)
            logs[x] += unit_log_likelihood(state, THE_CLUSTER, x, n_links, inner)
            logs[x] += _log_degree_predictive(state, groups, layer, group, x)
    count_links(state, THE_CLUSTER, current, n_links, inner, 1)
    n_groups[current] += 1
    return candidates


@jit
def update_groups(state: State, groups: Groups, layer: int, rng: Generator) -> None:
    """In the order of their first nodes, since that of their slots depends on the past."""
    groups.visited[:] = False
    for node in range(state.graph.starts[layer], state.graph.starts[layer + 1]):
        group = groups.group[node]
        if not groups.visited[group]:
            groups.visited[group] = True
            candidates = score_group(state, groups, layer, group, ANY, ANY)
            x = draw_from_logs(state.scratch.log_weights, state.scratch.weights, candidates, rng)
            move_group(state, groups, layer, group, x)
