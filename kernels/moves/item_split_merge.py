"""Splitting and merging the communities of `msbm`. Each item takes its followers along.

It is Dahl's sequentially allocated move. An item is proposed by the product of its followers'
predictives, which is not quite their joint one, and the ratio is exact.
"""

from numpy.random import Generator

from kernels.jit import Array, jit, log, u
from kernels.move_kinds import COMMUNITY_MERGE, COMMUNITY_SPLIT
from kernels.partition_priors import (
    is_full,
    join_weight,
    log_count_gain_if_merged,
    log_size_gain_if_merged,
)
from kernels.sbm.cluster_counts import cluster_slots, list_members, listed_members
from kernels.sbm.density import log_likelihood_gain_if_merged
from kernels.sbm.graph import side_of
from kernels.sbm.histories import Histories, label_at
from kernels.sbm.node_counts import assign, log_node_predictive, move_node, vacant_slot, withdraw
from kernels.sbm.state import State
from kernels.split_merge import DRAW, REPLAY, choose_second, shuffle_behind_anchors
from kernels.trace import Trace, count_move
from kernels.variates import below, log_uniform, two_below

HOME = -1  # in place of an item's place


@jit
def list_items(state: State, histories: Histories, x: int, y: int) -> int:
    """Those of two communities, or one twice. Returns how many."""
    found = 0
    for node in range(len(histories.home)):
        for place in range(histories.copies.starts[node] - 1, histories.copies.starts[node + 1]):
            is_home = place < histories.copies.starts[node]
            if is_home or histories.redrawn[u(place)]:
                label = histories.home[node] if is_home else label_at(state, histories, place)
                if label == x or label == y:
                    histories.item_nodes[found] = node
                    histories.item_places[found] = HOME if is_home else place
                    histories.item_labels[found] = label
                    histories.order[found] = found
                    found += 1
    return found


@jit
def _list_followers(histories: Histories, item: int) -> int:
    """Fill `drawn` with the copies that have a listed item's community from it."""
    node = histories.item_nodes[item]
    place = histories.item_places[item]
    found = 0
    for at in range(max(place, histories.copies.starts[node]), histories.copies.starts[node + 1]):
        if at != place and histories.redrawn[at]:
            if histories.copies.ordered:
                break
        else:
            histories.drawn[found] = histories.copies.listed[at]
            found += 1
        if place != HOME and not histories.copies.ordered:
            break
    return found


@jit
def move_item(state: State, histories: Histories, item: int, x: int) -> None:
    node = histories.item_nodes[item]
    place = histories.item_places[item]
    old = histories.home[node] if place == HOME else label_at(state, histories, place)
    followers = _list_followers(histories, item)
    for copy in histories.drawn[:followers]:
        move_node(state, copy, x)
    if place == HOME:
        histories.home[node] = x
    for label, sign in ((old, -1), (x, 1)):
        histories.n_items[label] += sign
        histories.n_holders[label] += sign * (followers + (place == HOME))


@jit
def move_items(state: State, histories: Histories, items: Array, x: int) -> None:
    for item in items:
        move_item(state, histories, item, x)


@jit
def _log_odds(state: State, histories: Histories, item: int, x: int, y: int) -> float:
    """Of y against x, for an item that waits in a third community."""
    prior = state.prior.groups
    logs = state.scratch.log_weights
    logs[x] = log(join_weight(prior, histories.n_items[x]))
    logs[y] = log(join_weight(prior, histories.n_items[y]))
    for copy in histories.drawn[: _list_followers(histories, item)]:
        cluster = state.blocks.cluster[state.graph.owner[copy]]
        withdraw(state, cluster, copy)
        for z in (x, y):
            logs[z] += log_node_predictive(state, cluster, copy, z)
        assign(state, cluster, copy, state.blocks.community[copy])
    return float(logs[y] - logs[x])


@jit
def _allocate(
    state: State, histories: Histories, items: Array, x: int, y: int, how: int, rng: Generator
) -> float:
    """Items that wait in a third community, starting with one each. Returns the log probability."""
    move_item(state, histories, items[0], x)
    move_item(state, histories, items[1], y)
    log_q = 0.0
    for item in items[2:]:
        was_second = histories.item_labels[item] == y
        to_y, log_chance = choose_second(
            _log_odds(state, histories, item, x, y), how, was_second, rng
        )
        move_item(state, histories, item, y if to_y else x)
        log_q += log_chance
    return log_q


@jit
def log_gain_but_for_count(state: State, histories: Histories, x: int, y: int) -> float:
    """If x and y were merged, but for the prior's factor that only counts the communities."""
    total = log_size_gain_if_merged(state.prior.groups, histories.n_items[x], histories.n_items[y])
    list_members(state)
    for cluster in range(cluster_slots(state.blocks)):
        if state.blocks.sizes[cluster, x] and state.blocks.sizes[cluster, y]:
            total += log_likelihood_gain_if_merged(state, listed_members(state, cluster), x, y)
    return total


@jit
def _log_gain_if_merged(state: State, histories: Histories, x: int, y: int) -> float:
    counted = log_count_gain_if_merged(
        state.prior.groups, histories.n_items, side_of(state.graph, x)
    )
    return counted + log_gain_but_for_count(state, histories, x, y)


@jit
def _community_of_nth(n_items: Array, n: int) -> int:
    for x in range(len(n_items)):
        n -= n_items[x]
        if n < 0:
            break
    return x


@jit
def _draw_item(histories: Histories, listed: int, x: int, but: int, rng: Generator) -> int:
    """Uniformly, among the listed items of x."""
    turn = below(histories.n_items[x] - (but >= 0 and histories.item_labels[but] == x), rng)
    for item in range(listed):
        turn -= histories.item_labels[item] == x and item != but
        if turn < 0:
            break
    return item


@jit
def split_or_merge_by_items(
    state: State,
    histories: Histories,
    effort: float,
    greedy: bool,
    trace: Trace,
    draw: int,
    rng: Generator,
) -> None:
    """One attempt, on about `effort` of the items on average. If `greedy`, any gain is taken."""
    n_items = histories.n_items
    total = 0
    for items in n_items:
        total += items
    if total < 2:
        return
    i, j = two_below(total, rng)
    x, y = _community_of_nth(n_items, i), _community_of_nth(n_items, j)
    side = side_of(state.graph, x)
    # The union is the same before and after, so thinning by its size cancels in the ratio.
    thinned = rng.random() * (n_items[x] + (x != y) * n_items[y]) > effort * total
    if (
        thinned
        or side != side_of(state.graph, y)
        or (x == y and is_full(state.prior.groups, n_items, side))
    ):
        return
    threshold = 0.0 if greedy else log_uniform(rng)
    gain = 0.0 if x == y else _log_gain_if_merged(state, histories, x, y)
    if gain < threshold:  # The reverse proposal's probability could only lower the ratio.
        count_move(trace, draw, COMMUNITY_MERGE, accepted=False)
        return
    items = histories.order[: list_items(state, histories, x, y)]
    first = _draw_item(histories, len(items), x, -1, rng)
    shuffle_behind_anchors(items, first, _draw_item(histories, len(items), y, first, rng), rng)
    one = vacant_slot(n_items, side, state.graph.sides)
    if x == y:
        other = vacant_slot(n_items, one + state.graph.sides, state.graph.sides)
        log_q = _allocate(state, histories, items, one, other, DRAW, rng)
        apart = threshold < -_log_gain_if_merged(state, histories, one, other) - (
            0.0 if greedy else log_q
        )
        count_move(trace, draw, COMMUNITY_SPLIT, apart)
    else:
        move_items(state, histories, items, one)
        apart = not greedy and threshold >= gain + _allocate(
            state, histories, items, x, y, REPLAY, rng
        )
        count_move(trace, draw, COMMUNITY_MERGE, not apart)
    if not apart:
        move_items(state, histories, items, x)
