"""What `msbm` reports of its nodes, and of the changes over time."""

import numpy as np

from kernels.jit import Array
from netclust_dist.models.base import Chains, Columns
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.networks import Networks

LABELS = 2 * 10**7  # of the draws from which moves are counted


def _steps(data: HistoryData) -> tuple[Array, Array]:
    """Each copy that has one before it, and that one."""
    has_previous = np.ones(data.nodes, bool)
    has_previous[data.copies.starts[:-1]] = False
    places = np.flatnonzero(has_previous)
    return data.copies.listed[places], data.copies.listed[places - 1]


def homes(data: HistoryData, networks: Networks, community: Array) -> Columns:
    home = data.commonest(community)
    copies = np.diff(data.copies.starts)
    share = np.bincount(data.node_of, community == home[data.node_of]) / copies
    flexibility = 1 - share
    if data.copies.ordered:
        later, earlier = _steps(data)
        moves = np.bincount(data.node_of[later], community[later] != community[earlier], len(home))
        flexibility = moves / np.maximum(copies - 1, 1)
    table = {"node": networks.nodes[data.first_copies], "community": home}
    table |= {"share": share, "flexibility": flexibility}
    return table if networks.side is None else table | {"side": networks.side[data.first_copies]}


def changes(data: HistoryData, networks: Networks, chains: Chains) -> Columns:
    """The first network has no previous one, and so no change."""
    changed = np.concatenate([np.diff(batch) != 0 for batch in chains.batches("cluster")])
    later, earlier = _steps(data)
    draws = chains.sample("community", max(LABELS // data.nodes, 20))
    moved = (draws[:, later] != draws[:, earlier]).mean(axis=0)
    return {
        "network": networks.names,
        "new_cluster": np.append(0.0, changed.mean(axis=0)),
        "nodes_moved": np.bincount(networks.owner[later], moved, len(networks)),
    }
