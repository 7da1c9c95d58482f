"""A folder of the TUDataset collection: all graphs' edges in one file, and each node's graph."""

import numpy as np

from netclust_dist.io.locations import Location
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw, texts
from netclust_dist.io.tables.cells import Table, matches
from netclust_dist.io.tables.loading import read_table
from netclust_dist.networks import Array


def _whole_numbers(table: Table, width: int, most: int) -> Array:
    table.require_width(width)
    text = table.columns(range(width))
    good = matches(text, r"^0*[1-9]\d{0,9}$")
    values = np.asarray(text.cast("int64")) if good.all() else good.astype(int)
    if (bad := ~good | (values > most)).any():
        raise table.error(int(bad.argmax()) // width, f"expected {width} numbers from 1 to {most}.")
    return values.reshape(-1, width) - 1


def read_folder(edges: Location, indicator: Location) -> Raw:
    """Networks and nodes are named by their numbers there, which count from 1."""
    options = Reading(delimiter=",")
    table = read_table(indicator, options)
    numbers, owner = np.unique(_whole_numbers(table, 1, 10**9)[:, 0], return_inverse=True)
    within_limit(str(indicator), len(owner), "nodes")
    table = read_table(edges, options)
    pairs = _whole_numbers(table, 2, len(owner))
    if (across := owner[pairs[:, 0]] != owner[pairs[:, 1]]).any():
        raise table.error(int(across.argmax()), f"it joins two graphs. Check {indicator.name}.")
    nodes = texts(range(1, len(owner) + 1))
    return Raw(str(edges), list(texts(numbers + 1)), owner, nodes, pairs.astype(np.int32))
