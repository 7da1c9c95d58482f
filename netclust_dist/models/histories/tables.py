"""What `msbm` reports of its nodes, and of the changes over time."""

from collections import Counter
from typing import Any

import numpy as np

from kernels.jit import Array
from netclust_dist.models.base import Chains, Columns, Findings
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.models.histories.moves import lifetimes, move_probabilities, moves, steps
from netclust_dist.models.histories.shifts import shifts
from netclust_dist.networks import Networks

SURE_MOVE = 0.9  # the probability from which a move is counted as sure


def homes(data: HistoryData, networks: Networks, community: Array) -> Columns:
    home = data.commonest(community)
    copies = np.diff(data.copies.starts)
    share = np.bincount(data.node_of, community == home[data.node_of]) / copies
    flexibility = 1 - share
    if data.copies.ordered:
        later, earlier = steps(data)
        changed = np.bincount(
            data.node_of[later], community[later] != community[earlier], len(home)
        )
        flexibility = changed / np.maximum(copies - 1, 1)
    table = {"node": networks.nodes[data.first_copies], "community": home}
    table |= {"share": share, "flexibility": flexibility}
    return table if networks.side is None else table | {"side": networks.side[data.first_copies]}


def _changes(networks: Networks, chains: Chains, move_probability: Array) -> Columns:
    """The first network has no previous one, and so no change."""
    changed = np.concatenate([np.diff(batch) != 0 for batch in chains.batches("cluster")])
    return {
        "network": networks.names,
        "new_cluster": np.append(0.0, changed.mean(axis=0)),
        "nodes_moved": np.bincount(networks.owner, move_probability, len(networks)),
    }


def _move_figures(moved: Columns, networks: Networks) -> dict[str, Any]:
    counts = Counter(moved["network"].tolist())
    busiest = max(networks.names, key=counts.__getitem__)
    sides = moved.get("side", np.zeros(len(moved["node"])))
    return {
        "moves": len(moved["node"]),
        "sure_moves": int((moved["probability"] >= SURE_MOVE).sum()),
        "moving_nodes": len(set(zip(moved["node"], sides, strict=True))),
        "busiest_network": busiest if counts else None,
        "busiest_moves": counts[busiest],
    }


def _shift_figures(changed: Columns, networks: Networks) -> dict[str, Any]:
    """The largest shift is the one that lies furthest above its range. None if none lies above.

    A step into or out of a window that the log covers only in part does not count.
    """
    excess = changed["density_shift"] - changed["shift_high"]
    is_partial = np.isin(networks.names, (networks.rules or {}).get("partial_windows", []))
    excess[1:][is_partial[1:] | is_partial[:-1]] = 0
    row = int(excess.argmax())
    largest = {
        "network": changed["network"][row],
        "shift": float(changed["density_shift"][row]),
        "expected": float(changed["shift_expected"][row]),
    }
    return {
        "shifts_above_range": int((excess > 0).sum()),
        "largest_shift": largest if excess[row] > 0 else None,
    }


def over_time(data: HistoryData, networks: Networks, community: Array, chains: Chains) -> Findings:
    """The tables and figures of networks that follow one another."""
    probability = move_probabilities(data, chains)
    moved = moves(data, networks, community, probability)
    changed = _changes(networks, chains, probability) | shifts(networks, community)
    return Findings(
        figures={"over_time": _move_figures(moved, networks) | _shift_figures(changed, networks)},
        tables={"changes": changed, "moves": moved, "lifetimes": lifetimes(networks, community)},
    )
