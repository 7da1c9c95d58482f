"""Tables with a row for each node or network: `--nodes`, and known labels."""

from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import IN_DOUBT, Raw
from netclust_dist.io.tables.cells import Table, mask
from netclust_dist.io.tables.headers import Layout, by_option, find_header, lay_out
from netclust_dist.io.tables.loading import read_table
from netclust_dist.networks import Array


class NodeTable(NamedTuple):
    where: str
    networks: Array | None  # None if the rows hold for every network
    nodes: Array
    covariates: dict[str, Array]
    notes: list[str]
    side: Array | None = None


def _keys(body: Table, roles: dict[str, int]) -> dict[str, Array]:
    """The columns that say what a row is about. No two rows may be about the same."""
    keys = {
        role: mask(body.columns([j]) if role == "side" else body.names([j], [role]))
        for role, j in roles.items()
    }
    if "side" in keys and not (known := np.isin(keys["side"], ["0", "1", ""])).all():
        problem = f"the side {quoted(keys['side'][known.argmin()])} is not known"
        raise body.error(int(known.argmin()), f"{problem}. Put 0 for a source, and 1 for a target.")
    seen: dict[tuple[str, ...], int] = {}
    for i, key in enumerate(zip(*keys.values(), strict=True)):
        if seen.setdefault(key, i) != i:
            first = f"{body.unit} {body.lines[seen[key]]}"
            raise body.error(i, f"{listed(key)} is listed in {first} too. Remove one of them.")
    return keys


def _node_layout(table: Table, options: Reading, raw: Raw) -> Layout:
    if not len(table):
        raise InputError(f"{table.where} is empty. It needs a header, and a row for each node.")
    row = find_header(table, ["node"], options)
    if row is None and table.widths.max() == 1 and table.row(0)[0] in set(raw.nodes):
        return Layout(table, [""], {"node": 0})
    layout = lay_out(
        table, row or 0, ["node", "network", *["side"] * (raw.side is not None)], options
    )
    roles = layout.roles | by_option(layout, ["node"], options)
    if "node" not in roles and layout.header[0]:
        raise table.error(
            0, f"no column of nodes among {listed(layout.header)}. Name it with --node-column."
        )
    return layout._replace(roles={"node": 0} | roles)


def read_node_table(source: Any, options: Reading, raw: Raw) -> NodeTable:
    """`raw` has the edges, by whose names a bare list of nodes shows."""
    table = read_table(source, options, "nodes")
    within_limit(table.where, len(table), "nodes")
    layout = _node_layout(table, options, raw)
    keys = _keys(layout.body, layout.roles)
    covariates = {}
    for j in layout.others:
        if (name := layout.header[j]) in covariates:
            raise InputError(f"{table.where}: two columns are named {quoted(name)}. Rename one.")
        covariates[name] = layout.body.column_text(j, name)
    side = (
        np.array([int(cell or IN_DOUBT) for cell in keys["side"]], int) if "side" in keys else None
    )
    return NodeTable(table.where, keys.get("network"), keys["node"], covariates, table.notes, side)


def read_labels(source: Any, of: str, options: Reading, two_mode: bool = False) -> dict[str, Array]:
    """The columns `label` and `of`, which is "network" or "node", and any `network` or `side`."""
    table = read_table(source, options, "truth")
    if (row := find_header(table, [of], options)) is not None:
        layout = lay_out(
            table, row, [*dict.fromkeys([of, "network"]), "label", *["side"] * two_mode], options
        )
        column = [layout.roles.pop("label")] if "label" in layout.roles else layout.others
        if len(column) == 1:
            found = _keys(layout.body, layout.roles) | {"label": mask(layout.body.columns(column))}
            return {name: cells[found["label"] != ""] for name, cells in found.items()}
    raise InputError(f"{table.where} needs a header with the columns {of} and label.")


def read_samples(source: Any) -> list[list[str]]:
    """The networks of each sample, from a table `sample,network`."""
    table = read_table(source, Reading(), "samples")
    options = Reading()
    if (row := find_header(table, ["sample", "network"], options)) is None or row == len(table) - 1:
        raise InputError(f"{table.where} needs the columns sample and network, and some rows.")
    layout = lay_out(table, row, ["sample", "network"], options)
    keys = _keys(layout.body, layout.roles)
    samples = dict[str, list[str]]()
    for sample, network in zip(keys["sample"], keys["network"], strict=True):
        samples.setdefault(sample, []).append(network)
    return list(samples.values())
