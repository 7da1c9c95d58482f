"""Adjacency lists: each row has a node, and then its neighbours."""

import numpy as np
import pyarrow.compute as pc

from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw, with_sides
from netclust_dist.io.tables.cells import Table, encode, mask
from netclust_dist.io.tables.neighbour_lists import all_cells


def read(table: Table, name: str, options: Reading) -> list[Raw]:
    table = table[int(bool(options.header or table.named)) :]
    table.names([0], ["node"])
    text, row, place = all_cells(table)
    if (attributes := mask(pc.starts_with(text, "{"))).any():
        raise table.error(
            int(row[attributes.argmax()]),
            "an adjacency list has no attributes. Save it as an edge table.",
        )
    codes, nodes = encode(text)
    pairs = np.column_stack([codes[place == 0][row[place > 0]], codes[place > 0]]).astype(np.int32)
    raw = Raw(table.where, [name], np.zeros(len(nodes), np.int32), nodes, pairs, notes=table.notes)
    raw.notes.append(
        f"{table.where} was read as an adjacency list: a node, and then its neighbours."
    )
    return [with_sides(raw) if options.bipartite else raw]
