"""Where an edge table's rows begin, and which of its columns has which role."""

import re

import numpy as np

from netclust_dist.errors import counted, listed
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import NUMBER, Table, as_floats, mask, matches
from netclust_dist.io.tables.headers import (
    ENDS,
    Layout,
    by_option,
    edge_header,
    given,
    lay_out,
    plain,
    recurs,
)
from netclust_dist.io.tables.unnamed_columns import BY_WIDTH, NAME_THEM, guess_roles, is_muxviz
from netclust_dist.networks import Array

ROLES = (*ENDS, "network", "weight")
PARTICIPANT = r"(participant|subject|subj|sub)(id)?"


def _roles(options: Reading) -> tuple[str, ...]:
    if options.end_column:
        return (*ROLES, "time", "end")
    return (*ROLES, "time") if options.window else ROLES


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _has_unknown_header(table: Table) -> bool:
    """Refuses a first row that could as well be a header as an edge."""
    first = table.row(0)
    rest = table[1:1000]
    if not len(rest):
        return False
    for j, cell in enumerate(first[:5]):
        if not re.match(NUMBER, cell) and matches(rest.columns([j]), NUMBER).all():
            return j == len(first) - 1 > 1 or (
                not recurs(table, 0) and (len(rest) >= 10 or not any(map(str.isdecimal, first)))
            )
    shapes = set(map(_shape, rest.columns([0, 1]).to_pylist()))
    familiar = {_shape(cell) for cell in first[:2]} & shapes or re.match(NUMBER, first[-1])
    if familiar or len(rest) < 10 or recurs(table, 0):
        return False
    raise table.error(
        0, f"{listed(first)} may be a header or an edge. Give --header or --no-header."
    )


def _counted_nodes(table: Table, options: Reading) -> Array | None:
    """If the first row gives the numbers of nodes and edges: the nodes, as far as it tells them."""
    first = table.row(0)
    if (
        options.header is False
        or len(first) not in (2, 3)
        or not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in first)
    ):
        return None
    n = int(first[0])
    edges = int(first[-1])
    if edges != len(table) - 1 or edges < 3 or (len(first) == 3 and first[0] != first[1]):
        return None
    ends = as_floats(table[1:].columns([0, 1]))
    if np.isnan(ends).any() or (ends.max() > n and len(np.unique(ends)) != n):
        return None
    if (
        options.header is None
        and len(first) == table.widths[1] == 2
        and np.isin([n, edges], ends).all()
    ):
        raise table.error(
            0,
            "this may be an edge, or count the nodes and edges. Give --no-header, or --header to "
            "skip it.",
        )
    table.notes.append(
        f"{table.where}: skipped {table.unit} {table.lines[0]}, which counts the nodes and edges."
    )
    return np.arange(n if ends.max() <= n and (ends.min() == 0) != (ends.max() == n) else 0) + (
        ends.max() == n
    )


def _within_layers(table: Table) -> Layout:
    within = mask(table.columns([1])) == mask(table.columns([3]))
    left = f", without its {counted(int((~within).sum()), 'edge')} between layers" * (
        not within.all()
    )
    table.notes.append(f"{table.where} was read as node, layer, node, layer and weight{left}.")
    roles = {"source": 0, "network": 1, "target": 2} | (
        {"weight": 4} if table.widths[0] == 5 else {}
    )
    return Layout(table[within], [""] * int(table.widths[0]), roles)


def _without_header(table: Table, options: Reading) -> Layout:
    while len(table) > 1 and table.widths[0] == 1 and table.widths[:20].max() > 1:
        table.notes.append(f"{table.where}: skipped {listed(table.row(0))}, as a title.")
        table = table[1:]
    told = any(given(role, options) for role in ("source", "target", "network", "time"))
    if not told and re.fullmatch(PARTICIPANT, plain(table.row(0)[0])) and not recurs(table, 0):
        raise table.error(
            0,
            "this is a table of participants, and no network. Give it as --network-table. Or: "
            f"{NAME_THEM}.",
        )
    if (nodes := _counted_nodes(table, options)) is not None:
        table = table[1:]
    if nodes is None and (
        table.named or options.header or (options.header is None and _has_unknown_header(table))
    ):
        layout = lay_out(table, 0, _roles(options), options)
        if not options.header and not table.named and len(layout.header) == 2:
            table.notes.append(f"{table.where}: took {listed(layout.header)} as its header.")
        elif not options.header and len(layout.header) > 2 and not given("source", options):
            problem = f"no source and target among {listed(layout.header)}"
            raise table.error(
                0, f"{problem}. {NAME_THEM}, or for a two-mode matrix give --format matrix."
            )
    else:
        table.require_width(width := int(table.widths[0]))
        layout = Layout(table, [""] * width, {}, nodes)
    if told:
        roles = by_option(layout, _roles(options), options)
        free = [j for j in range(len(layout.header)) if j not in roles.values()]
        return layout._replace(
            roles=roles
            | dict(zip([role for role in ENDS if role not in roles], free, strict=False))
        )
    if (
        not len(layout.body)
        or layout.body.widths[0] != len(layout.header)
        or len(layout.header) < 2
    ):
        return layout._replace(
            roles={role: j for j, role in enumerate(BY_WIDTH.get(len(layout.header), ()))}
        )
    return (
        _within_layers(layout.body)
        if is_muxviz(layout.body)
        else layout._replace(roles=guess_roles(layout.body, options))
    )


def edge_layout(table: Table, options: Reading) -> Layout:
    if not len(table):
        return Layout(table, ["", ""], {"source": 0, "target": 1})
    if (row := edge_header(table, options)) is None:
        layout = _without_header(table, options)
    else:
        layout = lay_out(table, row, _roles(options), options)
    layout = layout._replace(roles=by_option(layout, _roles(options), options))
    if not set(ENDS) <= set(layout.roles):
        problem = f"neither an edge table nor a square matrix starts with {listed(table.row(0))}"
        raise table.error(0, f"{problem}. {NAME_THEM}, or give --delimiter.")
    return layout
