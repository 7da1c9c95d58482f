"""When each edge of a table starts, and when it ends."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import SAMPLE, Text, matches
from netclust_dist.io.tables.headers import Layout, plain
from netclust_dist.times import Times, read_times

ENDING = (
    r"(t|time|date|year)?(end(ed|s)?|stop|until|till|finish|terminus|offset)(at|time|date|year)?"
    r"|validto|dateto|todate"
)
NO_END = r"(?i)^(|na|n/a|nan|nat|null|none|inf|infinity)$"
# As databases write that there is no end: the last day of 9999, or of a year such as 2999.
NEVER = r"^([2-9]999(1231|[-/.]\d\d[-/.]\d\d)|\d\d[-/.]\d\d[-/.][2-9]999)([ T].*)?$"
MIDNIGHT = r"[ T]00:00(:00(\.0+)?)?$"


def _column_like(layout: Layout, name: str, cells: str) -> int | None:
    """The column of times, or else an unused one of this name, if it has such cells."""
    named = [j for j in layout.others if re.fullmatch(name, plain(layout.header[j]))]
    for j in (layout.roles["time"], *named):
        if matches(layout.body[:SAMPLE].columns([j]), cells).mean() > 0.5:
            return j
    return None


def with_clock(layout: Layout) -> Layout:
    """Where the date and the time of day have a column each, the second gets the role "clock"."""
    if "time" not in layout.roles or "end" in layout.roles or not len(layout.body):
        return layout
    day = rf"^(\d{{8}}|\d+[-/. ]\w+[-/. ]\d+)($|{MIDNIGHT})"
    date = _column_like(layout, r"(start)?(date|day)", day)
    clock = _column_like(layout, r"(start)?time(ofday)?|clock|hour", r"^\d\d?:\d\d")
    if date is None or clock is None or layout.roles["time"] not in (date, clock):
        return layout
    return layout._replace(roles=layout.roles | {"time": date, "clock": clock})


def _joined(dates: Text, layout: Layout) -> Text:
    body = layout.body
    names = listed(layout.header[layout.roles[role]] for role in ("time", "clock"))
    body.notes.append(f"{body.where}: the columns {names} were joined into one time.")
    clocks = body.names([layout.roles["clock"]], ["time of day"])
    dates = pc.replace_substring_regex(dates, MIDNIGHT, "")
    return pc.binary_join_element_wise(dates, clocks, pa.scalar(" ", dates.type))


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
    if "clock" in layout.roles:
        text = _joined(text, layout)
    if body.decimal == "comma":
        text = pc.replace_substring_regex(text, r"(\d),(\d)", r"\1.\2")
    is_given = np.ones(len(text), bool)
    if "end" in layout.roles:
        is_given[1::2] = ~(matches(text, NO_END) | matches(text, NEVER))[1::2]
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
    values = np.full((len(body), len(columns)), np.nan)
    values[is_given.reshape(values.shape)] = times.values
    if (is_reversed := values[:, -1] < values[:, 0]).any():
        raise body.error(int(is_reversed.argmax()), "the edge ends before it starts. Fix it.")
    return times._replace(values=values)
