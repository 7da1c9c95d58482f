"""A greedy search for one cluster's communities, by splits and merges.

A state is scored by its log density minus the log probability of the Gibbs scan that led to it.
That estimates the mass of the whole mode. The density alone would merge real but uncertain
communities, since it leaves out the many ways to label their nodes. Where the density itself is
the aim (`greedy`), the last scan takes the best labels and the score is the density.
"""

from math import inf, sqrt

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel, u
from kernels.moves.hyperparameter_walk import update_hyperparameters
from kernels.moves.node_gibbs import update_nodes
from kernels.moves.node_given_parameters import LARGE, sweep_given_parameters
from kernels.moves.sequential_allocation import allocate_sequentially, restricted_scan
from kernels.partition_priors import count_groups, is_full
from kernels.sbm.cluster_counts import cluster_slots, list_members, listed_members, nodes_in
from kernels.sbm.density import log_degrees, log_evidence, log_gain_if_merged
from kernels.sbm.graph import Graph, side_of
from kernels.sbm.node_counts import move_node, move_nodes, vacant_beside
from kernels.sbm.parameters import Parameters
from kernels.sbm.state import State
from kernels.split_merge import BEST, DRAW
from kernels.variates import below, shuffle

POWER_STEPS = 20  # for a rough vector: only its signs are used
SCANS = 8  # over which a score is averaged, against its noise
CLEAR_GAIN = 3.0  # nats, by which a round must raise the score to count as a gain


@jit
def log_density(state: State, networks: Array) -> float:
    """Of the cluster that these networks are in, with only their degrees' factor."""
    total = log_evidence(state, state.blocks.cluster[networks[0]])
    for network in networks:
        total += log_degrees(state, network)
    return total


@jit
def sweep_and_score(
    state: State, networks: Array, sweeps: int, greedy: bool, rng: Generator
) -> float:
    """Sweep some networks of one cluster. Returns the score of its `log_density`."""
    log_q = 0.0
    for _ in range(sweeps):
        log_q = 0.0
        for network in networks:
            log_q += update_nodes(state, network, greedy, rng)
    return log_density(state, networks) - log_q


@jit
def settle(
    state: State, parameters: Parameters, networks: Array, sweeps: int, rng: Generator
) -> None:
    """Sweeps of a whole cluster whose score is not wanted. Those of a large one are given η."""
    nodes = count_groups(state.blocks.sizes[state.blocks.cluster[networks[0]]], 0, 1)[1]
    if nodes < LARGE:
        sweep_and_score(state, networks, sweeps, greedy=False, rng=rng)
        return
    for _ in range(2 * sweeps):  # Such a sweep costs a quarter as much, and moves less far.
        sweep_given_parameters(state, parameters, networks, rng)


@jit
def _power_iterate(graph: Graph, nodes: Array, vectors: Array, rng: Generator) -> None:
    """On one network's centred subgraph, into vectors[0], which starts as zeros.

    In a large sparse network a scan from random labels sees no signal; this finds one.
    """
    for node in nodes:
        vectors[0, node] = rng.random() - 0.5
    for _ in range(POWER_STEPS):
        mean = square = 0.0
        for node in nodes:
            total = 0.0
            degree = 1.0
            for direction in range(graph.directions):
                for entry in range(
                    graph.indptr[direction, node], graph.indptr[direction, node + 1]
                ):
                    value = vectors[0, graph.indices[u(entry)]]
                    total = total + value
                    degree = degree + (value != 0.0)
            vectors[1, node] = total / degree
            mean += vectors[1, node] / len(nodes)
        for node in nodes:
            square += (vectors[1, node] - mean) ** 2
        for node in nodes:
            vectors[0, node] = (vectors[1, node] - mean) / sqrt(square + 1e-300)


@jit
def _bisect(state: State, nodes: Array, y: int, vectors: Array, rng: Generator) -> None:
    """Move to y the nodes with a positive entry in their network's leading vector.

    The nodes come network by network.
    """
    start = 0
    owner = state.graph.owner
    for stop in range(1, len(nodes) + 1):
        if stop == len(nodes) or owner[nodes[stop]] != owner[nodes[start]]:
            _power_iterate(state.graph, nodes[start:stop], vectors, rng)
            start = stop
    for node in nodes:
        if vectors[0, node] > 0:
            move_node(state, node, y)
        vectors[0, node] = 0.0


@jit
def _score_apart(
    state: State, networks: Array, nodes: Array, x: int, y: int, how: int, rng: Generator
) -> float:
    """Scan once, and return the score of x and y apart over that of their union."""
    cluster = state.blocks.cluster[networks[0]]
    log_q = restricted_scan(state, cluster, nodes, x, y, how, rng)
    if state.blocks.sizes[cluster, x] == 0 or state.blocks.sizes[cluster, y] == 0:
        return -inf
    return -log_gain_if_merged(state, networks, x, y) - (0.0 if how == BEST else log_q)


@jit
def try_split(
    state: State, networks: Array, x: int, greedy: bool, vectors: Array, rng: Generator
) -> bool:
    cluster = state.blocks.cluster[networks[0]]
    nodes = nodes_in(state, networks, x, x)
    one = x
    other = vacant_beside(state, cluster, x, -1)
    if below(2, rng) and state.graph.sides == 1:  # One side alone has no edges to go by.
        _bisect(state, nodes, other, vectors, rng)
    else:
        one = vacant_beside(state, cluster, x, other)
        shuffle(nodes, rng)
        allocate_sequentially(state, cluster, nodes, one, other, 0, DRAW, rng)
    score = best = -inf
    for step in range(4 * SCANS):
        score = _score_apart(state, networks, nodes, one, other, DRAW, rng)
        if score == -inf or (step >= SCANS and score < best + 1.0):
            break
        best = max(best, score)
    if greedy and score > -inf:
        score = _score_apart(state, networks, nodes, one, other, BEST, rng)
    if score <= 0:
        move_nodes(state, nodes, x)
    elif one != x:
        move_nodes(state, nodes_in(state, networks, one, one), x)
    return score > 0


@jit
def try_merges(state: State, networks: Array, greedy: bool, rng: Generator) -> int:
    """Offer each community its best partner. Returns how many merged."""
    cluster = state.blocks.cluster[networks[0]]
    merged = 0
    sizes = state.blocks.sizes[cluster]
    for y in range(state.blocks.width[cluster] - 1, 0, -1):
        if sizes[y] == 0:
            continue
        x, best = -1, 0.0  # Where the density falls, so does the score.
        for other in range(side_of(state.graph, y), y, state.graph.sides):
            gain = log_gain_if_merged(state, networks, other, y) if sizes[other] else 0.0
            if gain > best:
                x = other
                best = gain
        if x >= 0:
            nodes = nodes_in(state, networks, x, y)
            if greedy or _score_apart(state, networks, nodes, x, y, DRAW, rng) < 0:
                move_nodes(state, nodes, x)
                merged += 1
    return merged


@jit
def try_splits(state: State, networks: Array, greedy: bool, vectors: Array, rng: Generator) -> int:
    """Offer each community a split. Returns how many split."""
    cluster = state.blocks.cluster[networks[0]]
    sizes = state.blocks.sizes[cluster]
    splits = 0
    for x in range(state.blocks.width[cluster]):
        if sizes[x] > 1 and not is_full(state.prior.communities, sizes, side_of(state.graph, x)):
            splits += try_split(state, networks, x, greedy, vectors, rng)
    return splits


@jit
def _improve(
    state: State,
    parameters: Parameters,
    networks: Array,
    rounds: int,
    patience: int,
    greedy: bool,
    vectors: Array,
    rng: Generator,
) -> int:
    """Rounds of splits, sweeps and merges. Returns in how many the score clearly rose."""
    gainful = 0
    idle = 0
    score = sweep_and_score(state, networks, 1, greedy, rng)
    for _ in range(rounds):
        before = score
        changes = try_splits(state, networks, greedy, vectors, rng)
        if greedy:
            sweep_and_score(state, networks, 2, greedy, rng)
        else:
            settle(state, parameters, networks, 2, rng)
        changes += try_merges(state, networks, greedy, rng)
        score = sweep_and_score(state, networks, 1, greedy, rng)
        idle = 0 if changes and score > before + CLEAR_GAIN else idle + 1
        gainful += idle == 0
        if idle == patience:
            break
    return gainful


@kernel
def search_communities(
    state: State,
    parameters: Parameters,
    rounds: int,
    patience: int,
    sweeps: int,
    greedy: bool,
    scores: Array,
    rng: Generator,
) -> int:
    """Improve each cluster, until `patience` rounds in a row have gained nothing. Then make some
    sweeps, and add the mean score of the last SCANS to `scores`. Counts the rounds that gained."""
    gainful = 0
    vectors = np.zeros((2, len(state.blocks.community)))
    list_members(state)
    for cluster in range(cluster_slots(state.blocks)):
        networks = listed_members(state, cluster)
        if len(networks) == 0:
            continue
        if rounds:
            gainful += _improve(state, parameters, networks, rounds, patience, greedy, vectors, rng)
        for left in range(sweeps, 0, -1):
            score = sweep_and_score(state, networks, 1, greedy, rng)
            scores[cluster] += score / min(sweeps, SCANS) if left <= SCANS else 0.0
    return gainful


@kernel
def search_hyperparameters(state: State, rounds: int, greedy: bool, rng: Generator) -> None:
    for _ in range(rounds):
        update_hyperparameters(state, 4, greedy, rng)
