"""A chain's first state, from the last state of an earlier run's chain.

That state has the label NEW for each network and node that it lacks. These are placed roughly, and
warm-up does the rest.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from kernels.cer.mixture import UNPLACED
from kernels.sbm.cluster_counts import NO_CLUSTER
from netclust_dist.errors import InputError
from netclust_dist.models.base import Checkpoint, Model
from netclust_dist.models.cer import CER
from netclust_dist.models.continuation import NEW
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.models.hsbm import HSBM
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size


def continued(
    model: Model[Any], networks: Networks, data: Any, old: Checkpoint, chain: int, rng: Generator
) -> Checkpoint:
    if isinstance(model, CER):
        # The sampler itself places such networks, each given those before.
        cluster = _gapless(old["cluster"], UNPLACED)
        return old | {"cluster": cluster, "part": np.array([chain % data.n_parts])}
    if isinstance(data, HistoryData):
        return _with_new_copies(data, old, rng)
    if not isinstance(data, BlockData):
        raise InputError(f"{model.name} cannot go on from an earlier run. Leave --start out.")
    labels = _with_new_networks(model, networks, data, old, rng)
    if isinstance(model, HSBM):  # It starts with one group for each community in each layer.
        labels["group"] = data.slots_of(labels["community"], networks.owner)
    return labels


def _gapless(cluster: Array, new: int) -> Array:
    """Clusters from 0, since the new input may lack all of one's networks; and `new` for NEW."""
    numbered = np.full(len(cluster), new)
    numbered[cluster != NEW] = by_size(cluster[cluster != NEW])
    return numbered


def _borrowed(labels: Array, kinds: Array, fallback: Array, rng: Generator) -> Array:
    """Each NEW item takes the label of a random old one of its kind, or else its `fallback`."""
    known = np.flatnonzero(labels != NEW)
    known = known[np.argsort(kinds[known], kind="stable")]
    first, last = (np.searchsorted(kinds[known], kinds, side) for side in ("left", "right"))
    lender = known[np.minimum(rng.integers(first, np.maximum(last, first + 1)), len(known) - 1)]
    return np.where(labels != NEW, labels, np.where(last > first, labels[lender], fallback))


def _with_new_copies(data: HistoryData, old: Checkpoint, rng: Generator) -> Checkpoint:
    """A node is in a new network where it last was, or where it first is."""
    listed = old["community"][data.copies.listed]
    node = data.node_of[data.copies.listed]
    for order in (slice(None), slice(None, None, -1)):
        listed[order] = _filled_forward(listed[order], node[order])
    community = np.empty_like(listed)
    community[data.copies.listed] = listed
    community = _borrowed(community, data.graph.side, data.graph.side, rng)

    # A new network that is unlike the others would spoil the blocks of any cluster that it joined.
    cluster = _gapless(old["cluster"], NEW)
    new = np.flatnonzero(cluster == NEW)
    own = cluster.max() + 1 + np.arange(len(new))
    cluster[new] = np.minimum(own, data.most_clusters - 1) if data.most_clusters else own
    return data.with_fewest_switches(old | {"cluster": cluster, "community": community})


def _filled_forward(labels: Array, runs: Array) -> Array:
    """Each NEW label takes the last one before it in its run of items."""
    is_source = (labels != NEW) | (np.diff(runs, prepend=-1) != 0)
    return labels[np.maximum.accumulate(np.arange(len(labels)) * is_source)]


def _with_new_networks(
    model: Model[Any], networks: Networks, data: BlockData, old: Checkpoint, rng: Generator
) -> Checkpoint:
    """Each new network is fitted alone, and then placed where networks share their blocks."""
    side = data.graph.side
    community = _borrowed(old["community"], networks.owner * 2 + side, side, rng)
    is_new = np.bincount(networks.owner, old["community"] != NEW, len(networks)) == 0
    if len(new := np.flatnonzero(is_new)):
        alone = StartSearch(model.prepare(networks.select(new), rng), rng)
        found = alone.thoroughly_alone() if model.scope == "network" else alone.quickly_alone()
        community[networks.nodes_of(new)] = found["community"]
    if model.scope == "network":
        return data.tidy(old | data.apart(community))
    cluster = np.where(is_new, NO_CLUSTER, _gapless(old.get("cluster", NEW * is_new), NEW))
    labels = old | {"cluster": cluster, "community": community}
    if not len(new):
        return data.tidy(labels)
    return StartSearch(data, rng).reassign(
        labels, community, new, may_change_cluster=model.clusters_networks
    )
