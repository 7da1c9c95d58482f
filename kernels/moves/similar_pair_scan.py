"""Extra restricted scans of two communities that the edges hardly tell apart.

A Dirichlet process posterior often has such pairs. Their sizes take a random walk of hundreds of
scans, and the log joint follows it. docs/nsbm.md says why the move is valid.
"""

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.move_kinds import RESCAN
from kernels.moves.matching import rank_by_size
from kernels.moves.sequential_allocation import restricted_scan, undo
from kernels.sbm.cluster_counts import nodes_in
from kernels.sbm.density import log_likelihood_gain_if_merged
from kernels.sbm.graph import side_of
from kernels.sbm.state import State
from kernels.split_merge import DRAW
from kernels.trace import Trace, count_move
from kernels.variates import shuffle, two_below

PAIRS = 10  # looked at in a sweep, each for the cost of one merge's gain
SCANS = 8  # of a similar pair, so that its sizes walk further than finding it cost
# Nats that the edges may lose by a merge, for each node of the smaller community. A larger one also
# scans pairs whose nodes would hardly move. `benchmarks.sweeps mixing` measures it.
LIKENESS = 1.45


@jit
def _are_similar(state: State, networks: Array, x: int, y: int, least: int) -> bool:
    sizes = state.blocks.sizes[state.blocks.cluster[networks[0]]]
    smaller = min(sizes[x], sizes[y])
    if smaller < least or side_of(state.graph, x) != side_of(state.graph, y):
        return False
    return bool(log_likelihood_gain_if_merged(state, networks, x, y) > -LIKENESS * smaller)


@jit
def scan_similar_pairs(
    state: State, networks: Array, least: int, trace: Trace, draw: int, rng: Generator
) -> None:
    """Look among random pairs of one cluster's communities, of `least` nodes or more each."""
    cluster = state.blocks.cluster[networks[0]]
    ranked = state.scratch.ranked
    k = rank_by_size(state, cluster, 0.0, rng)
    for _ in range(min(k * (k - 1) // 2, PAIRS)):
        i, j = two_below(k, rng)
        x, y = ranked[i], ranked[j]
        if not _are_similar(state, networks, x, y, least):
            continue
        for _ in range(SCANS):
            nodes = nodes_in(state, networks, x, y)
            shuffle(nodes, rng)
            restricted_scan(state, cluster, nodes, x, y, DRAW, rng)
            accepted = _are_similar(state, networks, x, y, least)
            count_move(trace, draw, RESCAN, accepted)
            if not accepted:
                undo(state, nodes)
