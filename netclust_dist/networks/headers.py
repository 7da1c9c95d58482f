"""Which row of a table names the columns, and which column has which role."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks.options import Reading
from netclust_dist.networks.table import Table, mask, matches

TITLE_ROWS = 20
ALIASES = {
    "network": "network layer graph networkid layerid graphid networkname net",
    "source": "source from src sourcenode sourceid fromnode fromnodeid node1 nodea sender v1 u i",
    "target": "target to dst dest destination targetnode targetid tonode tonodeid node2 nodeb "
    "receiver v2 v j",
    "weight": "weight weights edgeweight value strength w",
    "node": "node nodeid nodename vertex id name",
    "sample": "sample",
    "label": "label cluster community class group truth",
}


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def given(role: str, options: Reading) -> str | None:
    return getattr(options, f"{role}_column", None)


def spellings(role: str, options: Reading) -> list[str]:
    """The names that a role's column may have, the likeliest first."""
    own = given(role, options)
    return ([plain(own)] if own and plain(own) else []) + ALIASES[role].split()


class Layout(NamedTuple):
    body: Table
    header: list[str]
    roles: dict[str, int]

    @property
    def others(self) -> list[int]:
        """The named columns that have no role."""
        return [j for j, name in enumerate(self.header) if name and j not in self.roles.values()]


def _roles(header: list[str], roles: Sequence[str], options: Reading) -> dict[str, int]:
    names, found = [plain(name) for name in header], dict[str, int]()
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


def lay_out(table: Table, row: int, roles: Sequence[str], options: Reading) -> Layout:
    """The table below its header. R leaves the row names out of the header."""
    header, body = table.row(row), table[row + 1 :]
    if row:
        table.notes.append(f"{table.where}: skipped {counted(row, 'row')} above the header.")
    if len(body) > 1 and (body.widths == len(header) + 1).mean() > 0.5:
        first = body.columns([0])
        counts = matches(first, r"^\d+$").all() or "node" in roles
        if counts and len(pc.unique(first)) == len(body):
            table.notes.append(f"{table.where}: the first column has no name, as R's row names.")
            header = ["", *header]
    body.require_width(len(header))
    found, names = _roles(header, roles, options), [plain(name) for name in header]
    for j in found.values():
        if names.count(names[j]) > 1:
            raise table.error(row, f"two columns are named {quoted(header[j])}. Rename one.")
    return Layout(_without_repeats(body, header), header, found)


def _without_repeats(body: Table, header: list[str]) -> Table:
    """Files that were joined end to end have their header several times."""
    rows = np.arange(len(body) if len(header) > 1 else 0)
    for j, name in enumerate(header):
        rows = rows[mask(pc.equal(body[rows].columns([j]), name))] if len(rows) else rows
    return body[np.delete(np.arange(len(body)), rows)] if len(rows) else body


def by_option(layout: Layout, roles: Sequence[str], options: Reading) -> dict[str, int]:
    """The roles, after the columns that the user gave by number. One given by name must exist."""
    found, names = dict(layout.roles), [plain(name) for name in layout.header]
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
