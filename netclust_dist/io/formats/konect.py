"""KONECT's out.* files: a line with the kind, then from, to, and perhaps a weight and a time."""

import re
from dataclasses import replace

from netclust_dist.io.files import File
from netclust_dist.io.formats.edge_table import from_columns
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw
from netclust_dist.io.tables.cells import matches
from netclust_dist.io.tables.headers import Layout, by_option
from netclust_dist.io.tables.loading import read_table

COLUMNS = ("source", "target", "weight", "time")


def read(file: File, options: Reading) -> list[Raw]:
    """The two sides of a `bip` network are numbered apart, each from 1."""
    table = read_table(file, options)
    table = table[~matches(table.columns([0]), "^%")]
    table.require_width(len(COLUMNS))
    header = list(COLUMNS[: max(table.widths.min(initial=4), 2) if len(table) else 2])
    layout = Layout(table, header, {role: j for j, role in enumerate(header[:3])})
    if options.network_column or options.weight_column:
        named = {
            role: header.index(name)
            for role in ("network", "weight")
            if (name := getattr(options, f"{role}_column")) in header
        }
        layout = layout._replace(roles=by_option(layout, ("network", "weight"), options) | named)
    two_mode = options.bipartite or bool(re.match(r"%\s*bip\b", file.head, re.IGNORECASE))
    return [from_columns(layout, file.name, replace(options, bipartite=two_mode, directed=False))]
