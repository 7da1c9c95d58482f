"""KONECT's out.* files: a line with the kind, then from, to, and perhaps a weight and a time."""

import re
from dataclasses import replace

from netclust_dist.io.files import File
from netclust_dist.io.formats import edge_table
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw
from netclust_dist.io.tables.cells import matches
from netclust_dist.io.tables.headers import Layout, by_option, given
from netclust_dist.io.tables.loading import read_table

COLUMNS = ("source", "target", "weight", "time")


def read(file: File, options: Reading) -> list[Raw]:
    """The two sides of a `bip` network are numbered apart, each from 1."""
    table = read_table(file, options)
    table = table[~matches(table.columns([0]), "^%")]
    table.require_width(len(COLUMNS))
    header = list(COLUMNS[: max(table.widths.min(initial=4), 2) if len(table) else 2])
    layout = Layout(table, header, {role: j for j, role in enumerate(header[:3])})
    if options.window and "time" in header:
        layout.roles["time"] = header.index("time")
    roles = ("network", "weight", "time", "end")
    named = {role: header.index(name) for role in roles if (name := given(role, options)) in header}
    layout = layout._replace(roles=by_option(layout, roles, options) | named)
    two_mode = options.bipartite or bool(re.match(r"%\s*bip\b", file.head, re.IGNORECASE))
    return edge_table.read(layout, file.name, replace(options, bipartite=two_mode, directed=False))
