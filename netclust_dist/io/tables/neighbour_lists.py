"""Telling lists of neighbours from other ragged tables."""

import numpy as np
import pyarrow.compute as pc

from netclust_dist.io.tables.cells import SAMPLE, Table, Text, mask, matches
from netclust_dist.networks import Array


def all_cells(table: Table) -> tuple[Text, Array, Array]:
    """Those with text, each with its row and place. A colon after the first is dropped."""
    row = np.repeat(np.arange(len(table)), table.widths)
    place = np.arange(len(row)) - np.repeat(table.widths.cumsum() - table.widths, table.widths)
    text = table.cells.take(table.starts[row] + place * table.stride)
    text = pc.if_else(place == 0, pc.replace_substring_regex(text, "(.):$", r"\1"), text)
    kept = (place == 0) | ~matches(text, "^(|:|->)$")
    return text.filter(kept), row[kept], place[kept]


def is_metis(table: Table) -> bool:
    """Its first row has the numbers of nodes and edges, and each edge is in two of the others."""
    first = table.row(0)
    if (
        len(first) < 2
        or len(table) < 4
        or not all(cell.isdecimal() and len(cell) < 12 for cell in first)
    ):
        return False
    nodes, edges = map(int, first[:2])
    ragged = len(set(table.widths[1:SAMPLE])) > 1 or table.widths[1] > 2
    return bool(
        ragged and len(table) - 1 <= nodes and table.widths[1:].sum() in (2 * edges, 4 * edges)
    )


def lists_neighbours(table: Table) -> bool:
    """Rows of many lengths, each about another node, which mostly name nodes that have a row."""
    first = table[:SAMPLE].columns([0])
    if len(pc.unique(first)) < len(first) or len(table) < 3:
        return False
    text, _, place = all_cells(table)
    if matches(first, r".:$").all():
        return True
    known = mask(pc.is_in(text.filter(place > 0), text.filter(place == 0)))
    lengths = set(table.widths.tolist())
    return (
        (len(lengths) > 2 or {1} < lengths)
        and len(known) > 0
        and bool(known.mean() >= (0.5 if len(lengths) > 2 else 1))
    )
