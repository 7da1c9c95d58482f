"""When each edge of a table starts, and when it ends."""

import re

import numpy as np
import pyarrow.compute as pc

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import mask
from netclust_dist.io.tables.headers import Layout, plain
from netclust_dist.times import Times, read_times

ENDING = (
    r"(t|time|date|year)?(end(ed|s)?|stop|until|till|finish|terminus|offset)(at|time|date|year)?"
    r"|validto|dateto|todate"
)
NO_END = r"(?i)^(|na|n/a|nan|nat|null|none|inf|infinity)$"


def _unused_end(layout: Layout) -> list[str]:
    """A note, if a column that has no role looks like the edges' ends or their durations."""
    only_start = f"{layout.body.where}: each edge is only in the window of its start."
    for name in (layout.header[j] for j in layout.others):
        if re.fullmatch(ENDING, plain(name)):
            return [f"{only_start} If edges last, give --end-column {quoted(name)}."]
        if plain(name).startswith("duration"):
            return [f"{only_start} If it lasts, add a column of ends, and give --end-column."]
    return []


def edge_times(layout: Layout, options: Reading) -> Times:
    """A row for each edge: its time, and with an end column its end, or NaN if it has none."""
    body = layout.body
    body.names([layout.roles["time"]], ["time"])
    columns = [layout.roles[role] for role in ("time", "end") if role in layout.roles]
    text = body.columns(columns)
    if body.decimal == "comma":
        text = pc.replace_substring_regex(text, r"(\d),(\d)", r"\1.\2")
    is_given = np.ones(len(text), bool)
    if "end" in layout.roles:
        is_given[1::2] = ~mask(pc.match_substring_regex(text, NO_END))[1::2]
        text = text.filter(is_given)
    else:
        body.notes.extend(_unused_end(layout))

    def refuse(cell: int, problem: str) -> InputError:
        row, column = divmod(int(np.flatnonzero(is_given)[cell]), len(columns))
        option = "--end-column" if column else "--time-column"
        return body.error(row, f"{problem} If the times are in another column, give {option}.")

    times = read_times(text, refuse, digits_may_be_dates=not options.time_unit)
    if times.assumed:
        body.notes.append(f"{body.where}: {times.assumed}.")
    values = np.full(len(is_given), np.nan)
    values[is_given] = times.values
    values = values.reshape(-1, len(columns))
    if (is_reversed := values[:, -1] < values[:, 0]).any():
        raise body.error(int(is_reversed.argmax()), "the edge ends before it starts. Fix it.")
    return times._replace(values=values)
