"""Drawing each node's whole history at once, given η, ε and the communities' shares.

Those are drawn from their posterior first, and forgotten afterwards. A history that would empty a
community is refused, and none opens one. So this is Gibbs sampling within the states that have
these communities, and needs the splits and merges beside it.
"""

from math import inf

from numpy.random import Generator

from kernels.compiler.lanes import LANES, if_above, load, spread, store
from kernels.jit import Array, exp, inline, jit, log, u
from kernels.partition_priors import count_groups, join_weight, opening_weight
from kernels.sbm.block_parameters import (
    Eta,
    draw_block,
    node_log_likelihoods_in,
    set_baseline_in,
    shift_baseline_in,
)
from kernels.sbm.cluster_counts import cluster_slots
from kernels.sbm.graph import degree, opposite, side_of
from kernels.sbm.histories import LEARNED, Histories, label_at, switch_counts, width
from kernels.sbm.node_counts import move_node
from kernels.sbm.state import State
from kernels.variates import draw_index, log_beta_variate, log_gamma_variate
from kernels.vectorised import exp_of_lags, largest_of, sum_of


@jit
def draw_shares(state: State, histories: Histories, rng: Generator) -> None:
    """And ε. What a side's shares lack of 1 belongs to the communities that are not in use."""
    prior = state.prior.groups
    shares = histories.shares
    shares.fill(0.0)
    for side in range(prior.sides):
        unused = opening_weight(prior, count_groups(histories.n_items, side, prior.sides)[0])
        total = exp(log_gamma_variate(unused, rng)) if unused else 0.0
        for x in range(side, len(histories.n_items), prior.sides):
            if histories.n_items[x]:
                shares[x] = rng.standard_gamma(join_weight(prior, histories.n_items[x]))
                total += shares[x]
        for x in range(side, len(shares), prior.sides):
            shares[x] /= total
    histories.epsilon[0] = histories.copies.switching
    if histories.copies.switching == LEARNED:
        redrawn, kept = switch_counts(histories)
        histories.epsilon[0] = exp(log_beta_variate(1.0 + redrawn, 1.0 + kept, rng)[0])


@jit
def _draw_eta(state: State, histories: Histories, eta: Eta, k: int, rng: Generator) -> None:
    """Each cluster's, between all communities, and each network's baseline under it."""
    graph = state.graph
    for cluster in range(cluster_slots(state.blocks)):
        if state.blocks.n_members[cluster]:
            for x in range(k):
                for y in range(opposite(graph, side_of(graph, x)), x + 1, graph.sides):
                    if histories.n_items[x] and histories.n_items[y]:
                        draw_block(state, eta, cluster, x, y, rng)
    for network, cluster in enumerate(state.blocks.cluster):
        set_baseline_in(state, eta, network, cluster, network, k)


@jit
def _add_degree_factors(state: State, copy: int, k: int, logs: Array) -> None:
    network = u(state.graph.owner[u(copy)])
    for x in range(state.graph.side[u(copy)], k, state.graph.sides):
        counted = x == state.blocks.community[u(copy)]
        others = state.blocks.local_sizes[network, u(x)] - counted
        for direction in range(state.graph.directions):
            added = degree(state.graph, direction, copy)
            theirs = state.blocks.degree_sums[network, u(direction), u(x)] - counted * added
            logs[u(x)] += state.likelihood.log_degree_factor(others + 1, theirs + added)
            logs[u(x)] -= state.likelihood.log_degree_factor(others, theirs)


@inline
def _copy_log_likelihoods(state: State, eta: Eta, copy: int, k: int, logs: Array) -> None:
    network = state.graph.owner[u(copy)]
    node_log_likelihoods_in(state, eta, network, state.blocks.cluster[u(network)], copy, k, k, logs)
    if state.likelihood.has_degrees():
        _add_degree_factors(state, copy, k, logs)


@inline
def _exponentiate(logs: Array, shares: Array, k: int) -> None:
    """In place and relative to the largest, with 0 for a community that has no share."""
    tops = spread(-inf)
    for x in range(0, k, LANES):
        open_logs = if_above(load(shares, (x,)), 0.0, load(logs, (x,)), -inf)
        store(logs, (x,), open_logs)
        tops = if_above(open_logs, tops, open_logs, tops)
    top = largest_of(tops)
    for x in range(0, k, LANES):
        store(logs, (x,), exp_of_lags(load(logs, (x,)) - top))


@inline
def _dot(one: Array, other: Array, k: int) -> float:
    total = spread(0.0)
    for x in range(0, k, LANES):
        total += load(one, (x,)) * load(other, (x,))
    return sum_of(total)


@inline
def _multiply(weights: Array, factors: Array, slope: float, offset: float, k: int) -> float:
    """weights *= slope · factors + offset. Returns their sum."""
    total = spread(0.0)
    for x in range(0, k, LANES):
        product = load(weights, (x,)) * (slope * load(factors, (x,)) + offset)
        store(weights, (x,), product)
        total += product
    return sum_of(total)


@jit
def _draw_constant(
    state: State,
    histories: Histories,
    eta: Eta,
    copies: Array,
    shares: Array,
    k: int,
    rng: Generator,
) -> tuple[int, float]:
    """Where no copy is ever redrawn. Like the next two, it fills `drawn` and `drawn_anew`, and
    returns the home and the log probability of the whole draw."""
    logs = state.scratch.log_weights
    weights = state.scratch.weights
    weights.fill(0.0)
    for copy in copies:
        _copy_log_likelihoods(state, eta, copy, k, logs)
        for x in range(0, k, LANES):
            store(weights, (x,), load(weights, (x,)) + load(logs, (x,)))
    _exponentiate(weights, shares, k)
    total = _multiply(weights, shares, 1.0, 0.0, k)
    home = draw_index(weights, k, rng.random() * total)
    histories.drawn[: len(copies)] = home
    histories.drawn_anew[: len(copies)] = False
    return home, log(weights[home] / total)


@jit
def _draw_ordered(
    state: State,
    histories: Histories,
    eta: Eta,
    copies: Array,
    shares: Array,
    k: int,
    rng: Generator,
) -> tuple[int, float]:
    """By forward filtering and backward sampling."""
    epsilon = histories.epsilon[0]
    totals = histories.totals
    for t in range(len(copies)):
        row = histories.filtered[u(t)]
        _copy_log_likelihoods(state, eta, copies[u(t)], k, row)
        _exponentiate(row, shares, k)
        if t == 0:
            totals[0] = _multiply(row, shares, 1.0, 0.0, k)
            continue
        total = spread(0.0)
        staying = (1 - epsilon) / totals[u(t - 1)]
        for x in range(0, k, LANES):
            prior = staying * load(histories.filtered, (t - 1, x)) + epsilon * load(shares, (x,))
            store(row, (x,), load(row, (x,)) * prior)
            total += load(row, (x,))
        totals[u(t)] = sum_of(total)
    x = 0
    is_free = True
    log_q = 0.0
    q = 1.0
    for t in range(len(copies) - 1, -1, -1):
        if is_free:
            x = draw_index(histories.filtered[u(t)], k, rng.random() * totals[u(t)])
            log_q += log(q * histories.filtered[u(t), u(x)] / totals[u(t)])
            q = 1.0
        is_free = False
        if t:
            kept = (1 - epsilon) * histories.filtered[u(t - 1), u(x)] / totals[u(t - 1)]
            chance = kept / (kept + epsilon * shares[u(x)])
            is_free = rng.random() >= chance
            q *= 1 - chance if is_free else chance
        histories.drawn[u(t)] = x
        histories.drawn_anew[u(t)] = is_free
    return x, log_q + log(q)


@jit
def _draw_unordered(
    state: State,
    histories: Histories,
    eta: Eta,
    copies: Array,
    shares: Array,
    k: int,
    rng: Generator,
) -> tuple[int, float]:
    """The home with its copies summed out, and then the copies."""
    epsilon = histories.epsilon[0]
    weights = state.scratch.weights
    for x in range(0, k, LANES):
        store(weights, (x,), load(shares, (x,)))
    total = 1.0
    for t in range(len(copies)):
        row = histories.filtered[u(t)]
        _copy_log_likelihoods(state, eta, copies[u(t)], k, row)
        _exponentiate(row, shares, k)
        histories.totals[u(t)] = anew = _dot(row, shares, k)
        total = _multiply(weights, row, (1 - epsilon) / total, epsilon * anew / total, k)
    home = draw_index(weights, k, rng.random() * total)
    log_q = 0.0
    q = weights[home] / total
    for t in range(len(copies)):
        row = histories.filtered[u(t)]
        kept = (1 - epsilon) * row[u(home)]
        mass = kept + epsilon * histories.totals[u(t)]
        x = home
        histories.drawn_anew[u(t)] = rng.random() * mass >= kept
        if histories.drawn_anew[u(t)]:
            x = draw_index(row, k, rng.random() * _multiply(row, shares, 1.0, 0.0, k))
            log_q += log(q * epsilon * row[u(x)] / mass)
            q = 1.0
        else:
            q *= kept / mass
        histories.drawn[u(t)] = x
    return home, log_q + log(q)


@inline
def _count_history(state: State, histories: Histories, node: int, sign: int) -> None:
    histories.n_items[u(histories.home[u(node)])] += sign
    histories.n_holders[u(histories.home[u(node)])] += sign
    for place in range(histories.copies.starts[u(node)], histories.copies.starts[u(node + 1)]):
        x = u(label_at(state, histories, place))
        histories.n_items[x] += sign * histories.redrawn[u(place)]
        histories.n_holders[x] += sign


@jit
def _empties_one(histories: Histories, home: int, copies: int, shares: Array, k: int) -> bool:
    """With the old history taken out of the counts."""
    for x in range(k):
        if shares[u(x)] > 0 and histories.n_holders[u(x)] == 0 and x != home:
            is_held = False
            for t in range(copies):
                is_held |= histories.drawn[t] == x
            if not is_held:
                return True
    return False


@jit
def update_histories(state: State, histories: Histories, eta: Eta, rng: Generator) -> float:
    """Returns the log probability of the outcome, roughly."""
    k = width(histories)
    draw_shares(state, histories, rng)
    _draw_eta(state, histories, eta, k, rng)
    shares = histories.side_shares
    starts = histories.copies.starts
    log_q = 0.0
    for x in range(len(histories.shares)):
        for side in range(state.graph.sides):
            shares[side, x] = histories.shares[x] * (side_of(state.graph, x) == side)
    for node in range(len(histories.home)):
        copies = histories.copies.listed[starts[node] : starts[node + 1]]
        of_side = shares[state.graph.side[copies[0]]]
        if histories.epsilon[0] == 0:
            home, log_chance = _draw_constant(state, histories, eta, copies, of_side, k, rng)
        elif histories.copies.ordered:
            home, log_chance = _draw_ordered(state, histories, eta, copies, of_side, k, rng)
        else:
            home, log_chance = _draw_unordered(state, histories, eta, copies, of_side, k, rng)
        _count_history(state, histories, node, -1)
        if not _empties_one(histories, home, len(copies), of_side, k):
            log_q += log_chance
            histories.home[node] = home
            for t, copy in enumerate(copies):
                histories.redrawn[u(starts[node] + t)] = histories.drawn_anew[u(t)]
                old = state.blocks.community[u(copy)]
                if old != histories.drawn[u(t)]:
                    move_node(state, copy, histories.drawn[t])
                    network = state.graph.owner[copy]
                    shift_baseline_in(
                        eta, network, state.blocks.cluster[network], old, histories.drawn[t], k
                    )
        _count_history(state, histories, node, 1)
    return log_q
