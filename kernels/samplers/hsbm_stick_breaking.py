"""The samplers of Amini, Paez and Lin, which keep η and the sticks: sliced, or truncated."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, by_reference, exp, jit, kernel, u
from kernels.partition_priors import count_groups
from kernels.sbm.block_parameters import (
    Eta,
    block_log_likelihood,
    draw_block,
    node_log_likelihoods,
    set_baseline,
    shift_baseline,
)
from kernels.sbm.draws import record
from kernels.sbm.groups import (
    THE_CLUSTER,
    Groups,
    join_group,
    leave_group,
    link_group,
    log_joint,
    move_group,
)
from kernels.sbm.likelihood import read
from kernels.sbm.node_counts import move_node
from kernels.sbm.node_links import IN, OUT
from kernels.sbm.state import OutOfSlotsError, State
from kernels.trace import Trace
from kernels.variates import draw_from_logs, draw_sticks, log_beta_variate, log_uniform


@by_reference
class Sticks(NamedTuple):
    """Log weights. The slice sampler keeps what is left of a stick just past those broken off."""

    group_cap: int  # both caps are 0 for the slice sampler
    community_cap: int
    log_pi: Array
    log_gamma: Array  # layer × group
    broken: Array  # by layer: how many groups have a weight
    log_u: Array  # by node: its slice
    log_v: Array  # layer × group: its slice
    drawn_group: Array  # scratch, by node


def make_sticks(groups: Groups, group_cap: int, community_cap: int) -> Sticks:
    return Sticks(
        group_cap,
        community_cap,
        log_pi=np.zeros(len(groups.n_groups)),
        log_gamma=np.zeros(groups.sizes.shape),
        broken=np.zeros(len(groups.sizes), np.int64),
        log_u=np.zeros(len(groups.group)),
        log_v=np.zeros(groups.sizes.shape),
        drawn_group=np.zeros_like(groups.group),
    )


@jit
def _break_used(sizes: Array, cap: int, concentration: float, logs: Array, rng: Generator) -> int:
    """Draw the sticks up to the cap, or without one up to the last in use. Returns how many."""
    broken = cap or len(sizes)
    while not cap and sizes[broken - 1] == 0:
        broken -= 1
    if broken == len(logs):
        raise OutOfSlotsError("sticks")
    draw_sticks(sizes, concentration, logs[: cap or broken + 1], rng)
    return broken


@jit
def _break_more(
    logs: Array, broken: int, concentration: float, floor: float, rng: Generator
) -> int:
    """Break sticks from the prior until what is left is under `floor`."""
    while logs[broken] >= floor:
        if broken + 1 == len(logs):
            raise OutOfSlotsError("sticks")
        log_share, log_left = log_beta_variate(1.0, concentration, rng)
        logs[broken], logs[broken + 1] = logs[broken] + log_share, logs[broken] + log_left
        broken += 1
    return broken


@jit
def _draw_group_sticks(
    state: State, groups: Groups, sticks: Sticks, layer: int, rng: Generator
) -> None:
    logs = sticks.log_gamma[layer]
    concentration = state.prior.groups.concentration[0]
    floor = 0.0
    sticks.broken[layer] = _break_used(
        groups.sizes[layer], sticks.group_cap, concentration, logs, rng
    )
    if not sticks.group_cap:
        for node in range(state.graph.starts[layer], state.graph.starts[layer + 1]):
            sticks.log_u[node] = logs[groups.group[node]] + log_uniform(rng)
            floor = min(floor, sticks.log_u[node])
        sticks.broken[layer] = _break_more(logs, sticks.broken[layer], concentration, floor, rng)


@jit
def _fill_empty_groups(
    state: State, groups: Groups, sticks: Sticks, layer: int, k: int, rng: Generator
) -> int:
    """Draw their communities from π. Returns how many of π's sticks are now broken."""
    concentration = state.prior.communities.concentration[0]
    for group in range(sticks.broken[layer]):
        if groups.sizes[layer, group]:
            continue
        mass = rng.random()
        x = 0
        while x + 1 != sticks.community_cap:
            if x == k:
                k = _break_more(sticks.log_pi, k, concentration, sticks.log_pi[k], rng)
            mass -= exp(sticks.log_pi[x])
            if mass < 0:
                break
            x += 1
        groups.community[layer, group] = x
    return k


@jit
def _draw_eta(state: State, eta: Eta, start: int, stop: int, rng: Generator) -> None:
    for y in range(start, stop):
        for x in range(y + 1):
            draw_block(state, eta, THE_CLUSTER, x, y, rng)


@jit
def _regroup(
    state: State, groups: Groups, eta: Eta, layer: int, node: int, group: int, k: int
) -> None:
    leave_group(groups, layer, node)
    join_group(groups, layer, node, group)
    if groups.community[layer, group] != state.blocks.community[node]:
        shift_baseline(
            eta, THE_CLUSTER, state.blocks.community[node], groups.community[layer, group], k
        )
        move_node(state, node, groups.community[layer, group])


@jit
def _update_nodes(
    state: State,
    groups: Groups,
    eta: Eta,
    sticks: Sticks,
    layer: int,
    k: int,
    at_once: bool,
    rng: Generator,
) -> None:
    """Redraw each node's group: in turn, or `at_once` from the labels as they were."""
    log_likelihoods = state.scratch.log_weights
    broken = sticks.broken[layer]
    log_gamma = sticks.log_gamma[layer]
    community = groups.community[layer]
    start = state.graph.starts[layer]
    stop = state.graph.starts[layer + 1]
    set_baseline(state, eta, THE_CLUSTER, layer, k)
    for node in range(start, stop):
        node_log_likelihoods(
            state, eta, THE_CLUSTER, node, state.blocks.width[THE_CLUSTER], k, log_likelihoods
        )
        for group in range(broken):
            log_prior = log_gamma[u(group)]
            if not sticks.group_cap:
                log_prior = 0.0 if log_prior >= sticks.log_u[u(node)] else -inf
            groups.log_weights[u(group)] = log_prior + log_likelihoods[u(community[u(group)])]
        sticks.drawn_group[u(node)] = draw_from_logs(
            groups.log_weights, groups.weights, broken, rng
        )
        if not at_once and sticks.drawn_group[u(node)] != groups.group[u(node)]:
            _regroup(state, groups, eta, layer, node, sticks.drawn_group[node], k)
    if at_once:
        for node in range(start, stop):
            _regroup(state, groups, eta, layer, node, sticks.drawn_group[node], k)


@jit
def _slice_groups(state: State, groups: Groups, sticks: Sticks, k: int, rng: Generator) -> int:
    floor = 0.0
    for layer in range(len(groups.sizes)):
        for group in range(sticks.broken[layer]):
            if groups.sizes[layer, group]:
                sticks.log_v[layer, group] = sticks.log_pi[
                    groups.community[layer, group]
                ] + log_uniform(rng)
                floor = min(floor, sticks.log_v[layer, group])
    return _break_more(sticks.log_pi, k, state.prior.communities.concentration[0], floor, rng)


@jit
def _update_group(
    state: State,
    groups: Groups,
    eta: Eta,
    sticks: Sticks,
    layer: int,
    group: int,
    k: int,
    rng: Generator,
) -> None:
    likelihood = state.likelihood
    logs = state.scratch.log_weights
    n_links, inner = link_group(state, groups, layer, group)
    for x in range(k):
        total = sticks.log_pi[x]
        if not sticks.community_cap:
            total = 0.0 if total >= sticks.log_v[layer, group] else -inf
        total += block_log_likelihood(state, eta, THE_CLUSTER, x, x, inner)
        for i in range(n_links):
            y = state.scratch.link_community[i]
            link = state.scratch.links[i]
            total += block_log_likelihood(
                state, eta, THE_CLUSTER, x, y, read(likelihood, link[OUT])
            )
            if state.graph.directions == 2:
                total += block_log_likelihood(
                    state, eta, THE_CLUSTER, y, x, read(likelihood, link[IN])
                )
        logs[x] = total
    move_group(state, groups, layer, group, draw_from_logs(logs, state.scratch.weights, k, rng))


@jit
def _sweep(
    state: State, groups: Groups, eta: Eta, sticks: Sticks, at_once: bool, rng: Generator
) -> None:
    layers = len(groups.sizes)
    concentration = state.prior.communities.concentration[0]
    k = _break_used(groups.n_groups, sticks.community_cap, concentration, sticks.log_pi, rng)
    for layer in range(layers):
        _draw_group_sticks(state, groups, sticks, layer, rng)
        k = _fill_empty_groups(state, groups, sticks, layer, k, rng)
    _draw_eta(state, eta, 0, k, rng)
    for layer in range(layers):
        _update_nodes(state, groups, eta, sticks, layer, k, at_once, rng)
    if not sticks.community_cap:
        known = k
        k = _slice_groups(state, groups, sticks, k, rng)
        _draw_eta(state, eta, known, k, rng)
    for layer in range(layers):
        for group in range(sticks.broken[layer]):
            if groups.sizes[layer, group]:
                _update_group(state, groups, eta, sticks, layer, group, k, rng)


@kernel
def advance(
    state: State,
    groups: Groups,
    eta: Eta,
    sticks: Sticks,
    at_once: bool,
    thin: int,
    trace: Trace,
    rng: Generator,
) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            _sweep(state, groups, eta, sticks, at_once, rng)
        full = record(state, trace, draw, log_joint(state, groups)) == sticks.community_cap
        for layer in range(len(groups.sizes)):
            full |= count_groups(groups.sizes[layer], 0, 1)[0] == sticks.group_cap
        trace.at_cap[draw] = full
