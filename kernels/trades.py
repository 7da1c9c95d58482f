"""Trading nodes in bulk between two communities that the data hardly tell apart.

A Dirichlet process posterior often has such twins. Node by node, their sizes take a random walk of
hundreds of sweeps, and the log joint follows it. docs/nsbm.md says why the move is valid.
"""

from math import exp, inf, lgamma, log

from numpy.random import Generator

from kernels.communities import gather, log_merge_ratio, move_all
from kernels.jit import Array, jit
from kernels.matching import rank
from kernels.priors import log_union
from kernels.state import State
from kernels.variates import below, log_uniform, two_below

PAIRS, TRADES = 10, 24
LIKENESS = 0.3  # nats that the data may lose by a merge, for each node of the smaller twin


@jit
def _log_twins(s: State, c: int, x: int, y: int) -> float:
    """log p(x and y apart) − log p(as one), or −inf if they are not twins."""
    sizes, ratio = s.blocks.sizes[c, : s.blocks.width[c]], log_merge_ratio(s, c, x, y)
    loss = log_union(s.prior.communities, sizes, x, y) - ratio
    return -ratio if loss < LIKENESS * min(sizes[x], sizes[y]) else -inf


@jit
def _trade(s: State, c: int, nodes: Array, x: int, y: int, rng: Generator) -> None:
    """Offer random batches each way. The nodes of x come first, before and after."""
    sizes, level = s.blocks.sizes[c], _log_twins(s, c, x, y)
    for _ in range(TRADES):
        batch, outward = int(exp(rng.random() * log(len(nodes)))), below(2, rng)
        source, target = (x, y) if outward else (y, x)
        left, there = sizes[source] - batch, sizes[target]
        if batch > min(left, there):  # The same for a trade and its reverse.
            continue
        side, border = (nodes[: sizes[x]], left) if outward else (nodes[sizes[x] :], 0)
        for i in range(batch):  # A random batch, next to the border between the two.
            here = len(side) - 1 - i if outward else i
            other = below(len(side) - i, rng) + (0 if outward else i)
            side[here], side[other] = side[other], side[here]
        move_all(s, side[border : border + batch], target)
        ways = lgamma(left + batch + 1.0) - lgamma(left + 1.0)
        ways -= lgamma(there + batch + 1.0) - lgamma(there + 1.0)
        proposed = _log_twins(s, c, x, y)
        if log_uniform(rng) < proposed - level + ways:
            level = proposed
        else:
            move_all(s, side[border : border + batch], source)


@jit
def trade_nodes(s: State, networks: Array, rng: Generator) -> None:
    """Attempts on random pairs of one cluster's communities."""
    b, ranked = s.blocks, s.scratch.ranked
    c = b.cluster[networks[0]]
    k = rank(b.sizes[c, : b.width[c]], s.scratch.weights, ranked, 0.0, rng)
    for _ in range(min(k * (k - 1) // 2, PAIRS)):
        i, j = two_below(k, rng)
        x, y = ranked[i], ranked[j]
        if _log_twins(s, c, x, y) > -inf:
            nodes, border = gather(s, networks, x, y), 0
            for place in range(len(nodes)):
                if b.community[nodes[place]] == x:
                    nodes[place], nodes[border] = nodes[border], nodes[place]
                    border += 1
            _trade(s, c, nodes, x, y, rng)
