"""Fitting one more network to each cluster of `msbm`, while the others keep their labels."""

from math import inf

from numpy.random import Generator

from kernels.jit import Array, jit, kernel
from kernels.partition_priors import log_allocation_weight
from kernels.sbm.cluster_counts import NO_CLUSTER, move_network, network_slot
from kernels.sbm.density import log_blocks_predictive, log_degrees
from kernels.sbm.node_counts import assign, log_node_predictive, withdraw
from kernels.sbm.state import State
from kernels.search.placement import set_labels
from kernels.variates import draw_from_logs, log_sum

WARMUP = 5  # sweeps in each cluster, before those that are averaged
DRAWS = 15


@jit
def _sweep(state: State, network: int, log_priors: Array, rng: Generator) -> float:
    """A Gibbs sweep. Returns log (the new labels' prior / the chance of having drawn them)."""
    cluster = state.blocks.cluster[network]
    logs = state.scratch.log_weights
    first = state.graph.starts[network]
    k = log_priors.shape[1]
    log_ratio = 0.0
    for node in range(first, first + len(log_priors)):
        withdraw(state, cluster, node)
        for x in range(k):
            logs[x] = log_priors[node - first, x]
            if logs[x] > -inf:
                logs[x] += log_node_predictive(state, cluster, node, x)
        x = draw_from_logs(logs, state.scratch.weights, k, rng)
        log_ratio += log_priors[node - first, x] - logs[x] + log_sum(logs, k)
        assign(state, cluster, node, x)
    return log_ratio


@kernel
def score_clusters(
    state: State, start: Array, log_priors: Array, scores: Array, sizes: Array, rng: Generator
) -> None:
    """Score the last network, which is in no cluster, in each one. The last cluster is a new one.

    `log_priors` is its node × community, and `start` has a first label for each node of the state.
    A score estimates the log probability with the network's labels summed out. `sizes` gets, by
    cluster, the mean size of each community in the network. Both must come as zeros.
    """
    blocks = state.blocks
    network = len(blocks.cluster) - 1
    for cluster in range(len(scores)):
        set_labels(state, network, start, cluster)
        for _ in range(WARMUP):
            _sweep(state, network, log_priors, rng)
        for _ in range(DRAWS):
            score = _sweep(state, network, log_priors, rng) + log_degrees(state, network)
            for x in range(sizes.shape[1]):
                sizes[cluster, x] += blocks.local_sizes[network, x] / DRAWS
            move_network(state, network, NO_CLUSTER)
            score += log_blocks_predictive(state, network_slot(blocks), cluster)
            scores[cluster] += score / DRAWS
            move_network(state, network, cluster)
        move_network(state, network, NO_CLUSTER)
        scores[cluster] += log_allocation_weight(state.prior.clusters, blocks.n_members, cluster)
