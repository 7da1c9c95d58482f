"""Dividing nodes between two communities, one after another: the proposal of Dahl (2003), and the
restricted Gibbs scans of Jain and Neal (2004)."""

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.sbm.node_counts import add_covariates, assign, log_node_predictive, move_node, withdraw
from kernels.sbm.state import State
from kernels.split_merge import DRAW, choose_second


@jit
def restricted_scan(
    state: State, cluster: int, nodes: Array, x: int, y: int, how: int, rng: Generator
) -> float:
    """Put each node into x or y, neither of them empty. Returns the log probability of that."""
    logs = state.scratch.log_weights
    log_q = 0.0
    for node in nodes:
        withdraw(state, cluster, node)
        for z in (x, y):
            log_prior = state.prior.log_join[state.blocks.sizes[cluster, z]]
            logs[z] = log_prior + log_node_predictive(state, cluster, node, z)
            add_covariates(state, node, logs, z, z + 1)
        was_in_y = state.scratch.previous_community[node] == y
        to_y, log_chance = choose_second(logs[y] - logs[x], how, was_in_y, rng)
        assign(state, cluster, node, y if to_y else x)
        log_q += log_chance
    return log_q


@jit
def allocate_sequentially(
    state: State, cluster: int, nodes: Array, x: int, y: int, scans: int, how: int, rng: Generator
) -> float:
    """Allocate nodes that wait in a third community to x and y, starting with one each.

    Returns the log probability of the last pass, the only one to which `how` applies.
    """
    move_node(state, nodes[0], x)
    move_node(state, nodes[1], y)
    for _ in range(scans):
        restricted_scan(state, cluster, nodes[2:], x, y, DRAW, rng)
    return restricted_scan(state, cluster, nodes[2:], x, y, how, rng)


@jit
def undo(state: State, nodes: Array) -> None:
    """Put nodes back where `nodes_in` found them."""
    for node in nodes:
        move_node(state, node, state.scratch.previous_community[node])
