"""Edge tables, with a header or without."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, listed
from netclust_dist.networks.collection import Array
from netclust_dist.networks.headers import Layout, by_option, find_header, given, lay_out
from netclust_dist.networks.options import Reading
from netclust_dist.networks.raw import Raw
from netclust_dist.networks.table import NUMBER, Table, Text, mask, matches

ENDS = ("source", "target")
ROLES = (*ENDS, "network", "weight")
BY_WIDTH = {2: ENDS, 3: (*ENDS, "weight"), 4: ("network", *ENDS, "weight")}
NAME_THEM = "Name the columns with --source-column and --target-column"


def _recurs(table: Table, row: int) -> bool:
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
    return None if short and (numeric or above or _recurs(table, row)) else row


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _has_unknown_header(table: Table) -> bool:
    """Refuses a first row that could as well be a header as an edge."""
    first, rest = table.row(0), table[1:1000]
    if not len(rest):
        return False
    for j, cell in enumerate(first[:4]):
        if not re.match(NUMBER, cell) and matches(rest.columns([j]), NUMBER).all():
            return j == len(first) - 1 > 1 or (not _recurs(table, 0) and len(rest) >= 10)
    shapes = set(map(_shape, rest.columns([0, 1]).to_pylist()))
    familiar = {_shape(cell) for cell in first[:2]} & shapes or re.match(NUMBER, first[-1])
    if familiar or len(rest) < 10 or _recurs(table, 0):
        return False
    raise table.error(
        0, f"{listed(first)} may be a header or an edge. Give --header or --no-header."
    )


def _by_position(table: Table, options: Reading) -> Layout:
    while len(table) > 1 and table.widths[0] == 1 and table.widths[:20].max() > 1:
        table.notes.append(f"{table.where}: skipped {listed(table.row(0))}, as a title.")
        table = table[1:]
    named = table.named or options.header
    if named or (options.header is None and _has_unknown_header(table)):
        layout = lay_out(table, 0, ROLES, options)
        if not options.header and not table.named and len(layout.header) == 2:
            table.notes.append(f"{table.where}: took {listed(layout.header)} as its header.")
        elif not options.header and len(layout.header) > 2 and not given("source", options):
            raise table.error(
                0, f"no source and target among {listed(layout.header)}. {NAME_THEM}."
            )
    else:
        width = int(table.widths[0])
        dictionary = width > 2 and table.row(0)[2] in ("{}", "{'weight':")  # as NetworkX writes
        if dictionary:
            return _networkx(table)
        table.require_width(width)
        layout = Layout(table, [""] * width, {})
    if given("source", options) or given("target", options) or given("network", options):
        roles = by_option(layout, ROLES, options)
        free = [j for j in range(len(layout.header)) if j not in roles.values()]
        missing = [role for role in ENDS if role not in roles]
        return layout._replace(roles=roles | dict(zip(missing, free, strict=False)))
    roles = {role: j for j, role in enumerate(BY_WIDTH.get(len(layout.header), ()))}
    if len(roles) > 2:
        order = ", ".join(roles)
        table.notes.append(f"Columns without usual names were read as {order}.")
    return layout._replace(roles=roles)


def _networkx(table: Table) -> Layout:
    table.require_width(4)
    weighted = {"weight": 3} if (table.widths == 4).any() else {}
    bare = replace(table, cells=pc.utf8_rtrim(table.cells, "}"))
    return Layout(bare, [""] * 4, {"source": 0, "target": 1} | weighted)


def encode(text: Text) -> tuple[Array, Array]:
    """Each cell's number, and the values, in order of first appearance."""
    coded = pc.dictionary_encode(text)
    return mask(coded.indices), mask(coded.dictionary)


def read_edges(table: Table, name: str, options: Reading) -> Raw:
    """`name` is the network's if no column gives one."""
    if not len(table):
        layout = Layout(table, ["", ""], {"source": 0, "target": 1})
    elif (row := edge_header(table, options)) is not None:
        layout = lay_out(table, row, ROLES, options)
    else:
        layout = _by_position(table, options)
    layout = layout._replace(
        roles=by_option(layout, ROLES, options) if len(table) else layout.roles
    )
    body, roles = layout.body, layout.roles
    if not set(ENDS) <= set(roles):
        raise table.error(
            0,
            f"neither an edge table nor a square matrix starts with {listed(table.row(0))}. "
            f"{NAME_THEM}, or give --delimiter.",
        )
    if layout.others:
        table.notes.append(
            f"Columns not used: {listed(layout.header[j] for j in layout.others)}. "
            "If one holds the networks or weights, give --network-column or --weight-column."
        )
    weights = _weights(body, roles["weight"]) if "weight" in roles else None
    ends, nodes = encode(body.names([roles[end] for end in ENDS], ENDS))
    names, owner = [name], np.zeros(len(nodes), np.int32)
    if "network" in roles:
        network, found = encode(body.names([roles["network"]], ["network"]))
        keys = np.repeat(network.astype(np.int64) * len(nodes), 2)
        keys += ends
        ends, keys = encode(pa.array(keys))
        owner, place = np.divmod(keys, max(len(nodes), 1))
        names, nodes = list(found), nodes[place]
    return Raw(table.where, names, owner, nodes, ends.reshape(-1, 2), weights, notes=table.notes)


def _weights(body: Table, column: int) -> Array:
    def refuse(i: int, problem: str) -> InputError:
        how = "Fix it, or leave the weight column out"
        return body.error(i, f"weight {problem}. {how} (--network-column, if it names networks).")

    return body.numbers(body.names([column], ["weight"]), refuse)
