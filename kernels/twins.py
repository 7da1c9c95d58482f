"""Extra scans of two communities that the edges hardly tell apart.

A Dirichlet process posterior often has such twins. Their sizes take a random walk of hundreds of
scans, and the log joint follows it. docs/nsbm.md says why the move is valid.
"""

from numpy.random import Generator

from kernels.communities import gather, log_sbm_union, scan
from kernels.jit import Array, jit, pasted
from kernels.matching import rank
from kernels.nodes import move
from kernels.proposals import DRAW
from kernels.state import State
from kernels.trace import Trace, count_move
from kernels.variates import shuffle, two_below

RESCAN = 2  # its place among a trace's moves
PAIRS, SCANS = 10, 8
LIKENESS = 1.45  # nats that the edges may lose by a merge, for each node of the smaller twin


@jit
def _are_twins(s: State, c: int, x: int, y: int, least: int) -> bool:
    smaller = min(s.blocks.sizes[c, x], s.blocks.sizes[c, y])
    return bool(smaller >= least and log_sbm_union(s, c, x, y) > -LIKENESS * smaller)


@pasted
def rescan_twins(
    s: State, networks: Array, least: int, trace: Trace, draw: int, rng: Generator
) -> None:
    """Look among random pairs of one cluster's communities for twins of `least` nodes or more."""
    b, ranked, saved = s.blocks, s.scratch.ranked, s.scratch.saved
    c = b.cluster[networks[0]]
    k = rank(b.sizes[c, : b.width[c]], s.scratch.weights, ranked, 0.0, rng)
    for _ in range(min(k * (k - 1) // 2, PAIRS)):
        i, j = two_below(k, rng)
        x, y = ranked[i], ranked[j]
        for _ in range(SCANS if _are_twins(s, c, x, y, least) else 0):
            nodes = gather(s, networks, x, y)
            shuffle(nodes, rng)
            scan(s, c, nodes, x, y, DRAW, rng)
            accepted = _are_twins(s, c, x, y, least)
            count_move(trace, draw, RESCAN, accepted)
            for node in nodes[: 0 if accepted else len(nodes)]:
                move(s, node, saved[node])
