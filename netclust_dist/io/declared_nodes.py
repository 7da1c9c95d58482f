"""Putting the edges on the nodes that a table declares."""

from dataclasses import replace

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.node_tables import NodeTable
from netclust_dist.io.options import within_limit
from netclust_dist.io.raw import IN_DOUBT, Raw
from netclust_dist.networks import Array


def _rows(raw: Raw, table: NodeTable) -> tuple[list[str], Array, Array, Array]:
    """Lay the table's rows out by network.

    Returns the networks' names, each declared node's network, its row of the table, and for each
    of `raw`'s networks its place among those names.
    """
    rows = np.arange(len(table.nodes))
    names = list(raw.names)
    if table.networks is None:
        within_limit(table.where, len(names) * len(rows), "nodes")
        return (
            names,
            np.repeat(np.arange(len(names)), len(rows)),
            np.tile(rows, len(names)),
            np.arange(len(names)),
        )
    number = {name: j for j, name in enumerate(dict.fromkeys(table.networks))}
    names = list(number)
    owner = np.array([number[name] for name in table.networks], int)
    if len(raw.names) == len(names) == 1:  # The edges' file name was all that named it.
        number = {raw.names[0]: 0}
    if absent := [name for name in raw.names if name not in number]:
        raise InputError(f"{table.where} has no nodes of the network {listed(absent)}. Add them.")
    return names, owner, rows, np.array([number[name] for name in raw.names], int)


def _places(owner: Array, nodes: Array, side: Array, wanted: tuple[Array, Array, Array]) -> Array:
    """Find each wanted (network, name, side) among the declared nodes, or give −1.

    A side that is in doubt matches either side.
    """
    place = {key: i for i, key in enumerate(zip(owner.tolist(), nodes, side.tolist(), strict=True))}
    keys = zip(wanted[0].tolist(), wanted[1], wanted[2].tolist(), strict=True)

    def find(network: int, name: str, its_side: int) -> int:
        for tried in (IN_DOUBT, 0, 1) if its_side == IN_DOUBT else (its_side, IN_DOUBT):
            if (network, name, tried) in place:
                return place[network, name, tried]
        return -1

    return np.array([find(*key) for key in keys], np.int32)


def declare(raw: Raw, table: NodeTable) -> Raw:
    """The same edges on the nodes of a table, in its order and with its covariates."""
    names, owner, rows, home = _rows(raw, table)
    nodes = table.nodes[rows]
    notes = raw.notes + table.notes
    homes = home[raw.owner]
    side = np.full(len(rows), IN_DOUBT) if table.side is None else table.side[rows]
    raw_side = np.full(len(raw.nodes), IN_DOUBT) if raw.side is None else raw.side
    found = _places(owner, nodes, side, (homes, raw.nodes, raw_side))
    if (found < 0).any() and raw.ids is not None:
        by_id = _places(owner, nodes, side, (homes, raw.ids, raw_side))
        found = found if (by_id < 0).any() else by_id
    sizes = np.bincount(homes, minlength=len(names)), np.bincount(owner, minlength=len(names))
    if (found < 0).any() and raw.numbered and np.array_equal(*sizes):
        found[np.lexsort((raw_side, homes))] = np.lexsort((side, owner))
        notes.append(f"The rows of {table.where} name the matrices' rows, in order.")
    if (found < 0).any():
        i = int(found.argmin())
        absent = list(dict.fromkeys(raw.nodes[found < 0]))
        raise InputError(
            f"{table.where} lacks the node {listed(absent, 3)}, first met in the network "
            f"{quoted(raw.names[int(raw.owner[i])])} of {raw.where}. Add it, or fix its spelling."
        )
    if (twice := np.bincount(found, minlength=len(nodes)) > 1).any():
        raise InputError(
            f"{table.where}: {listed(nodes[twice], 3)} is on both sides, and so two nodes. "
            "Give each a row, with a column side of 0 or 1."
        )
    side[found] = np.where(raw_side == IN_DOUBT, side[found], raw_side)
    return replace(
        raw,
        names=names,
        owner=owner,
        nodes=nodes,
        pairs=found[raw.pairs],
        covariates={name: column[rows] for name, column in table.covariates.items()},
        notes=notes,
        side=None if raw.side is None else side,
        ids=None,
    )
