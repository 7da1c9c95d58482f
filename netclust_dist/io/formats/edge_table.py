"""Edge tables, with a header or without."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw, texts, with_sides
from netclust_dist.io.tables.cells import NUMBER, SAMPLE, TEXT, Table, encode, matches
from netclust_dist.io.tables.edge_layout import edge_layout
from netclust_dist.io.tables.headers import ENDS, Layout, plain
from netclust_dist.io.windows import windows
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
    """What parts several targets in one cell, if the parts are evidently nodes."""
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
    """The same with a row for each target, and the row that it came from."""
    lists = [_parts(name, separator) for name in nodes]
    rows = np.repeat(np.arange(len(ends)), [len(lists[target]) for target in ends[:, 1]])
    names = [
        name for source, target in ends for part in lists[target] for name in (nodes[source], part)
    ]
    codes, nodes = encode(pa.array(names, TEXT))
    return codes.reshape(-1, 2), nodes, rows


def _unused_numbers(layout: Layout) -> list[str]:
    """The likeliest weights first."""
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


def _networks(layout: Layout, options: Reading) -> tuple[Array, Sequence[str]]:
    """Each row's, and their names."""
    body, roles = layout.body, layout.roles
    if not options.window:
        network, names = encode(body.names([roles["network"]], ["network"]))
        return network, list(names)
    if "time" not in roles or not len(body):
        raise InputError(
            f"{body.where} has no times for --window. Name their column with --time-column."
        )
    if "network" in roles:
        raise InputError(
            f"{body.where} has a column of networks already. Remove it, or leave out --window."
        )
    return windows(body, roles["time"], options.window)


def from_columns(layout: Layout, name: str, options: Reading) -> Raw:
    """`name` is the network's if no column gives one."""
    body = layout.body
    roles = layout.roles
    rows = slice(None)
    if layout.others:
        body.notes.append(
            f"Columns not used: {listed(layout.header[j] for j in layout.others)}. "
            "If one holds the networks or weights, give --network-column or --weight-column."
        )
    weights = (
        _weights(body, roles["weight"])
        if "weight" in roles and not options.ignore_weights
        else None
    )
    codes, nodes = encode(body.names([roles[end] for end in ENDS], ENDS))
    ends = codes.reshape(-1, 2)
    if not options.bipartite:
        _refuse_floats(body.where, ends, nodes)
    if (separator := options.target_separator or _separator(body.where, ends, nodes)) not in (
        None,
        "none",
    ):
        ends, nodes, rows = _split_targets(ends, nodes, str(separator))  # type: ignore[assignment]
        body.notes.append(
            f"{body.where}: a cell with {quoted(separator)} was read as several targets."
        )
    if layout.nodes is not None and all(
        str(int(node)) == node for node in nodes if node.isdecimal()
    ):
        nodes = texts(dict.fromkeys([*nodes, *map(str, layout.nodes)]))
    names = [name]
    owner = np.zeros(len(nodes), np.int32)
    if "network" in roles or options.window:
        network, found = _networks(layout, options)
        keys = np.repeat(network[rows].astype(np.int64) * len(nodes), 2)
        keys += ends.ravel()
        codes, keys = encode(pa.array(keys))
        owner, place = np.divmod(keys, max(len(nodes), 1))
        names = list(found)
        nodes = nodes[place]
        ends = codes.reshape(-1, 2)
    raw = Raw(
        body.where,
        names,
        owner,
        nodes,
        ends,
        None if weights is None else weights[rows],
        notes=body.notes,
    )
    raw = replace(raw, unused_numbers=_unused_numbers(layout))
    return with_sides(raw) if options.bipartite else raw


def read(table: Table, name: str, options: Reading) -> list[Raw]:
    return [from_columns(edge_layout(table, options), name, options)]
