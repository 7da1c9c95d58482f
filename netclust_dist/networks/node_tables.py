"""Tables with a row for each node or network: `--nodes`, and known labels."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.networks.collection import Array
from netclust_dist.networks.headers import Layout, by_option, find_header, lay_out
from netclust_dist.networks.options import Reading, within_limit
from netclust_dist.networks.table import NUMBER, Table, mask, matches
from netclust_dist.networks.tabular import read_table


class NodeTable(NamedTuple):
    where: str
    networks: Array | None  # None if the rows hold for every network
    nodes: Array
    covariates: dict[str, Array]
    notes: list[str]


def _keys(body: Table, roles: dict[str, int]) -> dict[str, Array]:
    """The columns that say what a row is about. No two rows may be about the same."""
    keys = {role: mask(body.names([j], [role])) for role, j in roles.items()}
    seen: dict[tuple[str, ...], int] = {}
    for i, key in enumerate(zip(*keys.values(), strict=True)):
        if seen.setdefault(key, i) != i:
            first = f"{body.unit} {body.lines[seen[key]]}"
            raise body.error(i, f"{listed(key)} is listed in {first} too. Remove one of them.")
    return keys


def _covariate(body: Table, column: int, name: str) -> Array:
    """Its text, with any decimal commas made points."""
    text = body.columns([column])
    cells, numeric = mask(text).copy(), matches(text, NUMBER)
    if numeric.sum() > len(numeric) / 2 and pc.any(pc.match_substring(text, ",")).as_py():
        rows = np.flatnonzero(numeric)

        def refuse(i: int, problem: str) -> InputError:
            return body.error(int(rows[i]), f"{quoted(name)}: {problem}. Write the column one way.")

        cells[rows] = [
            repr(float(x)).removesuffix(".0") for x in body.numbers(text.take(rows), refuse)
        ]
    return cells


def _node_layout(table: Table, options: Reading, known: set[str]) -> Layout:
    if not len(table):
        raise InputError(f"{table.where} is empty. It needs a header, and a row for each node.")
    row = find_header(table, ["node"], options)
    if row is None and table.widths.max() == 1 and table.row(0)[0] in known:
        return Layout(table, [""], {"node": 0})
    layout = lay_out(table, row or 0, ["node", "network"], options)
    roles = layout.roles | by_option(layout, ["node"], options)
    if "node" not in roles and layout.header[0]:
        raise table.error(
            0, f"no column of nodes among {listed(layout.header)}. Name it with --node-column."
        )
    return layout._replace(roles={"node": 0} | roles)


def read_node_table(source: Any, options: Reading, known: set[str]) -> NodeTable:
    """`known` has the names in the edges, by which a bare list of nodes shows."""
    table = read_table(source, options, "nodes")
    within_limit(table.where, len(table), "nodes")
    layout = _node_layout(table, options, known)
    keys, covariates = _keys(layout.body, layout.roles), {}
    for j in layout.others:
        if (name := layout.header[j]) in covariates:
            raise InputError(f"{table.where}: two columns are named {quoted(name)}. Rename one.")
        covariates[name] = _covariate(layout.body, j, name)
    return NodeTable(table.where, keys.get("network"), keys["node"], covariates, table.notes)


def read_labels(source: Any, of: str, options: Reading) -> dict[str, Array]:
    """The columns `label` and `of`, which is "network" or "node", and `network` if there is one."""
    table = read_table(source, options, "truth")
    if (row := find_header(table, [of], options)) is not None:
        layout = lay_out(table, row, [*dict.fromkeys([of, "network"]), "label"], options)
        column = [layout.roles.pop("label")] if "label" in layout.roles else layout.others
        if len(column) == 1:
            found = _keys(layout.body, layout.roles) | {"label": mask(layout.body.columns(column))}
            return {name: cells[found["label"] != ""] for name, cells in found.items()}
    raise InputError(f"{table.where} needs a header with the columns {of} and label.")


def read_samples(source: Any) -> list[list[str]]:
    """The networks of each sample, from a table `sample,network`."""
    table, options = read_table(source, Reading(), "samples"), Reading()
    if (row := find_header(table, ["sample", "network"], options)) is None or row == len(table) - 1:
        raise InputError(f"{table.where} needs the columns sample and network, and some rows.")
    layout = lay_out(table, row, ["sample", "network"], options)
    keys, samples = _keys(layout.body, layout.roles), dict[str, list[str]]()
    for sample, network in zip(keys["sample"], keys["network"], strict=True):
        samples.setdefault(sample, []).append(network)
    return list(samples.values())
