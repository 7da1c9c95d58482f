"""The samplers of Amini, Paez and Lin, which keep η and the sticks: sliced, or truncated."""

from math import exp, inf
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.given import Eta, block_likelihood, draw_block, focus, node_likelihoods, refocus
from kernels.groups import Groups, join_group, leave_group, link_group, log_joint, move_group
from kernels.jit import Array, jit, kernel, u
from kernels.nodes import move
from kernels.priors import census
from kernels.state import OutOfSlotsError, State
from kernels.trace import Trace, record
from kernels.variates import draw_from_logs, draw_sticks, log_beta_variate, log_uniform


class Sticks(NamedTuple):
    """Log weights. The slice sampler keeps what is left of a stick just past those broken off."""

    group_cap: int  # both caps are 0 for the slice sampler
    community_cap: int
    log_pi: Array
    log_gamma: Array  # layer × group
    broken: Array  # by layer: how many groups have a weight
    log_u: Array  # by node: its slice
    log_v: Array  # layer × group: its slice


def make_sticks(h: Groups, group_cap: int, community_cap: int) -> Sticks:
    log_gamma, log_v = np.zeros((2, *h.sizes.shape))
    log_pi, broken = np.zeros(len(h.tables)), np.zeros(len(h.sizes), np.int64)
    return Sticks(
        group_cap, community_cap, log_pi, log_gamma, broken, np.zeros(len(h.group)), log_v
    )


@jit
def _break_used(sizes: Array, cap: int, concentration: float, logs: Array, rng: Generator) -> int:
    """Draw the sticks up to the cap, or without one up to the last in use. Returns how many."""
    n = cap or len(sizes)
    while not cap and sizes[n - 1] == 0:
        n -= 1
    if n == len(logs):
        raise OutOfSlotsError("sticks")
    draw_sticks(sizes, concentration, logs[: cap or n + 1], rng)
    return n


@jit
def _break_more(logs: Array, n: int, concentration: float, floor: float, rng: Generator) -> int:
    """Break sticks from the prior until what is left is under `floor`."""
    while logs[n] >= floor:
        if n + 1 == len(logs):
            raise OutOfSlotsError("sticks")
        log_share, log_left = log_beta_variate(1.0, concentration, rng)
        logs[n], logs[n + 1] = logs[n] + log_share, logs[n] + log_left
        n += 1
    return n


@jit
def _draw_group_sticks(s: State, h: Groups, w: Sticks, layer: int, rng: Generator) -> None:
    logs, floor = w.log_gamma[layer], 0.0
    w.broken[layer] = _break_used(h.sizes[layer], w.group_cap, h.urn.weight, logs, rng)
    if not w.group_cap:
        for node in range(s.graph.starts[layer], s.graph.starts[layer + 1]):
            w.log_u[node] = logs[h.group[node]] + log_uniform(rng)
            floor = min(floor, w.log_u[node])
        w.broken[layer] = _break_more(logs, w.broken[layer], h.urn.weight, floor, rng)


@jit
def _fill_empty_groups(s: State, h: Groups, w: Sticks, layer: int, k: int, rng: Generator) -> int:
    """Draw their communities from π. Returns how many of π's sticks are now broken."""
    for g in range(w.broken[layer]):
        if h.sizes[layer, g]:
            continue
        mass, x = rng.random(), 0
        while x + 1 != w.community_cap:
            if x == k:
                k = _break_more(w.log_pi, k, s.prior.communities.weight, w.log_pi[k], rng)
            mass -= exp(w.log_pi[x])
            if mass < 0:
                break
            x += 1
        h.community[layer, g] = x
    return k


@jit
def _draw_eta(s: State, eta: Eta, start: int, stop: int, rng: Generator) -> None:
    for y in range(start, stop):
        for x in range(y + 1):
            draw_block(s, eta, 0, x, y, rng)


@jit
def _regroup(s: State, h: Groups, eta: Eta, layer: int, node: int, g: int, k: int) -> None:
    leave_group(h, layer, node)
    join_group(h, layer, node, g)
    refocus(eta, 0, s.blocks.community[node], h.community[layer, g], k)
    move(s, node, h.community[layer, g])


@jit
def update_nodes(
    s: State, h: Groups, eta: Eta, w: Sticks, layer: int, k: int, at_once: bool, rng: Generator
) -> None:
    """Redraw each node's group: in turn, or `at_once` from the labels as they were."""
    b, fit, chosen, groups = s.blocks, s.scratch.logs, s.scratch.saved, w.broken[layer]
    log_gamma, community = w.log_gamma[layer], h.community[layer]
    start, stop = s.graph.starts[layer], s.graph.starts[layer + 1]
    focus(s, eta, 0, layer, k)
    for node in range(start, stop):
        node_likelihoods(s, eta, 0, node, b.width[0], k, fit)
        for g in range(groups):
            own = log_gamma[u(g)]
            prior = own if w.group_cap else 0.0 if own >= w.log_u[node] else -inf
            h.logs[u(g)] = prior + fit[u(community[u(g)])]
        g = chosen[node] = draw_from_logs(h.logs, h.weights, groups, rng)
        if at_once:
            continue
        if community[g] == b.community[node]:
            leave_group(h, layer, node)
            join_group(h, layer, node, g)
        else:
            _regroup(s, h, eta, layer, node, g, k)
    for node in range(start, stop if at_once else start):
        if chosen[node] != h.group[node]:
            _regroup(s, h, eta, layer, node, chosen[node], k)


@jit
def _slice_groups(s: State, h: Groups, w: Sticks, k: int, rng: Generator) -> int:
    floor = 0.0
    for layer in range(len(h.sizes)):
        for g in range(w.broken[layer]):
            if h.sizes[layer, g]:
                w.log_v[layer, g] = w.log_pi[h.community[layer, g]] + log_uniform(rng)
                floor = min(floor, w.log_v[layer, g])
    return _break_more(w.log_pi, k, s.prior.communities.weight, floor, rng)


@jit
def update_group(
    s: State, h: Groups, eta: Eta, w: Sticks, layer: int, g: int, k: int, rng: Generator
) -> None:
    links, logs, sides = s.scratch.links, s.scratch.logs, s.graph.sides
    n, edges, gaps = link_group(s, h, layer, g)
    for x in range(k):
        total = (
            w.log_pi[x] if w.community_cap else 0.0 if w.log_pi[x] >= w.log_v[layer, g] else -inf
        )
        total += block_likelihood(eta, sides, 0, x, x, edges, gaps)
        for i in range(n):
            total += block_likelihood(eta, sides, 0, x, links[i, 0], links[i, 1], links[i, 2])
            if sides == 2:
                total += block_likelihood(eta, sides, 0, links[i, 0], x, links[i, 3], links[i, 4])
        logs[x] = total
    move_group(s, h, layer, g, draw_from_logs(logs, s.scratch.weights, k, rng))


@jit
def sweep(s: State, h: Groups, eta: Eta, w: Sticks, at_once: bool, rng: Generator) -> None:
    k = _break_used(h.tables, w.community_cap, s.prior.communities.weight, w.log_pi, rng)
    for layer in range(len(h.sizes)):
        _draw_group_sticks(s, h, w, layer, rng)
        k = _fill_empty_groups(s, h, w, layer, k, rng)
    _draw_eta(s, eta, 0, k, rng)
    for layer in range(len(h.sizes)):
        update_nodes(s, h, eta, w, layer, k, at_once, rng)
    if not w.community_cap:
        known, k = k, _slice_groups(s, h, w, k, rng)
        _draw_eta(s, eta, known, k, rng)
    for layer in range(len(h.sizes)):
        for g in range(w.broken[layer]):
            if h.sizes[layer, g]:
                update_group(s, h, eta, w, layer, g, k, rng)


@kernel
def advance(
    s: State, h: Groups, eta: Eta, w: Sticks, at_once: bool, thin: int, trace: Trace, rng: Generator
) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            sweep(s, h, eta, w, at_once, rng)
        full = record(s, trace, draw, log_joint(s, h)) == w.community_cap
        for layer in range(len(h.sizes)):
            full |= census(h.sizes[layer])[0] == w.group_cap
        trace.at_cap[draw] = full
