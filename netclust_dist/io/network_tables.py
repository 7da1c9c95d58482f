"""A table about the networks, such as a study's participants: its columns, by network."""

from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import InputError, as_written, counted, listed, quoted
from netclust_dist.io.matching import Cells, Match, NoMatchError, match
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import texts
from netclust_dist.io.tables.cells import Table, mask
from netclust_dist.io.tables.headers import TITLE_ROWS, lay_out, plain
from netclust_dist.io.tables.loading import read_table
from netclust_dist.networks import MISSING, Array, Networks

NOT_USED = "was not used, because"  # in the note on a table that was found, and does not fit


class NetworkTable(NamedTuple):
    attributes: dict[str, Array]  # each column's text by network; all "" where one has no row
    keys: list[str]  # the columns that chose the rows, the id first
    notes: list[str]


def _header_row(table: Table) -> int:
    """Below any titles, which are narrower than the table. R's header lacks the first cell."""
    usual = np.bincount(table.widths).argmax()
    is_wide = table.widths[:TITLE_ROWS] >= max(usual - 1, min(usual, 2))
    return 0 if table.named else int(is_wide.argmax())


def _columns(table: Table) -> tuple[dict[str, list[str]], dict[str, list[str]], Array]:
    """Each column as it is written, and with decimal commas made points; and the rows' lines."""
    if len(table) < 2:
        raise InputError(f"{table.where} is empty. It needs a header, and a row for each network.")
    body, header, *_ = lay_out(table, _header_row(table), ["node"], Reading())
    header = [header[0] or "row name", *header[1:]]
    for name, times in Counter(filter(None, header)).most_common(1):
        if times > 1:
            raise InputError(f"{table.where}: two columns are named {quoted(name)}. Rename one.")
    written = {}
    values = {}
    for j, name in enumerate(header):
        if name:
            written[name] = values[name] = mask(body.columns([j])).tolist()
            with suppress(InputError):  # It is refused only if it is used.
                values[name] = body.column_text(j, name).tolist()
    return written, values, body.lines


def _key_columns(wanted: str | None, columns: Cells, where: str) -> list[str]:
    by_plain_name = {plain(name): name for name in columns} | {name: name for name in columns}
    keys = []
    for name in [] if not wanted else [wanted] if wanted in columns else wanted.split(","):
        if not (key := by_plain_name.get(name) or by_plain_name.get(plain(name))):
            raise InputError(
                f"{where} has no column {quoted(name)}, which --network-key names. "
                f"Its columns: {listed(columns, 20)}."
            )
        keys.append(key)
    return keys


def _notes(where: str, names: Array, found: Match, cells: Cells) -> list[str]:
    rows = np.array(found.rows)
    described = counted(int((rows >= 0).sum()), "network")
    notes = [f"{where} describes {described} of {len(names):,}. {found.how}."]
    if (rows < 0).any():
        notes.append(f"{where} has no row for these networks: {listed(names[rows < 0], 20)}.")
    ids = list(map(" ".join, zip(*(cells[key] for key in found.keys), strict=True)))
    if unused := sorted(set(range(len(ids))) - set(found.rows)):
        notes.append(
            f"{where}: these rows match no network: {listed((ids[i] for i in unused), 20)}."
        )
    return notes


def read_network_table(
    source: Any, networks: Networks, options: Reading, *, is_optional: bool = False
) -> NetworkTable:
    """An optional table, such as one that lay in a folder, gets a note if it cannot be matched."""
    table = read_table(
        source, Reading(encoding=options.encoding, decimal=options.decimal), "networks"
    )
    written, values, lines = _columns(table)
    keys = _key_columns(options.network_key, written, table.where)
    rows = list(zip(*written.values(), strict=True))
    kept = list(range(len(rows)))
    if networks.has_network_names:  # A row that is there twice, whole, leaves no doubt.
        kept = list({row: i for i, row in enumerate(rows)}.values())
    cells = {
        name: ["" if column[i] in MISSING else column[i] for i in kept]
        for name, column in written.items()
    }
    places = [f"{table.unit} {line}" for line in lines[kept]]
    try:
        found = match(
            networks.names.tolist(),
            cells,
            keys,
            are_named=networks.has_network_names,
            places=places,
        )
    except NoMatchError as error:
        if is_optional and not keys:
            return NetworkTable({}, [], [f"{table.where} {NOT_USED} {as_written(error)}"])
        raise InputError(f"{table.where} does not fit the networks: {as_written(error)}") from None
    attributes = {
        name: texts(column[kept[row]] if row >= 0 else "" for row in found.rows)
        for name, column in (values | {key: written[key] for key in found.keys}).items()
    }
    notes = [*table.notes, *_notes(table.where, networks.names, found, cells)]
    return NetworkTable(attributes, found.keys, notes)
