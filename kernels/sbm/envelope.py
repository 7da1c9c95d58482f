"""Upper bounds on a node's collapsed log likelihood, for eight candidate communities at a time.

A node's pairs with community y add to the log likelihood of candidate x a term for having no edges,
and where it has some, a term for those. The first is the same for all nodes of a network, so it is
kept, and is renewed only for the two communities that a move changes. A node then costs one row for
each community in which it has neighbours, and one for its own.

In a directed network a node's pairs both ways with x fall into one block. The bounds on the two
ways need not hold together, so that block's term is exact.
"""

from math import inf

from kernels.compiler.lanes import LANES, Lanes, if_above, load, spread, store
from kernels.jit import Array, inline, jit, u
from kernels.sbm.degree_factors import degree_bounds, set_degree_terms
from kernels.sbm.graph import opposite, side_of
from kernels.sbm.likelihood import (
    EDGES,
    EXPOSURE,
    SQUARES,
    TOTAL,
    Statistics,
    minus,
    read,
)
from kernels.sbm.node_links import (
    OUT,
    block_between,
    inner_log_likelihood,
    observed_link,
    reverse,
    unobserved_pairs,
)
from kernels.sbm.state import State
from kernels.vectorised import counting_from, sum_of


@inline
def _reach(state: State, cluster: int) -> int:
    """How many slots can be candidates: the occupied ones, and a new one on each side."""
    return min(state.blocks.width[u(cluster)] + state.graph.sides, state.blocks.sizes.shape[1])


@inline
def _put(state: State, direction: int, row: int, x: int, block: Statistics) -> None:
    rows = state.envelope.statistics[u(direction), u(row)]
    rows[EDGES, u(x)] = block.edges
    rows[EXPOSURE, u(x)] = block.exposure
    if state.likelihood.has_weights():
        rows[TOTAL, u(x)] = block.total
        rows[SQUARES, u(x)] = block.squares


@inline
def _load(state: State, direction: int, row: int, x: int) -> Statistics:
    """Eight blocks, with lanes for numbers."""
    rows = state.envelope.statistics[u(direction), u(row)]
    edges = load(rows, (EDGES, x))
    exposure = load(rows, (EXPOSURE, x))
    if state.likelihood.has_weights():
        return Statistics(edges, exposure, load(rows, (TOTAL, x)), load(rows, (SQUARES, x)))
    return Statistics(edges, exposure, spread(0.0), spread(0.0))


@inline
def _without_edges(state: State, row: int, x: int, exposure: Lanes) -> Lanes:
    """The bounds of eight blocks of a row on so many more pairs, in each direction."""
    total = spread(0.0)
    for direction in range(state.graph.directions):
        total += state.likelihood.bound_without_edges(_load(state, direction, row, x), exposure)
    return total


@jit
def _renew_row(state: State, cluster: int, network: int, y: int) -> None:
    """What a node's pairs with community y add to each candidate, if they have no edges."""
    envelope = state.envelope
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    reach = _reach(state, cluster)
    side = side_of(state.graph, y)
    for direction in range(state.graph.directions):
        for x in range(reach):
            block = read(likelihood, statistics[block_between(state, direction, x, y)])
            _put(state, direction, y, x, block)
            _put(state, reverse(state, direction), x, y, block)
    exposure = float(likelihood.exposure(state.blocks.local_sizes[u(network), u(y)], 0))
    envelope.exposures[u(side), u(y)] = exposure
    for x in range(0, reach, LANES):
        terms = _without_edges(state, y, x, exposure)
        change = terms - load(envelope.no_edges, (y, x))
        store(envelope.baseline, (side, x), load(envelope.baseline, (side, x)) + change)
        store(envelope.no_edges, (y, x), terms)
    if state.graph.directions == 2:
        envelope.baseline[u(side), u(y)] -= envelope.no_edges[u(y), u(y)]
        envelope.no_edges[u(y), u(y)] = 0.0


@jit
def _renew_column(state: State, cluster: int, x: int) -> None:
    """The same of all communities for one candidate, whose row has just been renewed."""
    envelope = state.envelope
    reach = _reach(state, cluster)
    partners = opposite(state.graph, side_of(state.graph, x))
    column = envelope.column
    for y in range(0, reach, LANES):
        store(column, (y,), _without_edges(state, x, y, load(envelope.exposures, (partners, y))))
    if state.graph.directions == 2:
        column[u(x)] = 0.0
    total = spread(0.0)
    for y in range(0, reach, LANES):
        total += load(column, (y,))
    envelope.baseline[u(partners), u(x)] = sum_of(total)
    for y in range(reach):
        envelope.no_edges[u(y), u(x)] = column[u(y)]


@jit
def set_envelope(state: State, network: int) -> None:
    """Before the first of a network's nodes is drawn."""
    envelope = state.envelope
    cluster = state.blocks.cluster[network]
    reach = _reach(state, cluster)
    envelope.width[0] = state.blocks.width[cluster]
    envelope.baseline.fill(0.0)
    envelope.exposures.fill(0.0)
    for y in range(reach):
        for x in range(0, reach, LANES):
            store(envelope.no_edges, (y, x), spread(0.0))
        if state.blocks.local_sizes[network, y]:
            _renew_row(state, cluster, network, y)
        if state.likelihood.has_degrees():
            set_degree_terms(state, network, y)


@jit
def follow_move(state: State, network: int, old: int, new: int) -> None:
    """After one of that network's nodes has been assigned to another community."""
    cluster = state.blocks.cluster[network]
    if state.envelope.width[0] != state.blocks.width[cluster]:
        set_envelope(state, network)
        return
    for x in (old, new):
        _renew_row(state, cluster, network, x)
    for x in (old, new):
        _renew_column(state, cluster, x)
        if state.likelihood.has_degrees():
            set_degree_terms(state, network, x)


@inline
def _load_links(state: State, node: int, direction: int, x: int) -> Statistics:
    """A node's, with the eight communities from x on. That with its own has one pair too many."""
    graph = state.graph
    blocks = state.blocks
    edges = load(blocks.neighbour_counts, (node, direction, x))
    exposure = load(state.envelope.exposures, (0, x))
    if len(graph.indptr) > graph.directions:
        unobserved = load(blocks.neighbour_counts, (node, graph.directions + direction, x))
        exposure -= state.likelihood.exposure(1, 0) * unobserved
    if state.likelihood.has_weights():
        totals = load(blocks.neighbour_sums, (node, direction, 0, x))
        squares = load(blocks.neighbour_sums, (node, direction, 1, x))
        return Statistics(edges, exposure, totals, squares)
    return Statistics(edges, exposure, spread(0.0), spread(0.0))


@jit
def _replace_row(state: State, node: int, y: int, k: int, logs: Array) -> None:
    """Where the kept terms do not hold: in the node's own community, and with unobserved pairs."""
    likelihood = state.likelihood
    is_own = y == state.blocks.community[u(node)]
    within = logs[u(y)]
    for x in range(0, k, LANES):
        store(logs, (x,), load(logs, (x,)) - load(state.envelope.no_edges, (y, x)))
    for direction in range(state.graph.directions):
        link = observed_link(state, node, direction, y)
        for x in range(0, k, LANES):
            blocks = _load(state, direction, y, x)
            if is_own:
                blocks = minus(blocks, _load_links(state, node, reverse(state, direction), x))
            terms = likelihood.bound_without_edges(blocks, link.exposure)
            if link.edges:
                terms += likelihood.bound_on_edges(blocks, link)
            store(logs, (x,), load(logs, (x,)) + terms)
    if is_own or state.graph.directions == 2:
        logs[u(y)] = within


@inline
def _has_unobserved(state: State, node: int, y: int) -> bool:
    outward = unobserved_pairs(state, node, OUT, y)
    return outward + unobserved_pairs(state, node, reverse(state, OUT), y) > 0


@jit
def _add_other_rows(state: State, node: int, direction: int, k: int, logs: Array) -> None:
    """The edges to the communities whose kept terms do hold."""
    counts = state.blocks.neighbour_counts[u(node), u(direction)]
    current = state.blocks.community[u(node)]
    linked = state.scratch.link_community
    n_linked = 0
    for y in range(k):  # Written in any case, since a branch is often mispredicted.
        linked[u(n_linked)] = y
        n_linked += counts[u(y)] > 0
    for y in linked[:n_linked]:
        if y != current and not _has_unobserved(state, node, y):
            within = logs[u(y)]
            link = observed_link(state, node, direction, y)
            for x in range(0, k, LANES):
                gain = state.likelihood.bound_on_edges(_load(state, direction, y, x), link)
                store(logs, (x,), load(logs, (x,)) + gain)
            if state.graph.directions == 2:
                logs[u(y)] = within


@inline
def fill_bounds(state: State, cluster: int, node: int, k: int, logs: Array) -> None:
    """logs[x] ≥ log_priors[x] + the log likelihood of a withdrawn node in x, with its degrees.

    That holds for all x < k but its present community. Past k the lanes are filled with −inf.
    """
    graph = state.graph
    current = state.blocks.community[u(node)]
    partners = opposite(graph, graph.side[u(node)])
    for x in range(0, k, LANES):
        total = load(state.scratch.log_priors, (x,)) + load(state.envelope.baseline, (partners, x))
        if state.likelihood.has_degrees():
            total += degree_bounds(state, node, x, closely=True)
        store(logs, (x,), total)
    if graph.sides == 1:
        _replace_row(state, node, current, k, logs)
    if len(graph.indptr) > graph.directions:
        for y in range(k):
            if y != current and _has_unobserved(state, node, y):
                _replace_row(state, node, y, k, logs)
    for direction in range(graph.directions):
        _add_other_rows(state, node, direction, k, logs)
    if graph.directions == 2:
        for x in range(k):
            logs[u(x)] += inner_log_likelihood(state, cluster, node, x)
    last = (k - 1) // LANES * LANES
    store(logs, (last,), if_above(k, counting_from(last), load(logs, (last,)), -inf))
