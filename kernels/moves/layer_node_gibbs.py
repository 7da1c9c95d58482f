"""A node's Gibbs update in the hierarchical model: its community with its group summed out, and
then its group."""

from math import inf

from numpy.random import Generator

from kernels.jit import Array, jit, log, u
from kernels.moves.node_gibbs import assign_and_follow, draw_community
from kernels.partition_priors import count_groups, join_weight, opening_weight
from kernels.sbm.envelope import set_envelope
from kernels.sbm.graph import side_of
from kernels.sbm.groups import THE_CLUSTER, Groups, join_group, leave_group
from kernels.sbm.node_counts import new_community, withdraw
from kernels.sbm.state import OutOfSlotsError, State


@jit
def _pick_group(state: State, sizes: Array, community: Array, x: int, mass: float) -> int:
    """The group of community x in which `mass` falls, or past them all an empty one."""
    for group in range(len(sizes)):
        mass -= sizes[u(group)] * (community[u(group)] == x)
        if mass < 0:
            return group
    for group in range(side_of(state.graph, x), len(sizes), state.graph.sides):
        if sizes[u(group)] == 0:
            community[group] = x
            return group
    raise OutOfSlotsError("groups")


@jit
def update_layer_nodes(state: State, groups: Groups, layer: int, rng: Generator) -> None:
    graph = state.graph
    blocks = state.blocks
    prior = state.prior.communities
    log_priors = state.scratch.log_priors
    local_sizes = blocks.local_sizes[layer]
    n_groups = groups.n_groups
    set_envelope(state, layer)
    for node in range(graph.starts[layer], graph.starts[layer + 1]):
        current = blocks.community[u(node)]
        side = graph.side[u(node)]
        withdraw(state, THE_CLUSTER, node)
        leave_group(groups, layer, node)
        new = new_community(state, THE_CLUSTER, current)
        candidates = max(blocks.width[THE_CLUSTER], new + 1)
        communities, all_groups = count_groups(n_groups[:candidates], side, graph.sides)
        # A new group has the weight α, and then takes a community as one more item would.
        share = state.prior.groups.concentration[0] / (
            all_groups + prior.concentration[0] * max(prior.most, 1)
        )
        for x in range(candidates):
            of_new_group = (
                opening_weight(prior, communities)
                if x == new
                else join_weight(prior, n_groups[u(x)])
            )
            weight = local_sizes[u(x)] + share * of_new_group
            log_priors[u(x)] = log(weight) if weight > 0 and side_of(graph, x) == side else -inf
        x = draw_community(state, THE_CLUSTER, node, candidates, greedy=False, rng=rng)
        mass = rng.random() * (local_sizes[x] + share * join_weight(prior, n_groups[x]))
        join_group(
            groups,
            layer,
            node,
            _pick_group(state, groups.sizes[layer], groups.community[layer], x, mass),
        )
        assign_and_follow(state, THE_CLUSTER, node, x)
