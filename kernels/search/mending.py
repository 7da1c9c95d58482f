"""Mending and scoring a child of two starts, where it differs from its parent.

Scores are those of `communities`.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import log_hyperprior
from kernels.jit import Array, jit, kernel, log
from kernels.moves.node_gibbs import update_node
from kernels.moves.node_given_parameters import sweep_given_parameters
from kernels.partition_priors import is_full, log_partition
from kernels.sbm.cluster_counts import list_members, listed_members
from kernels.sbm.envelope import set_envelope
from kernels.sbm.graph import side_of
from kernels.sbm.parameters import Parameters
from kernels.sbm.state import State
from kernels.search.communities import log_density, sweep_and_score, try_merges, try_split
from kernels.variates import below


class Effort(NamedTuple):
    """Of one call, on each cluster."""

    local_sweeps: int = 0  # collapsed, of the nodes that changed. Merges follow them.
    splits: int = 0  # of communities that have such nodes
    sweeps: int = 0  # given η, of all nodes
    scans: int = 1  # collapsed, which give the score
    scans_locally: bool = False  # whether those too visit only the nodes that changed


@jit
def _scan(state: State, cluster: int, nodes: Array, with_chance: bool, rng: Generator) -> float:
    """Redraw nodes that come network by network. Returns the log of `update_node`'s chances."""
    network = -1
    log_q = 0.0
    for node in nodes:
        if network != state.graph.owner[node]:
            network = state.graph.owner[node]
            set_envelope(state, network)
        chance = update_node(state, cluster, node, greedy=False, with_chance=with_chance, rng=rng)
        log_q += log(chance)
    return log_q


@jit
def _mend_locally(
    state: State, networks: Array, nodes: Array, effort: Effort, vectors: Array, rng: Generator
) -> None:
    cluster = state.blocks.cluster[networks[0]]
    sizes = state.blocks.sizes[cluster]
    for _ in range(effort.local_sweeps):
        _scan(state, cluster, nodes, with_chance=False, rng=rng)
    try_merges(state, networks, greedy=False, rng=rng)
    for _ in range(effort.splits):
        x = state.blocks.community[nodes[below(len(nodes), rng)]]
        if sizes[x] > 1 and not is_full(state.prior.communities, sizes, side_of(state.graph, x)):
            try_split(state, networks, x, greedy=False, vectors=vectors, rng=rng)


@kernel
def mend_and_score(
    state: State,
    parameters: Parameters,
    clusters: Array,
    changed: Array,
    effort: Effort,
    nested: bool,
    scores: Array,
    rng: Generator,
) -> float:
    """Fill these clusters' rows of `scores`, cluster × scan. `changed` is by node.

    Returns the rest of the log joint, which is in no cluster's score.
    """
    vectors = np.zeros((2, len(changed)))
    nodes = np.empty(len(changed), np.int64)
    list_members(state)
    for cluster in clusters:
        networks = listed_members(state, cluster)
        found = 0
        for network in networks:
            for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
                nodes[found] = node
                found += changed[node]
        is_mended = found > 0 and effort.local_sweeps > 0
        if is_mended:
            _mend_locally(state, networks, nodes[:found], effort, vectors, rng)
        for _ in range(effort.sweeps):
            sweep_given_parameters(state, parameters, networks, rng)
        if is_mended and effort.sweeps:
            try_merges(state, networks, greedy=False, rng=rng)
        for scan in range(effort.scans):
            if effort.scans_locally:
                log_q = _scan(state, cluster, nodes[:found], with_chance=True, rng=rng)
                scores[cluster, scan] = log_density(state, networks) - log_q
            else:
                scores[cluster, scan] = sweep_and_score(state, networks, 1, greedy=False, rng=rng)
    rest = log_hyperprior(state.prior.learned) + state.likelihood.log_constant()
    return rest + (log_partition(state.prior.clusters, state.blocks.n_members) if nested else 0.0)
