"""Splitting and merging the communities of one cluster.

The proposal is the sequential allocation of Dahl (2003), followed now and then by the restricted
scans of Jain and Neal (2004). docs/nsbm.md says why the move is valid.
"""

from math import inf

from numpy.random import Generator

from kernels.covariates import add_log_predictives, log_marginal
from kernels.jit import Array, jit, pasted
from kernels.links import cell, weigh_links
from kernels.nodes import assign, move, vacancy, withdraw
from kernels.priors import log_predictive, log_union
from kernels.proposals import BEST, DRAW, MERGE, REPLAY, SPLIT, anchor, choose_side
from kernels.state import EDGES, GAPS, State
from kernels.trace import Trace, count_move
from kernels.variates import below, log_uniform, two_below

ATTEMPTS = 8


@jit
def log_sbm_union(s: State, c: int, x: int, y: int) -> float:
    """How log p(edges | labels) changes when communities x and y become one."""
    counts, beta, sides = s.blocks.counts[c], s.prior.edge, s.graph.sides
    total, edges, gaps = 0.0, 0, 0
    for z in range(s.blocks.width[c]):
        if z == x or z == y:
            for source in (x, y):
                block = counts[source, z]
                total -= log_predictive(beta, 0, 0, block[EDGES], block[GAPS])
                edges, gaps = edges + block[EDGES], gaps + block[GAPS]
            continue
        for side in range(sides):
            one = counts[cell(sides, z, x) if side else cell(sides, x, z)]
            other = counts[cell(sides, z, y) if side else cell(sides, y, z)]
            total += log_predictive(beta, one[EDGES], one[GAPS], other[EDGES], other[GAPS])
            total -= log_predictive(beta, 0, 0, other[EDGES], other[GAPS])
    return total + log_predictive(beta, 0, 0, edges, gaps)


@jit
def log_merge_ratio(s: State, c: int, x: int, y: int) -> float:
    """log p(x and y as one) − log p(x and y apart)."""
    cov = s.covariates
    total = log_marginal(cov, x, y) - log_marginal(cov, x, x) - log_marginal(cov, y, y)
    sizes = s.blocks.sizes[c, : s.blocks.width[c]]
    return total + log_union(s.prior.communities, sizes, x, y) + log_sbm_union(s, c, x, y)


@pasted
def gather(s: State, networks: Array, x: int, y: int) -> Array:
    """These networks' nodes in communities x and y. Their labels are saved."""
    n = 0
    for network in networks:
        if s.blocks.local[network, x] or s.blocks.local[network, y]:
            for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
                label = s.scratch.saved[node] = s.blocks.community[node]
                if label == x or label == y:
                    s.scratch.nodes[n] = node
                    n += 1
    return s.scratch.nodes[:n]


@jit
def move_all(s: State, nodes: Array, x: int) -> None:
    for node in nodes:
        move(s, node, x)


@jit
def scan(s: State, c: int, nodes: Array, x: int, y: int, how: int, rng: Generator) -> float:
    """Put each node into x or y, neither of them empty. Returns the log probability of that."""
    logs, log_q = s.scratch.logs, 0.0
    for node in nodes:
        n = withdraw(s, c, node)
        for z in (x, y):
            logs[z] = s.prior.log_join[s.blocks.sizes[c, z]] + weigh_links(s, c, z, n, -inf)
            if len(s.covariates.seen):
                add_log_predictives(s.covariates, node, logs, z, z + 1)
        odds = logs[y] - logs[x]
        forced = -1 if how == DRAW else int(odds > 0 if how == BEST else s.scratch.saved[node] == y)
        side, log_chance = choose_side(odds, forced, rng)
        assign(s, c, node, y if side else x, n)
        log_q += log_chance
    return log_q


@jit
def deal(
    s: State, c: int, nodes: Array, x: int, y: int, scans: int, how: int, rng: Generator
) -> float:
    """Deal nodes that wait in a third community to x and y, starting with one each.

    Returns the log probability of the last pass, the only one to which `how` applies.
    """
    move(s, nodes[0], x)
    move(s, nodes[1], y)
    for _ in range(scans):
        scan(s, c, nodes[2:], x, y, DRAW, rng)
    return scan(s, c, nodes[2:], x, y, how, rng)


@jit
def nth_node(starts: Array, networks: Array, n: int) -> int:
    for network in networks:
        if n < starts[network + 1] - starts[network]:
            break
        n -= starts[network + 1] - starts[network]
    return int(starts[network] + n)


@pasted
def split_or_merge_communities(
    s: State, networks: Array, effort: float, trace: Trace, draw: int, rng: Generator
) -> None:
    """Attempts on one cluster, which reallocate about `effort` of its nodes on average."""
    b, starts = s.blocks, s.graph.starts
    c, size = b.cluster[networks[0]], 0
    for x in range(b.width[c]):
        size += b.sizes[c, x]
    for _ in range(ATTEMPTS if size > 1 else 0):
        i, j = two_below(size, rng)
        first, second = nth_node(starts, networks, i), nth_node(starts, networks, j)
        x, y = b.community[first], b.community[second]
        # The union is the same before and after, so thinning by its size cancels in the ratio.
        union = b.sizes[c, x] + (x != y) * b.sizes[c, y]
        if rng.random() * union * ATTEMPTS > effort * size:
            continue
        threshold = log_uniform(rng)
        ratio = 0.0 if x == y else log_merge_ratio(s, c, x, y)
        if ratio < threshold:  # The reverse proposal's probability could only lower it.
            count_move(trace, draw, MERGE, False)
            continue
        nodes = gather(s, networks, x, y)
        anchor(nodes, first, second, rng)
        scans = 3 if below(4, rng) == 0 else 0
        p = vacancy(b.sizes[c], -1)
        if x == y:
            q = vacancy(b.sizes[c], p)
            log_q = deal(s, c, nodes, p, q, scans, DRAW, rng)
            apart = threshold < -log_merge_ratio(s, c, p, q) - log_q
            count_move(trace, draw, SPLIT, apart)
        else:
            move_all(s, nodes, p)
            apart = threshold >= ratio + deal(s, c, nodes, x, y, scans, REPLAY, rng)
            count_move(trace, draw, MERGE, not apart)
        if not apart:
            move_all(s, nodes, x)
