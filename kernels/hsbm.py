"""The collapsed sampler of the hierarchical block model."""

from math import inf, log

from numpy.random import Generator

from kernels.communities import ATTEMPTS, log_sbm_union
from kernels.groups import Groups, join_group, leave_group, link_group, log_joint, move_group
from kernels.jit import Array, jit, kernel, pasted, u
from kernels.links import count_links, weigh_unit
from kernels.nodes import assign, draw_community, fresh_slot, vacancy, withdraw
from kernels.priors import census, log_union
from kernels.proposals import DRAW, MERGE, REPLAY, SPLIT, anchor, choose_side
from kernels.state import EDGES, GAPS, OutOfSlotsError, State
from kernels.trace import Trace, count_move, record
from kernels.variates import draw_from_logs, log_uniform, two_below


@jit
def _pick_group(sizes: Array, community: Array, x: int, mass: float) -> int:
    """The group of community x in which `mass` falls, or past them all an empty one."""
    for g in range(len(sizes)):
        mass -= sizes[u(g)] * (community[u(g)] == x)
        if mass < 0:
            return g
    for g in range(len(sizes)):
        if sizes[u(g)] == 0:
            community[g] = x
            return g
    raise OutOfSlotsError("groups")


@jit
def update_nodes(s: State, h: Groups, layer: int, rng: Generator) -> None:
    """Redraw each node's community, with its group summed out, and then its group."""
    b, prior, mass = s.blocks, s.scratch.prior, h.urn.weight
    gamma, tables = s.prior.communities.weight, census(h.tables)[1]
    for node in range(s.graph.starts[layer], s.graph.starts[layer + 1]):
        current = b.community[node]
        n = withdraw(s, 0, node)
        leave_group(h, layer, node)
        tables -= h.sizes[layer, h.group[node]] == 0
        fresh, share = fresh_slot(b, 0, current), mass / (tables + gamma)
        candidates = max(b.width[0], fresh + 1)
        for x in range(candidates):
            weight = b.local[layer, u(x)] + share * (gamma if x == fresh else h.tables[u(x)])
            prior[u(x)] = log(weight) if weight > 0 else -inf
        x = draw_community(s, 0, n, current, candidates, False, rng)[0]
        weight = b.local[layer, x] + share * h.tables[x]
        g = _pick_group(h.sizes[layer], h.community[layer], x, rng.random() * weight)
        tables += h.sizes[layer, g] == 0
        join_group(h, layer, node, g)
        assign(s, 0, node, x, n)


@jit
def weigh_group(s: State, h: Groups, layer: int, g: int, only: int, other: int) -> int:
    """Fill `scratch.logs` with each community's weight for a group, and return how many there are.

    If `only` is a community, just that and `other` are weighed.
    """
    b, logs, current = s.blocks, s.scratch.logs, h.community[layer, g]
    n, edges, gaps = link_group(s, h, layer, g)
    fresh = current if h.tables[current] == 1 else vacancy(b.sizes[0], -1)
    candidates = max(b.width[0], fresh + 1)
    for sign in (-1, 1):
        count_links(s, 0, current, n, sign)
        b.counts[0, current, current, EDGES] += sign * edges
        b.counts[0, current, current, GAPS] += sign * gaps
        h.tables[current] += sign
        for x in range(candidates if sign < 0 else 0):
            weight = s.prior.communities.weight if x == fresh else h.tables[x]
            wanted = weight > 0 and (only < 0 or x == only or x == other)
            logs[x] = log(weight) + weigh_unit(s, 0, x, n, edges, gaps) if wanted else -inf
    return candidates


@jit
def update_groups(s: State, h: Groups, layer: int, order: Array, rng: Generator) -> None:
    """Redraw each group's community. The order is that of their first nodes, not of their slots."""
    order[:] = 0
    for node in range(s.graph.starts[layer], s.graph.starts[layer + 1]):
        g = h.group[node]
        if not order[g]:
            order[g] = 1
            candidates = weigh_group(s, h, layer, g, -1, -1)
            x = draw_from_logs(s.scratch.logs, s.scratch.weights, candidates, rng)
            move_group(s, h, layer, g, x)


@pasted
def _list_groups(h: Groups, x: int, y: int) -> Array:
    """The groups in communities x and y, or all if x is −1. Their communities are saved."""
    n, slots = 0, h.sizes.shape[1]
    for layer in range(len(h.sizes)):
        for g in range(slots):
            z = h.saved[layer * slots + g] = h.community[layer, g]
            if h.sizes[layer, g] and (x < 0 or z == x or z == y):
                h.listed[n] = layer * slots + g
                n += 1
    return h.listed[:n]


@jit
def _move_groups(s: State, h: Groups, groups: Array, x: int) -> None:
    for number in groups:
        layer, g = divmod(number, h.sizes.shape[1])
        move_group(s, h, layer, g, x)


@jit
def _deal(s: State, h: Groups, groups: Array, x: int, y: int, how: int, rng: Generator) -> float:
    """Deal groups that wait in a third community to x and y. Returns the log probability."""
    _move_groups(s, h, groups[:1], x)
    _move_groups(s, h, groups[1:2], y)
    log_q = 0.0
    for number in groups[2:]:
        layer, g = divmod(number, h.sizes.shape[1])
        weigh_group(s, h, layer, g, x, y)
        forced = int(h.saved[number] == y) if how == REPLAY else -1
        side, log_chance = choose_side(s.scratch.logs[y] - s.scratch.logs[x], forced, rng)
        move_group(s, h, layer, g, y if side else x)
        log_q += log_chance
    return log_q


@jit
def _log_merge_ratio(s: State, h: Groups, x: int, y: int) -> float:
    return log_union(s.prior.communities, h.tables, x, y) + log_sbm_union(s, 0, x, y)


@jit
def split_or_merge(
    s: State, h: Groups, effort: float, trace: Trace, draw: int, rng: Generator
) -> None:
    """`communities.split_or_merge_communities`, with groups in place of nodes."""
    sizes, groups = s.blocks.sizes[0], _list_groups(h, -1, -1)
    if len(groups) < 2:
        return
    i, j = two_below(len(groups), rng)
    first, second = groups[i], groups[j]
    x, y = h.saved[first], h.saved[second]
    if rng.random() * (sizes[x] + (x != y) * sizes[y]) * ATTEMPTS > effort * len(h.group):
        return
    threshold = log_uniform(rng)
    ratio = 0.0 if x == y else _log_merge_ratio(s, h, x, y)
    if ratio < threshold:
        count_move(trace, draw, MERGE, False)
        return
    groups = _list_groups(h, x, y)
    anchor(groups, first, second, rng)
    p = vacancy(sizes, -1)
    if x == y:
        q = vacancy(sizes, p)
        log_q = _deal(s, h, groups, p, q, DRAW, rng)
        apart = threshold < -_log_merge_ratio(s, h, p, q) - log_q
        count_move(trace, draw, SPLIT, apart)
    else:
        _move_groups(s, h, groups, p)
        apart = threshold >= ratio + _deal(s, h, groups, x, y, REPLAY, rng)
        count_move(trace, draw, MERGE, not apart)
    if not apart:
        _move_groups(s, h, groups, x)


@kernel
def advance(
    s: State,
    h: Groups,
    nodes: bool,
    groups: bool,
    effort: float,
    thin: int,
    trace: Trace,
    rng: Generator,
) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            for layer in range(len(h.sizes)):
                if nodes:
                    update_nodes(s, h, layer, rng)
                if groups:
                    update_groups(s, h, layer, h.logs, rng)
            for _ in range(ATTEMPTS):
                split_or_merge(s, h, effort, trace, draw, rng)
        record(s, trace, draw, log_joint(s, h))
