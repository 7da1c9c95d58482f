"""The arrays that all block models share, and their allocation.

Networks in one cluster share blocks. `nsbm` and `icl` move networks between clusters, `dpsbm` gives
each network its own, and `hsbm` and `bcdc` have one.

Labels are slots of fixed arrays, and a slot may be empty. A kernel that finds no free slot raises
OutOfSlotsError, and the caller replays the same random stream with more. No draw depends on the
number of slots, so this truncates nothing.
"""

from typing import NamedTuple

import numpy as np

from kernels.compiler.lanes import padded
from kernels.hyperparameters import Hyperparameters
from kernels.jit import Array, by_reference
from kernels.partition_priors import PartitionPrior
from kernels.sbm.covariates import Covariates, with_slots
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import Likelihood

SPARE_CLUSTERS = 2  # The last cluster slots hold the counts of proposals.


class OutOfSlotsError(Exception):
    """Its argument says which kind ran out: "clusters", "communities", "groups" or "sticks"."""


class Prior(NamedTuple):
    clusters: PartitionPrior
    communities: PartitionPrior  # of a cluster's nodes; in `hsbm`, of all layers' groups
    groups: PartitionPrior  # of a layer's nodes, in `hsbm`
    learned: Hyperparameters
    log_join: Array  # by size: the log weight of a community for one more node


class Blocks(NamedTuple):
    cluster: Array  # of each network, or -1 while it is in none
    community: Array  # of each node
    neighbour_counts: Array  # node × relation × community
    neighbour_sums: Array  # node × direction × (values, squares) × community, with weights
    local_sizes: Array  # network × community
    degree_sums: Array  # network × direction × community, with degree correction
    sizes: Array  # cluster × community
    statistics: Array  # cluster × community × community × statistic; if undirected, only x ≤ y
    width: Array  # of each cluster: one more than its last occupied community
    n_members: Array  # of each cluster: how many networks


class Scratch(NamedTuple):
    link_community: Array  # by link, as are the next two
    links: Array  # link × direction × statistic
    log_priors: Array  # by candidate community, as are the next two
    log_weights: Array
    weights: Array
    degree_terms: Array  # direction × term × community, for one network: see `degree_factors`
    mapping: Array  # from one cluster's communities to another's
    kept_mapping: Array
    taken: Array  # by community: whether `mapping` leads there
    present: Array  # the communities of the network that is being counted
    ranked: Array  # communities, largest first
    sort_keys: Array
    community_names: Array  # in the draw that is being recorded
    cluster_names: Array
    nodes: Array  # those that a move works on
    previous_community: Array  # by node
    proposed_community: Array
    previous_cluster: Array  # by network
    members: Array  # networks, cluster by cluster
    first_member: Array  # by cluster: where it starts among them


class Envelope(NamedTuple):
    """What `envelope` keeps while it bounds one network's nodes. Candidates x come last."""

    statistics: Array  # direction × y × statistic × x, as floats
    exposures: Array  # side × y: of a node's pairs with y
    no_edges: Array  # y × x: the bound on those pairs, if none is an edge
    baseline: Array  # side × x: the sum of that over the side's communities y
    column: Array  # scratch, by y
    width: Array  # one value: the cluster's, when all this was set


@by_reference
class State(NamedTuple):
    graph: Graph
    likelihood: Likelihood
    prior: Prior
    covariates: Covariates
    blocks: Blocks
    scratch: Scratch
    envelope: Envelope


def allocate(
    graph: Graph,
    likelihood: Likelihood,
    prior: Prior,
    covariates: Covariates,
    *,
    clusters: int,
    communities: int,
    statistics: int,
) -> State:
    """An empty state with this many slots, and the likelihood's number of statistics."""

    def whole(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    networks = len(graph.starts) - 1
    nodes = len(graph.owner)
    k = communities
    clusters = clusters + SPARE_CLUSTERS
    weighted = len(graph.values) > 0

    blocks = Blocks(
        cluster=np.full(networks, -1),
        community=whole(nodes),
        neighbour_counts=np.zeros((nodes, len(graph.indptr), padded(k)), np.int32),
        neighbour_sums=whole(nodes * weighted, graph.directions, 2, padded(k)),
        local_sizes=whole(networks, k),
        degree_sums=whole(networks, graph.directions, k),
        sizes=whole(clusters, k),
        statistics=whole(clusters, k, k, statistics),
        width=whole(clusters),
        n_members=whole(clusters),
    )
    scratch = Scratch(
        link_community=whole(k),
        links=whole(k, 2, statistics),
        log_priors=np.zeros(padded(k)),
        log_weights=np.zeros(padded(k)),
        weights=np.zeros(padded(k)),
        degree_terms=np.ones((2, 4, padded(k))),
        mapping=whole(k),
        kept_mapping=whole(k),
        taken=np.zeros(k, bool),
        present=whole(k),
        ranked=whole(k),
        sort_keys=np.zeros(k),
        community_names=whole(k),
        cluster_names=whole(clusters),
        nodes=whole(nodes),
        previous_community=whole(nodes),
        proposed_community=whole(nodes),
        previous_cluster=whole(networks),
        members=whole(networks),
        first_member=whole(clusters + 1),
    )
    envelope = Envelope(
        statistics=np.zeros((graph.directions, k, statistics, padded(k))),
        exposures=np.zeros((2, padded(k))),
        no_edges=np.zeros((k, padded(k))),
        baseline=np.zeros((2, padded(k))),
        column=np.zeros(padded(k)),
        width=whole(1),
    )
    return State(graph, likelihood, prior, with_slots(covariates, k), blocks, scratch, envelope)
