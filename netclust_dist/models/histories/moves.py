"""Who moves between the communities of `msbm`, and when."""

import numpy as np

from kernels.jit import Array
from netclust_dist.errors import counted
from netclust_dist.models.base import Chains, Columns
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.networks import Networks

MOST_LABELS = 2 * 10**7  # of the draws from which moves are counted, which bounds the memory
FEWEST_ISOLATED = 5  # copies or moves. Fewer do not drive an answer.
MOSTLY_ISOLATED = 0.8  # the share of a community's copies from which it stands for absence


def steps(data: HistoryData) -> tuple[Array, Array]:
    """Each copy that has one before it, and that one."""
    has_previous = np.ones(data.nodes, bool)
    has_previous[data.copies.starts[:-1]] = False
    places = np.flatnonzero(has_previous)
    return data.copies.listed[places], data.copies.listed[places - 1]


def move_probabilities(data: HistoryData, chains: Chains) -> Array:
    """By copy: the share of draws in which its community is not that of the node's last copy."""
    later, earlier = steps(data)
    draws = chains.sample("community", max(MOST_LABELS // data.nodes, 20))
    probability = np.zeros(data.nodes)
    probability[later] = (draws[:, later] != draws[:, earlier]).mean(axis=0)
    return probability


def moves(data: HistoryData, networks: Networks, community: Array, probability: Array) -> Columns:
    """A row for each change of the estimate, in the order of the networks."""
    later, earlier = steps(data)
    changed = np.flatnonzero(community[later] != community[earlier])
    changed = changed[np.argsort(later[changed])]
    later = later[changed]
    table = {
        "node": networks.nodes[later],
        "network": networks.names[networks.owner[later]],
        "from_community": community[earlier[changed]],
        "to_community": community[later],
        "probability": probability[later],
    }
    return table if networks.side is None else table | {"side": networks.side[later]}


def lifetimes(networks: Networks, community: Array) -> Columns:
    """For each community: the first and the last network in which it has a node."""
    found, sizes = np.unique(
        community.astype(np.int64) * len(networks) + networks.owner, return_counts=True
    )
    label, network = np.divmod(found, len(networks))
    labels, first, counts = np.unique(label, return_index=True, return_counts=True)
    return {
        "community": labels,
        "first_network": networks.names[network[first]],
        "last_network": networks.names[network[first + counts - 1]],
        "networks": counts,
        "most_nodes": np.maximum.reduceat(sizes, first),
    }


def isolation_advice(data: HistoryData, networks: Networks, community: Array) -> list[str]:
    """A warning if nodes without an edge make a community, or account for half of the moves."""
    is_isolated = np.ones(data.nodes, bool)
    is_isolated[networks.edges] = False
    sizes = np.bincount(community)
    isolated = np.bincount(community[is_isolated], minlength=len(sizes))
    of_absence = np.flatnonzero(isolated >= np.maximum(MOSTLY_ISOLATED * sizes, FEWEST_ISOLATED))
    evidence = []
    if len(of_absence):
        label = of_absence[isolated[of_absence].argmax()]
        evidence.append(
            f"Of the {sizes[label]:,} copies of nodes in community {label}, {isolated[label]:,} "
            "have no edge in their network."
        )
    if data.copies.ordered:
        later, earlier = steps(data)
        has_moved = community[later] != community[earlier]
        while_isolated = int((has_moved & (is_isolated[later] | is_isolated[earlier])).sum())
        if while_isolated >= max(has_moved.sum() / 2, FEWEST_ISOLATED):
            evidence.append(
                f"In {while_isolated:,} of the {counted(int(has_moved.sum()), 'move')}, the node "
                "has no edge just before or just after."
            )
    advice = "If a node with no edge was absent from that network, give --drop-isolated."
    return [" ".join([*evidence, advice])] if evidence else []
