"""Which row of a table names the columns, and which column has which role."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import NUMBER, Table, mask, matches
from netclust_dist.networks import Array

TITLE_ROWS = 20
ENDS = ("source", "target")
ALIASES = {
    "network": "network layer graph networkid layerid graphid networkname net",
    "source": "source from src sourcenode sourceid fromnode fromnodeid node1 nodea sender v1 u i",
    "target": "target to dst dest destination targetnode targetid tonode tonodeid node2 nodeb "
    "receiver v2 v j",
    "weight": "weight weights edgeweight value strength w",
    "node": "node nodeid nodename vertex id name",
    "time": "time t timestamp datetime date start starttime startdate onset year",
    "end": "",  # only by --end-column
    "side": "side",
    "sample": "sample",
    "label": "label cluster community class group truth",
}


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def given(role: str, options: Reading) -> str | None:
    return getattr(options, f"{role}_column", None)


def spellings(role: str, options: Reading) -> list[str]:
    """The names that a role's column may have, the likeliest first."""
    wanted = given(role, options)
    return ([plain(wanted)] if wanted and plain(wanted) else []) + ALIASES[role].split()


class Layout(NamedTuple):
    body: Table
    header: list[str]
    roles: dict[str, int]
    nodes: Array | None = None  # their numbers, where a first row counts them

    @property
    def others(self) -> list[int]:
        """The named columns that have no role."""
        return [j for j, name in enumerate(self.header) if name and j not in self.roles.values()]


def _roles(header: list[str], roles: Sequence[str], options: Reading) -> dict[str, int]:
    names = [plain(name) for name in header]
    found = dict[str, int]()
    for role in sorted(roles, key=lambda role: not given(role, options)):
        free = [s for s in spellings(role, options) if s in names]
        free = [s for s in free if names.index(s) not in found.values()]
        if free:
            found[role] = names.index(free[0])
    return found


def find_header(table: Table, required: Sequence[str], options: Reading) -> int | None:
    """The first row that names all the required roles."""
    for i in range(min(len(table), 1 if table.named else TITLE_ROWS)):
        if len(_roles(table.row(i), required, options)) == len(required):
            return i
    return None


def recurs(table: Table, row: int) -> bool:
    """Whether a name in a row's first two cells comes again below it."""
    names = pa.array(table.row(row)[:2], table.cells.type)
    return bool(pc.any(pc.is_in(table[row + 1 :].columns([0, 1]), names)).as_py())


def edge_header(table: Table, options: Reading) -> int | None:
    """The row that names source and target. One such as `u v` or `v1 v2` may be an edge."""
    row = None if options.header is False else find_header(table, ENDS, options)
    if row is None or table.named or options.header:
        return row
    cells = table.row(row)
    short = all(re.fullmatch(r"[a-z]|v\d|node.", cell.lower()) for cell in cells[:2])
    numeric = any(re.match(NUMBER, cell) for cell in cells[2:])
    above = bool((table.widths[:row] == len(cells)).any())
    return None if short and (numeric or above or recurs(table, row)) else row


def commented_header(table: Table, options: Reading) -> list[str] | None:
    """The last comment above a table that names as many columns as it has, ends among them."""
    if not len(table) or options.header is False or edge_header(table, options) is not None:
        return None
    for comment in reversed(table.comments):
        cells = [cell for cell in (comment[0].lstrip("#% \t"), *comment[1:]) if cell]
        words = re.split(r"[\s,;]+", re.sub(r"^\w+:\s*", "", " ".join(cells)))
        for header in (cells, words):
            if len(header) == table.widths[0] and len(_roles(header, ENDS, options)) == len(ENDS):
                return header
    return None


def lay_out(table: Table, row: int, roles: Sequence[str], options: Reading) -> Layout:
    """The table below its header. R leaves the row names out of the header."""
    header = table.row(row)
    body = table[row + 1 :]
    if row:
        table.notes.append(f"{table.where}: skipped {counted(row, 'row')} above the header.")
    if len(body) > 1 and (body.widths == len(header) + 1).mean() > 0.5:
        first = body.columns([0])
        counts = matches(first, r"^\d+$").all() or "node" in roles
        if counts and len(pc.unique(first)) == len(body):
            table.notes.append(f"{table.where}: the first column has no name, as R's row names.")
            header = ["", *header]
    body.require_width(len(header))
    found = _roles(header, roles, options)
    names = [plain(name) for name in header]
    for j in found.values():
        if names.count(names[j]) > 1:
            raise table.error(row, f"two columns are named {quoted(header[j])}. Rename one.")
    return Layout(_without_repeats(body, header), header, found)


def _without_repeats(body: Table, header: list[str]) -> Table:
    """Files that were joined end to end have their header several times.

    A header of numbers, such as pandas' default, is never looked for: it is a likely edge.
    """
    if len(header) < 2 or all(re.match(NUMBER, name) for name in header):
        return body
    rows = np.arange(len(body))
    for j, name in enumerate(header):
        rows = rows[mask(pc.equal(body[rows].columns([j]), name))] if len(rows) else rows
    if not len(rows):
        return body
    body.notes.append(f"{body.where}: skipped {counted(len(rows), 'row')} equal to the header.")
    return body[np.delete(np.arange(len(body)), rows)]


def by_option(layout: Layout, roles: Sequence[str], options: Reading) -> dict[str, int]:
    """The roles, after the columns that the user gave by number. One given by name must exist."""
    found = dict(layout.roles)
    names = [plain(name) for name in layout.header]
    for role in roles:
        wanted = given(role, options)
        if wanted is None or (plain(wanted) and plain(wanted) in names):
            continue
        if not (wanted.isdecimal() and 0 < int(wanted) <= len(names)):
            raise InputError(
                f"{layout.body.where} has no column {quoted(wanted)}, which --{role}-column names. "
                f"Its columns: {listed(name or j + 1 for j, name in enumerate(layout.header))}."
            )
        found = {r: j for r, j in found.items() if j != int(wanted) - 1} | {role: int(wanted) - 1}
    return found
