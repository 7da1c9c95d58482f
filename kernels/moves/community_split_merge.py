"""Splitting and merging the communities of one cluster, or dividing a pair of them anew.

docs/nsbm.md says why the moves are valid.
"""

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.move_kinds import COMMUNITY_MERGE, COMMUNITY_SPLIT, RESCAN
from kernels.moves.sequential_allocation import allocate_sequentially, undo
from kernels.partition_priors import count_groups, is_full
from kernels.sbm.cluster_counts import nodes_in
from kernels.sbm.density import log_gain_if_merged
from kernels.sbm.graph import side_of
from kernels.sbm.node_counts import move_nodes, vacant_beside
from kernels.sbm.state import State
from kernels.split_merge import DRAW, REPLAY, shuffle_behind_anchors
from kernels.trace import Trace, count_move
from kernels.variates import below, log_uniform, two_below

ATTEMPTS = 8  # in a sweep. The schedule thins them, so this only spreads its effort


@jit
def _nth_node(starts: Array, networks: Array, n: int) -> int:
    for network in networks:
        if n < starts[network + 1] - starts[network]:
            break
        n -= starts[network + 1] - starts[network]
    return int(starts[network] + n)


@jit
def _draw_anchors(state: State, networks: Array, effort: float, rng: Generator) -> tuple[int, int]:
    """Two nodes of one side, or −1 for an attempt that is passed over."""
    blocks = state.blocks
    starts = state.graph.starts
    cluster = state.blocks.cluster[networks[0]]
    size = count_groups(blocks.sizes[cluster, : blocks.width[cluster]], 0, 1)[1]
    if size < 2:
        return -1, -1
    i, j = two_below(size, rng)
    first, second = _nth_node(starts, networks, i), _nth_node(starts, networks, j)
    x, y = blocks.community[first], blocks.community[second]
    # The union is the same before and after, so thinning by its size cancels in the ratio.
    union = blocks.sizes[cluster, x] + (x != y) * blocks.sizes[cluster, y]
    thinned = rng.random() * union * ATTEMPTS > effort * size
    return (
        (-1, -1)
        if thinned or state.graph.side[first] != state.graph.side[second]
        else (first, second)
    )


@jit
def _draw_scans(rng: Generator) -> int:
    return 3 if below(4, rng) == 0 else 0


@jit
def _split(state: State, networks: Array, first: int, second: int, rng: Generator) -> bool:
    cluster = state.blocks.cluster[networks[0]]
    x = state.blocks.community[first]
    threshold = log_uniform(rng)
    nodes = nodes_in(state, networks, x, x)
    shuffle_behind_anchors(nodes, first, second, rng)
    one = vacant_beside(state, cluster, x, -1)
    other = vacant_beside(state, cluster, x, one)
    log_q = allocate_sequentially(state, cluster, nodes, one, other, _draw_scans(rng), DRAW, rng)
    accepted = threshold < -log_gain_if_merged(state, networks, one, other) - log_q
    if not accepted:
        move_nodes(state, nodes, x)
    return accepted


@jit
def _merge(state: State, networks: Array, first: int, second: int, rng: Generator) -> bool:
    cluster = state.blocks.cluster[networks[0]]
    x, y = state.blocks.community[first], state.blocks.community[second]
    threshold = log_uniform(rng)
    gain = log_gain_if_merged(state, networks, x, y)
    if gain < threshold:  # The reverse proposal's probability could only lower the ratio.
        return False
    nodes = nodes_in(state, networks, x, y)
    shuffle_behind_anchors(nodes, first, second, rng)
    move_nodes(state, nodes, vacant_beside(state, cluster, x, -1))
    log_q = allocate_sequentially(state, cluster, nodes, x, y, _draw_scans(rng), REPLAY, rng)
    accepted = threshold < gain + log_q
    if accepted:
        move_nodes(state, nodes, x)
    return accepted


@jit
def split_or_merge_communities(
    state: State, networks: Array, effort: float, trace: Trace, draw: int, rng: Generator
) -> None:
    """Attempts on one cluster, which reallocate about `effort` of its nodes on average."""
    community = state.blocks.community
    sizes = state.blocks.sizes[state.blocks.cluster[networks[0]]]
    for _ in range(ATTEMPTS):
        first, second = _draw_anchors(state, networks, effort, rng)
        if first < 0:
            continue
        if community[first] != community[second]:
            count_move(trace, draw, COMMUNITY_MERGE, _merge(state, networks, first, second, rng))
        elif not is_full(state.prior.communities, sizes, side_of(state.graph, community[first])):
            count_move(trace, draw, COMMUNITY_SPLIT, _split(state, networks, first, second, rng))


@jit
def redivide_pairs(
    state: State, networks: Array, effort: float, trace: Trace, draw: int, rng: Generator
) -> None:
    """Merge two communities and split them again at once, which a cap on their number allows."""
    cluster = state.blocks.cluster[networks[0]]
    for _ in range(ATTEMPTS):
        first, second = _draw_anchors(state, networks, effort, rng)
        if first < 0 or state.blocks.community[first] == state.blocks.community[second]:
            continue
        x, y = state.blocks.community[first], state.blocks.community[second]
        nodes = nodes_in(state, networks, x, y)
        scans = _draw_scans(rng)
        log_ratio = 0.0
        shuffle_behind_anchors(nodes, first, second, rng)
        for how, sign in ((REPLAY, 1), (DRAW, -1)):
            move_nodes(state, nodes, vacant_beside(state, cluster, x, -1))
            log_q = allocate_sequentially(state, cluster, nodes, x, y, scans, how, rng)
            log_ratio += sign * (log_q + log_gain_if_merged(state, networks, x, y))
        accepted = log_uniform(rng) < log_ratio
        count_move(trace, draw, RESCAN, accepted)
        if not accepted:
            undo(state, nodes)
