"""A table about the networks, such as a study's participants, whose columns the report shows."""

import re
from typing import Any

from netclust_dist.errors import InputError, counted
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import texts
from netclust_dist.io.tables.cells import mask
from netclust_dist.io.tables.headers import lay_out
from netclust_dist.io.tables.loading import read_table
from netclust_dist.networks import Array


def _row_of(name: str, rows: dict[str, int]) -> int:
    """The row whose key is the name, or the longest run of its words: sub-01 for sub-01_ses-2."""
    words = list(re.finditer(r"[^\W_]+", name))[:20]
    runs = [name[first.start() : last.end()] for i, first in enumerate(words) for last in words[i:]]
    return next(
        (rows[run] for run in sorted([name, *runs], key=len, reverse=True) if run in rows), -1
    )


def read_attributes(
    source: Any, names: Array, options: Reading, notes: list[str]
) -> dict[str, Array]:
    """Each further column's text, by network. The key is the column `network`, or the first."""
    table = read_table(source, Reading(encoding=options.encoding), "networks")
    if not len(table):
        raise InputError(f"{table.where} is empty. It needs a header, and a row for each network.")
    layout = lay_out(table, 0, ["network"], Reading())
    key = layout.roles.get("network", 0)
    keys = mask(layout.body.columns([key])).tolist()
    if len(set(keys)) < len(keys):
        notes.append(f"{table.where} was not used, since its first column has a name twice.")
        return {}
    number = {cell: i for i, cell in enumerate(keys)}
    rows = [_row_of(name, number) for name in names]
    notes.append(
        f"{table.where} describes {counted(sum(row >= 0 for row in rows), 'network')} of "
        f"{len(names):,}."
    )
    columns = {
        name: [*mask(layout.body.columns([j])), ""]
        for j, name in enumerate(layout.header)
        if name and j != key
    }
    return (
        {name: texts(cells[row] for row in rows) for name, cells in columns.items()}
        if max(rows) >= 0
        else {}
    )
