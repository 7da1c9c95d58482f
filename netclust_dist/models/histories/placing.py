"""Placing one new network in the clusters and the communities of `msbm`."""

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.sbm.cluster_counts import NO_CLUSTER
from kernels.sbm.state import State
from kernels.search.history_placement import score_clusters
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.models.prediction import Placement
from netclust_dist.models.sbm.data import Slots


def community_priors(joined: HistoryData, community: Array, width: int) -> Array:
    """Copy of the new network × community, given the `community` of each of the run's copies.

    A copy is in its node's commonest community as often as the run's copies are. Otherwise, and if
    its node is new, it is in one on its side, in proportion to their sizes.
    """
    old_nodes, new_nodes = np.split(joined.node_of, [len(community)])
    old_sides, new_sides = np.split(joined.graph.side, [len(community)])
    counts = np.zeros((len(joined.first_copies), width))
    np.add.at(counts, (old_nodes, community), 1)
    sizes = np.zeros((joined.graph.sides, width))
    np.add.at(sizes, (old_sides, community), 1)
    by_size = (sizes / sizes.sum(axis=1, keepdims=True))[new_sides]

    copies_away = len(community) - counts.max(axis=1).sum()
    away = (copies_away + 1) / (len(community) + 2) if joined.copies.switching else 0.0
    at_home = np.eye(width)[counts[new_nodes].argmax(axis=1)]
    is_known = counts[new_nodes].any(axis=1, keepdims=True)
    return np.where(is_known, (1 - away) * at_home + away * by_size, by_size)


def place_in_histories(joined: HistoryData, known: Checkpoint, rng: Generator) -> Placement:
    """`joined` has the run's networks, whose labels are `known`, and last the new one.

    The new one gets the same prior whether or not the networks are ordered. Its place in the order
    would depend on the other new networks.
    """
    sides = joined.graph.sides
    communities = known["community"].max() + 1
    slots = known["community"] * sides + joined.graph.side[: len(known["community"])]
    priors = community_priors(joined, slots, communities * sides)
    with np.errstate(divide="ignore"):
        log_priors = np.log(priors)
    start = np.append(slots, priors.argmax(axis=1))
    scores = np.zeros(known["cluster"].max() + 2)
    sizes = np.zeros((len(scores), communities * sides))

    def step(state: State, _: Slots) -> None:
        score_clusters(state, start, log_priors, scores, sizes, rng)

    labels = known | {"cluster": np.append(known["cluster"], NO_CLUSTER), "community": start}
    joined.run(step, labels, rng)
    likeliest = scores[:-1].argmax()  # of the run's clusters
    return Placement(scores, sizes[likeliest].reshape(-1, sides).sum(axis=1) / len(priors))
