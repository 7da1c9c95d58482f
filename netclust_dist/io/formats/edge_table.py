"""Edge tables, with a header or without."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw, split, texts, with_sides
from netclust_dist.io.tables.cells import NUMBER, SAMPLE, TEXT, Table, encode, matches
from netclust_dist.io.tables.headers import ENDS, Layout, plain
from netclust_dist.io.tables.time_columns import edge_times, with_clock
from netclust_dist.networks import Array

TIMES = r"t|time|timestamp|date|year"


def _weights(body: Table, column: int) -> Array:
    def refuse(i: int, problem: str) -> InputError:
        how = "Fix it, or give --ignore-weights (or --network-column, if it names networks)"
        return body.error(i, f"weight {problem}. {how}.")

    return body.numbers(body.names([column], ["weight"]), refuse)


def _refuse_floats(where: str, ends: Array, nodes: Array) -> None:
    """pandas writes whole numbers as 2.0 once their column has held a missing value."""
    text = pa.array(nodes, TEXT)
    if not (floats := matches(text, r"^-?\d+[.,]0+$")).any():
        return
    for one, other in (ends.T, ends.T[::-1]):
        if floats[one].all() and matches(text, r"^-?\d+$")[other].all():
            as_float, as_whole = (quoted(nodes[column[0]]) for column in (one, other))
            raise InputError(
                f"{where}: one column has names such as {as_float} and the other such as "
                f"{as_whole}, which would be different nodes. Remove the .0 from the names."
            )


def _parts(cell: str, separator: str) -> list[str]:
    inner = cell[1:-1] if cell[0] + cell[-1] in ("[]", "{}") else cell
    return [
        name
        for part in inner.split(separator)
        if (name := part.strip().strip("'\"" if inner != cell else ""))
    ]


def _separator(where: str, ends: Array, nodes: Array) -> str | None:
    """The character between several targets in one cell, if the parts are evidently nodes."""
    if not matches(pa.array(nodes, TEXT), r"[;|, ]|^\[").any():
        return None
    sources, targets = (dict.fromkeys(nodes[np.unique(end[: 100 * SAMPLE])]) for end in ends.T)
    if all(re.fullmatch(r"\[.*\]", name) for name in targets) and not any(
        n in targets for n in sources
    ):
        return ","
    for separator in ";|, ":
        lists = {name: cut for name in targets if len(cut := set(_parts(name, separator))) > 1}
        if not lists or any(separator in name for name in sources):
            continue
        parts = Counter(part for listed_names in lists.values() for part in listed_names)
        known = sum(part in sources or part in targets for part in parts)
        if known >= max(len(parts) if separator == " " else len(parts) / 2, 2):
            return separator
        # Compound names, such as a taxonomy's, all have as many parts.
        lengths = {len(lists.get(name, "1")) for name in targets}
        if (
            separator in ";|"
            and len(lengths) > 1
            and len(targets) > 2
            and (known or max(parts.values()) > 1)
        ):
            raise InputError(
                f"{where}: {quoted(next(iter(lists)))} may be one target or several. "
                f"Give --target-separator '{separator}', or --target-separator none."
            )
    return None


def _split_targets(ends: Array, nodes: Array, separator: str) -> tuple[Array, Array, Array]:
    """The ends and the nodes with a row for each single target, and the row that it came from."""
    lists = [_parts(name, separator) for name in nodes]
    rows = np.repeat(np.arange(len(ends)), [len(lists[target]) for target in ends[:, 1]])
    names = [
        name for source, target in ends for part in lists[target] for name in (nodes[source], part)
    ]
    codes, nodes = encode(pa.array(names, TEXT))
    return codes.reshape(-1, 2), nodes, rows


def _unused_numbers(layout: Layout) -> list[str]:
    """The columns of numbers that have no role, with the likeliest weights first."""
    unused = [j for j in range(len(layout.header)) if j not in layout.roles.values()]
    numeric = [
        j
        for j in unused
        if len(layout.body) and matches(layout.body[:SAMPLE].columns([j]), NUMBER).mean() > 0.5
    ]
    names = [
        layout.header[j] or str(j + 1)
        for j in numeric
        if layout.header[j] or not any(layout.header)
    ]
    return sorted(names, key=lambda name: bool(re.fullmatch(TIMES, plain(name))))


def _columns_about_networks(
    layout: Layout, network: Array, names: list[str]
) -> dict[str, dict[str, str]]:
    """The columns without a role that have one value in each network, such as its year."""
    first_rows = np.zeros(len(names), int)
    first_rows[network[::-1]] = np.arange(len(network))[::-1]
    found = {}
    for j in layout.others if len(network) else ():
        codes, cells = encode(layout.body.columns([j]))
        if (codes == codes[first_rows][network]).all():
            found[layout.header[j]] = dict(zip(names, cells[codes[first_rows]], strict=True))
    return found


def _note_unused_columns(layout: Layout, options: Reading) -> None:
    if not (names := [layout.header[j] for j in layout.others]):
        return
    advice = "If one holds the networks or weights, give --network-column or --weight-column."
    if options.window:
        advice = "If one holds the weights, give --weight-column."
    elif any(re.fullmatch(TIMES, plain(name)) for name in names):
        advice += " To cut the edges into networks by their times, give --window."
    layout.body.notes.append(f"Columns not used for the edges: {listed(names)}. {advice}")


def read(layout: Layout, name: str, options: Reading) -> list[Raw]:
    """`name` is the network's if no column gives one."""
    layout = with_clock(layout)
    body = layout.body
    roles = layout.roles
    rows: slice | Array = slice(None)  # each pair's row of the table
    _note_unused_columns(layout, options)
    codes, nodes = encode(body.names([roles[end] for end in ENDS], ENDS))
    ends = codes.reshape(-1, 2)
    if not options.bipartite:
        _refuse_floats(body.where, ends, nodes)
    separator = options.target_separator or _separator(body.where, ends, nodes)
    if separator and separator != "none":
        ends, nodes, rows = _split_targets(ends, nodes, separator)
        body.notes.append(
            f"{body.where}: a cell with {quoted(separator)} was read as several targets."
        )
    if layout.nodes is not None and all(
        str(int(node)) == node for node in nodes if node.isdecimal()
    ):
        nodes = texts(dict.fromkeys([*nodes, *map(str, layout.nodes)]))
    raw = Raw(body.where, [name], np.zeros(len(nodes), np.int32), nodes, ends, notes=body.notes)
    raw.unused_numbers = _unused_numbers(layout)
    if "weight" in roles and not options.ignore_weights:
        raw.weights = _weights(body, roles["weight"])[rows]
    network = np.zeros(len(body), np.int32)
    if "time" in roles and len(body):
        if "network" in roles:
            raise InputError(
                f"{body.where} has a column of networks already. Remove it, or leave out --window."
            )
        times = edge_times(layout, options)
        raw.times = times._replace(values=times.values[rows])
    elif "network" in roles:
        network, names = encode(body.names([roles["network"]], ["network"]))
        raw = split(raw, network[rows], list(names))
    if raw.times is None:
        raw.attributes = _columns_about_networks(layout, network, list(raw.names))
    return [with_sides(raw) if options.bipartite else raw]
