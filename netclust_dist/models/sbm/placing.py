"""Placing one new network in the clusters of `nsbm` or `icl`."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.sbm.cluster_counts import NO_CLUSTER
from kernels.sbm.covariates import no_covariates
from kernels.sbm.graph import make_graph
from kernels.sbm.state import State
from kernels.search.networks import make_trials, score_placements
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.prediction import Placement
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.networks import NO_PAIRS, Networks

TRIES = 6  # fits of the new network from random labels, in each cluster
SPARE_COMMUNITIES = 15  # slots, for communities that those fits open
SWEEPS = 20  # that refit the estimate's communities,
ROUNDS = 3  # and then rounds of splits and merges


def refitted(data: BlockData, estimate: Checkpoint, rng: Generator) -> Checkpoint:
    """The estimate's clusters, with communities that fit them.

    An estimate pools chains that may match the networks' communities in different ways. Its own
    blocks can then fit so badly that even the run's networks would rather start a new cluster.
    """
    search = StartSearch(data, rng)
    community = data.slots_of(estimate["community"], estimate["cluster"][data.graph.owner])
    swept = search.score(estimate | {"community": community}, SWEEPS).labels
    return estimate | {"community": search.improve(swept, rounds=ROUNDS)["community"]}


def _own_communities(joined: BlockData, new: Networks, rng: Generator) -> Array:
    """Those that the new network has by itself. Its weights stay on the scale of the run's."""
    values = joined.likelihood.edge_values
    graph = make_graph(
        new.starts,
        new.edges,
        unobserved=new.marked.get("unobserved", NO_PAIRS),
        directed=new.directed,
        side=new.side,
        values=None if values is None else values[len(values) - len(new.edges) :],
    )
    alone = replace(joined, graph=graph, covariates=no_covariates(len(new.nodes)))
    return StartSearch(alone, rng).quickly_alone()["community"]


def place_in_clusters(
    joined: BlockData, known: Checkpoint, new: Networks, rng: Generator
) -> Placement:
    """Score the new network in each cluster, at the best labels that a few fits find there.

    `joined` has the run's networks, whose labels are `known`, and last the one that is `new`.
    """
    cluster = np.append(known["cluster"], NO_CLUSTER)
    community = np.append(known["community"], _own_communities(joined, new, rng))
    community = joined.slots_of(community, cluster[joined.graph.owner] + 1)
    scores = np.zeros((1, cluster.max() + 2))

    def step(state: State, _: Slots) -> None:
        trials = make_trials(state, community, may_change_cluster=True, regroups=False, tries=TRIES)
        score_placements(state, trials, np.array([len(cluster) - 1]), scores, rng)

    labels = known | {"cluster": cluster, "community": community}
    joined.run(step, labels, rng, Slots(communities=int(community.max()) + SPARE_COMMUNITIES))
    return Placement(scores[0])
