"""Placing new networks in the clusters of `msbm`, by a short chain on the old and the new."""

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.models.prediction import Placement

SETTLING = 10  # sweeps, before the new networks may choose
DRAWS = 200


def log_placements(joined: HistoryData, known: Checkpoint, rng: Generator) -> Array:
    """New network × cluster: the log share of draws. The last cluster is one of no old network."""
    old = len(known["cluster"])
    copies = len(known["community"])
    # A new copy starts where its node last was, and a new node in its side's largest community.
    sides = joined.graph.side
    largest = [
        np.bincount(known["community"][sides[:copies] == side]).argmax()
        for side in range(joined.graph.sides)
    ]
    last = np.array(largest)[sides[joined.first_copies]]
    last[joined.node_of[:copies]] = known["community"]
    labels = known | {
        "cluster": np.append(known["cluster"], np.zeros(joined.networks - old, np.int64)),
        "community": np.append(known["community"], last[joined.node_of[copies:]]),
    }
    labels = joined.sample(joined.with_fewest_switches(labels), joined.sweep, 1, SETTLING, rng)[2]
    trace = joined.sample(labels, joined.sweep._replace(split_merge=0.0), DRAWS, 1, rng)[0]
    shares = np.zeros((joined.networks - old, known["cluster"].max() + 2))
    for cluster in trace.cluster:
        # Each of the draw's clusters stands for the estimate's, as its old networks divide.
        table = np.zeros((cluster.max() + 1, shares.shape[1]))
        np.add.at(table, (cluster[:old], known["cluster"]), 1)
        table[:, -1] = ~table.any(axis=1)
        shares += (table / table.sum(axis=1, keepdims=True))[cluster[old:]]
    return np.log(shares + 1e-300)


def place_in_histories(joined: HistoryData, known: Checkpoint, rng: Generator) -> Placement:
    """`joined` has the run's networks, whose labels are `known`, and last the new one."""
    return Placement(log_placements(joined, known, rng)[0])
