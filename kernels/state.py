"""The arrays that all block models share, and their allocation.

Networks in one cluster share block counts. `nsbm` and `icl` move networks between clusters, `dpsbm`
gives each network its own, and `hsbm` and `bcdc` have one.

Labels are slots of fixed arrays, and a slot may be empty. A kernel that finds no free slot raises
OutOfSlotsError, and the caller replays the same random stream with more. No draw depends on the
number of slots, so this truncates nothing.
"""

from typing import NamedTuple

import numpy as np

from kernels.covariates import Covariates
from kernels.jit import Array
from kernels.priors import Beta, Urn

EDGES, GAPS = 0, 1  # A gap is an observed pair with no edge.
SPARE_CLUSTERS = 3  # The last cluster slots hold the counts of proposals.


class OutOfSlotsError(Exception):
    """Its argument says which kind ran out: "clusters", "communities" or "groups"."""


class Graph(NamedTuple):
    """All networks' nodes end to end, with one CSR structure for each relation.

    There is a relation for each side (out and in when directed, else one), and as many again for
    unobserved pairs where there are any.
    """

    starts: Array  # network j has the nodes starts[j]:starts[j + 1]
    owner: Array  # each node's network
    indptr: Array  # relation × (node + 1)
    indices: Array
    sides: int


class Prior(NamedTuple):
    edge: Beta
    clusters: Urn
    communities: Urn
    log_join: Array  # by size: the log weight of a community for one more node
    x_log_x: Array


class Blocks(NamedTuple):
    cluster: Array  # of each network, or -1 while it is in none
    community: Array  # of each node
    near: Array  # node × relation × community: its neighbours there
    local: Array  # network × community: its nodes there
    sizes: Array  # cluster × community
    counts: Array  # cluster × community × community × (EDGES, GAPS); if undirected, only x ≤ y
    width: Array  # of each cluster: one more than its last occupied community
    members: Array  # of each cluster: how many networks


class Scratch(NamedTuple):
    links: Array  # rows of (community, edges out, gaps out, edges in, gaps in)
    ceiling: Array  # the most that the links from each row on can add to a log weight
    prior: Array  # by candidate community, as are the next two
    logs: Array
    weights: Array
    mapping: Array  # from one cluster's communities to another's
    ranked: Array
    nodes: Array  # the nodes that a move works on
    saved: Array  # by node: the label to go back to
    roster: Array  # networks in order of cluster
    first: Array  # where each cluster starts in the roster


class State(NamedTuple):
    graph: Graph
    prior: Prior
    covariates: Covariates
    blocks: Blocks
    scratch: Scratch


def make_graph(starts: Array, edges: Array, unobserved: Array, directed: bool) -> Graph:
    """`edges` and `unobserved` list each pair once, as rows of node numbers."""
    n = int(starts[-1])
    indptr: list[Array] = []
    indices: list[Array] = []
    for pairs in (edges, unobserved) if len(unobserved) else (edges,):
        sides = [pairs, pairs[:, ::-1]]
        for side in sides if directed else [np.concatenate(sides[::-1])]:
            degrees = np.bincount(side[:, 0], minlength=n)
            indptr.append(sum(map(len, indices)) + np.concatenate([[0], degrees.cumsum()]))
            indices.append(side[np.argsort(side[:, 0], kind="stable"), 1])
    owner = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    flat = np.concatenate(indices).astype(np.uint32)
    return Graph(starts.astype(np.int64), owner, np.array(indptr), flat, 1 + directed)


def make_prior(graph: Graph, edge: Beta, clusters: Urn, communities: Urn) -> Prior:
    n = np.arange(len(graph.owner) + 1.0)
    with np.errstate(divide="ignore"):
        log_join = np.log(n + communities.finite * communities.weight)
    log_join[0] = -np.inf
    return Prior(edge, clusters, communities, log_join, n * np.log(np.maximum(n, 1)))


def allocate(
    graph: Graph, prior: Prior, covariates: Covariates, clusters: int, communities: int
) -> State:
    """An empty state with this many slots."""
    networks, nodes = len(graph.starts) - 1, len(graph.owner)
    clusters += SPARE_CLUSTERS
    blocks = Blocks(
        cluster=np.full(networks, -1),
        community=np.zeros(nodes, np.int64),
        near=np.zeros((nodes, len(graph.indptr), communities), np.int32),
        local=np.zeros((networks, communities), np.int64),
        sizes=np.zeros((clusters, communities), np.int64),
        counts=np.zeros((clusters, communities, communities, 2), np.int64),
        width=np.zeros(clusters, np.int64),
        members=np.zeros(clusters, np.int64),
    )
    scratch = Scratch(
        links=np.zeros((communities, 5), np.int64),
        ceiling=np.zeros(communities + 1),
        prior=np.zeros(communities),
        logs=np.zeros(communities),
        weights=np.zeros(communities),
        mapping=np.zeros(communities, np.int64),
        ranked=np.zeros(communities, np.int64),
        nodes=np.zeros(nodes, np.int64),
        saved=np.zeros(nodes, np.int64),
        roster=np.zeros(networks, np.int64),
        first=np.zeros(clusters + 1, np.int64),
    )
    covariates = covariates._replace(
        seen=np.zeros((covariates.values.shape[1], communities)),
        sums=np.zeros((covariates.rows[-1], communities)),
    )
    return State(graph, prior, covariates, blocks, scratch)
