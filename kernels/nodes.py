"""A node's move, with the edge probabilities integrated out."""

from math import exp, inf, log

from numpy.random import Generator

from kernels.covariates import add_log_predictives, count_covariates
from kernels.jit import Array, inline, jit, u
from kernels.links import bound_links, count_links, link_node, weigh_links
from kernels.priors import census, log_open
from kernels.state import Blocks, Graph, OutOfSlotsError, State
from kernels.variates import ENVELOPE, MARGIN, draw_index


@inline
def vacancy(sizes: Array, after: int) -> int:
    """The first empty community slot past `after`."""
    for x in range(after + 1, len(sizes)):
        if sizes[u(x)] == 0:
            return x
    raise OutOfSlotsError("communities")


@inline
def fit_width(b: Blocks, c: int, at_most: int) -> None:
    while at_most > 0 and b.sizes[c, at_most - 1] == 0:
        at_most -= 1
    b.width[c] = at_most


@inline
def tell_neighbours(graph: Graph, near: Array, node: int, old: int, new: int) -> None:
    for relation in range(len(graph.indptr)):
        opposite = u(relation ^ (graph.sides - 1))
        for entry in range(graph.indptr[relation, node], graph.indptr[relation, node + 1]):
            neighbour = graph.indices[u(entry)]
            near[neighbour, opposite, u(old)] -= 1
            near[neighbour, opposite, u(new)] += 1


@inline
def withdraw(s: State, c: int, node: int) -> int:
    """Take a node out of its cluster's counts. Fills its links and returns how many they are."""
    b = s.blocks
    x = b.community[node]
    b.local[s.graph.owner[node], x] -= 1
    b.sizes[c, x] -= 1
    n = link_node(s, node)
    count_links(s, c, x, n, -1)
    if len(s.covariates.seen):
        count_covariates(s.covariates, node, x, -1)
    return n


@inline
def assign(s: State, c: int, node: int, x: int, n: int) -> None:
    """Put a withdrawn node, whose n links are still filled, into community x."""
    b = s.blocks
    b.local[s.graph.owner[node], x] += 1
    b.sizes[c, x] += 1
    count_links(s, c, x, n, 1)
    if len(s.covariates.seen):
        count_covariates(s.covariates, node, x, 1)
    if x != b.community[node]:
        tell_neighbours(s.graph, b.near, node, b.community[node], x)
        b.community[node] = x
        fit_width(b, c, max(b.width[c], x + 1))


@jit
def move(s: State, node: int, x: int) -> None:
    if x != s.blocks.community[node]:
        c = s.blocks.cluster[s.graph.owner[node]]
        assign(s, c, node, x, withdraw(s, c, node))


@inline
def fresh_slot(b: Blocks, c: int, current: int) -> int:
    """The slot that stands for a new community, for a unit just withdrawn from `current`."""
    return current if b.sizes[c, current] == 0 else vacancy(b.sizes[c], -1)


@jit
def _weigh_in_full(s: State, c: int, x: int, n: int) -> float:
    return weigh_links(s, c, x, n, -inf)


@inline
def draw_community(
    s: State, c: int, n: int, current: int, candidates: int, greedy: bool, rng: Generator
) -> tuple[int, float]:
    """Draw x ∝ exp(scratch.prior[x]) · p(links | x), exactly; if `greedy`, take the best.

    Most candidates are given up after a term or two, once they are sure to end MARGIN under the
    best. They stay in the draw with the weight ENVELOPE, and one that comes up is weighed in full
    and kept with the probability that makes up for it. Also returns the probability of the
    outcome, good to about ENVELOPE a candidate.
    """
    prior, logs, weights = s.scratch.prior, s.scratch.logs, s.scratch.weights
    bound_links(s, n)
    best = current
    logs[current] = top = prior[current] + weigh_links(s, c, current, n, -inf)
    for x in range(candidates):
        if x != current:
            own = prior[u(x)]
            weight = own + weigh_links(s, c, x, n, top - MARGIN - own) if own > -inf else own
            logs[u(x)] = weight
            if weight > top:
                best, top = x, weight
    known, rest = 1.0, 0.0
    for x in range(candidates):
        if x == best or prior[u(x)] == -inf:
            weights[u(x)] = 0.0
        elif logs[u(x)] == -inf:
            weights[u(x)] = ENVELOPE
        else:
            weights[u(x)] = exp(logs[u(x)] - top)
            known += weights[u(x)]
        rest += weights[u(x)]
    while not greedy:
        mass = rng.random() * (1.0 + rest)
        if mass >= rest:
            break
        x = draw_index(weights, candidates, mass)
        if logs[x] > -inf:
            return x, weights[x] / known
        weight = exp(prior[x] + _weigh_in_full(s, c, x, n) - top)
        if rng.random() * ENVELOPE < weight:
            return x, weight / known
    return best, 1.0 / known


@jit
def update_nodes(s: State, network: int, greedy: bool, rng: Generator) -> float:
    """Redraw each node of a network under the urn prior. Returns the log probability of that."""
    b, prior, urn = s.blocks, s.scratch.prior, s.prior.communities
    c = b.cluster[network]
    log_new = log_open(urn, 0, 0)
    log_q, q = 0.0, 1.0
    for node in range(s.graph.starts[network], s.graph.starts[network + 1]):
        current = b.community[node]
        n = withdraw(s, c, node)
        fresh = fresh_slot(b, c, current)
        candidates = max(b.width[c], fresh + 1)
        for x in range(candidates):
            prior[u(x)] = s.prior.log_join[u(b.sizes[c, u(x)])]
        if urn.finite:
            groups, items = census(b.sizes[c, :candidates])
            log_new = log_open(urn, groups, items)
        prior[fresh] = log_new
        if len(s.covariates.seen):
            add_log_predictives(s.covariates, node, prior, 0, candidates)
        x, chance = draw_community(s, c, n, current, candidates, greedy, rng)
        assign(s, c, node, x, n)
        q *= chance
        if q < 1e-200:  # A product, to spare a log for each node.
            log_q, q = log_q + log(q), 1.0
    return log_q + log(q)
