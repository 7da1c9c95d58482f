"""Cutting a log of timed edges into a network for each window."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.io.options import MONTHS, SECONDS, TIME_UNITS, Reading, window_length
from netclust_dist.io.raw import Raw, join, split
from netclust_dist.networks import Array
from netclust_dist.times import DAY, Times, are_years, first_days

# Seconds since 1970, from 1973 to the year 5138. Smaller numbers count from some other start.
UNIX_TIMES = 1e8, 1e11
# What lasting edges may add to a log. At these bounds, reading takes about 2 GB.
MOST_COPIES = 2 * 10**7
MOST_WINDOWS = 10**5
# A window at either end is partial under this share of its length, and of the usual rows.
MOSTLY = 0.8
DATED = r"\d{4}-\d\d-\d\d(T[\d:.]+)?"  # the name of a window of days or less
FAR_OFF = 100  # windows after the last start, if they are most of all
ROUNDING = 1e-9  # of a window. In floating point, 0.3 is less than three times 0.1.


class Grid(NamedTuple):
    """Windows of one length, numbered from an origin."""

    origin: float
    length: float
    unit: str | None = None  # NumPy's, to which dates name them. With "M" or "Y" they count months

    def positions(self, times: Array) -> Array:
        """The whole part of a position is the number of its window."""
        if self.unit in ("M", "Y"):
            months = (times // DAY).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
            times = months + 0.5 * (times > DAY * first_days(months))
        return (times - self.origin) / self.length

    def starts(self, numbers: Array) -> Array:
        """In the unit of the times."""
        starts = self.origin + numbers * self.length
        return DAY * first_days(starts.astype(np.int64)) if self.unit in ("M", "Y") else starts

    def names(self, numbers: Array) -> list[str]:
        """Each window is named by its start."""
        starts = self.starts(numbers)
        if self.unit is None:
            return [f"{start:.15g}" for start in starts]
        moments = np.rint(starts * 1000).astype(np.int64).astype("datetime64[ms]")
        return np.datetime_as_string(moments, self.unit).tolist()  # type: ignore[call-overload]


def _grid_of_dates(first: float, length: float, unit: str) -> Grid:
    """Months and years are counted from the first date's January, and others from its midnight."""
    if unit in MONTHS:
        year = np.datetime64(int(first // DAY), "D").astype("datetime64[Y]").astype(np.int64)
        return Grid(12 * year, length * MONTHS[unit], "Y" if unit == "y" else "M")
    seconds = length * SECONDS[unit]
    named_to = "D" if seconds % DAY == 0 else "m" if seconds % 60 == 0 else "ms"
    return Grid(first // DAY * DAY, seconds, named_to)


def _unit_for_dates(log: Raw, times: Times, length: float) -> str:
    """What a window without a unit counts: days for 20210104, and months for 202101."""
    unit = {8: "d", 6: "mo"}.get(times.digits)
    if unit is None or length % 1 or length % 100 == 0:  # 100 may mean a month of 20210104.
        raise InputError(f"{log.where} has dates, so --window needs a unit, as in 7d, 1mo or 1y.")
    log.notes.append(f"--window was taken to be {length:g}{unit}.")
    return unit


def _assume_seconds(log: Raw, numbers: Array, length: float, unit: str) -> None:
    fix = (
        "Give their unit with --time-unit, or --window as a plain number in their own unit. If "
        "they are a spreadsheet's days, save them as dates."
    )
    if np.abs(numbers).max() > UNIX_TIMES[1]:
        raise InputError(f"{log.where} has times too large to be seconds. {fix}")
    if unit in MONTHS and numbers.min() < UNIX_TIMES[0]:
        raise InputError(f"{log.where} has times that may not be seconds since 1970. {fix}")
    if 0 < np.ptp(numbers) < length * SECONDS.get(unit, 0):
        raise InputError(f"{log.where}: as seconds, all its times fit into one window. {fix}")
    log.notes.append(f"{log.where}: its times were taken to be seconds.")


def _on_grid(log: Raw, times: Times, options: Reading) -> tuple[Grid, Array]:
    """The windows, and the times in the unit that they count in."""
    length, unit = window_length(str(options.window))
    values = times.values
    if times.are_dates:
        if options.time_unit:
            log.notes.append(f"{log.where} has dates, so --time-unit was not needed.")
        if times.have_zones:
            log.notes.append(f"{log.where}: its times have zones, so the windows are cut in UTC.")
        unit = unit or _unit_for_dates(log, times, length)
        if length * SECONDS.get(unit, DAY) < DAY and np.ptp(values) and not (values % DAY).any():
            raise InputError(
                f"{log.where} has dates without a time of day, so --window must be at least 1d. If "
                "another column has the time, put both into one."
            )
        return _grid_of_dates(values.min(), length, unit), values
    if unit is None or (unit == "y" and not options.time_unit and are_years(values)):
        return Grid(0.0 if unit is None else values.min(), length), values
    if not options.time_unit:
        _assume_seconds(log, values, length, unit)
    per_second = TIME_UNITS[options.time_unit or "s"]
    seconds = values / per_second
    if np.abs(seconds).max() > UNIX_TIMES[1]:
        raise InputError(f"{log.where} has times past the year 5000. Give a finer --time-unit.")
    if unit in MONTHS or (options.time_unit and seconds.min() >= UNIX_TIMES[0]):
        return _grid_of_dates(seconds.min(), length, unit), seconds
    return Grid(0.0, length * SECONDS[unit] * per_second), values


def _note_overlap(log: Raw, times: Array, sizes: list[int]) -> None:
    """Exports that overlap list the same contacts. `sizes` has the rows of each input."""
    order = np.lexsort((*log.pairs.T, times))
    is_repeat = (np.diff(times[order]) == 0) & ~np.diff(log.pairs[order], axis=0).any(axis=1)
    part = np.repeat(np.arange(len(sizes)), sizes)[order]
    if count := int((is_repeat & (np.diff(part) != 0)).sum()):
        log.notes.append(
            f"In {counted(count, 'case')}, two inputs list the same pair at the same time, and "
            "both rows count. If the inputs overlap, remove those rows from one."
        )


def _as_one_log(raws: list[Raw]) -> tuple[Raw, Times]:
    """All the inputs' edges, with one node for each name."""
    times = [raw.times for raw in raws if raw.times is not None]
    kinds = {(t.are_dates, t.have_zones): raw.where for t, raw in zip(times, raws, strict=True)}
    if len(kinds) > 1:
        raise InputError(
            f"The times of {listed(kinds.values(), quote=False)} differ in kind. Give them all as "
            "numbers, as dates with a zone, or as dates without."
        )
    if len(raws) == 1:
        return raws[0], times[0]
    log = join([replace(raw, names=[str(j)]) for j, raw in enumerate(raws)])
    log.notes.append(f"The {len(raws):,} inputs were taken as parts of one log.")
    sides = [0] * len(log.nodes) if log.side is None else log.side.tolist()
    first: dict[tuple[str, int], int] = {}
    keys = enumerate(zip(log.nodes, sides, strict=True))
    log.pairs = np.array([first.setdefault(key, i) for i, key in keys], np.int32)[log.pairs]
    values = np.concatenate([part.values for part in times])
    _note_overlap(log, values[:, 0], [len(raw.pairs) for raw in raws])
    return log, times[0]._replace(values=values)


def _spread(log: Raw, first: Array, last: Array) -> tuple[Array, Array]:
    """For each window that an edge lasts into: the edge's row, and the window."""
    counts = last - first + 1
    if counts.sum() - len(counts) > MOST_COPIES or counts.max() > MOST_WINDOWS:
        longest = int(counts.argmax())
        raise InputError(
            f"{log.where}: its edges last so long that they would be listed {counts.sum():,.0f} "
            f"times. The edge between {listed(log.nodes[log.pairs[longest]])} is in "
            f"{counts[longest]:,.0f} windows. Give a longer --window, or leave the end of an edge "
            "empty if it has not ended."
        )
    counts = counts.astype(np.int64)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, (first - (counts.cumsum() - counts))[rows] + np.arange(len(rows))


def _note_far_end(log: Raw, grid: Grid, first: Array, last: Array) -> None:
    beyond = last.max() - first.max()
    if beyond > max(FAR_OFF, np.ptp(first)):
        latest = int(last.argmax())
        log.notes.append(
            f"The edge between {listed(log.nodes[log.pairs[latest]])} lasts until "
            f"{grid.names(last[[latest]])[0]}, {beyond:,.0f} windows after the last edge starts. "
            "If it has not ended, leave its end empty."
        )


def _partial_windows(log: Raw, grid: Grid, times: Array, numbers: Array, rows: Array) -> list[str]:
    """The first or the last window, if the log covers only a part of it and it has fewer `rows`."""
    distinct = np.unique(times)
    if len(distinct) < 2:
        return []
    step = np.diff(distinct).min()  # A date stands for its whole day.
    partial = []
    for which, place in (("first", 0), ("last", -1)):
        start, end = grid.starts(numbers[place] + np.arange(2))
        covered = max(min(end, distinct[-1] + step) - max(start, distinct[0]), step)
        if covered >= MOSTLY * (end - start) or rows[place] >= MOSTLY * np.median(rows):
            continue
        share = f"{covered / (end - start):.0%}"
        if grid.unit and end - start > DAY:
            share = f"{round(covered / DAY, 1):g} of the {(end - start) / DAY:g} days"
        partial += grid.names(numbers[[place]])
        log.notes.append(
            f"The log covers only {share} of its {which} window, {quoted(partial[-1])}, so that "
            "network has fewer edges. Before you compare it with the others, complete it or "
            "remove its rows."
        )
    return partial


def are_in_step(one: str, other: str, window: str) -> bool:
    """False if the windows of these names start at dates that are no whole windows apart."""
    length, unit = window_length(window)
    if unit not in SECONDS or not all(re.fullmatch(DATED, name) for name in (one, other)):
        return True
    seconds = (np.datetime64(one) - np.datetime64(other)) / np.timedelta64(1, "s")
    windows = float(seconds) / (length * SECONDS[unit])
    return abs(windows - round(windows)) < 1e-6


def cut_into_windows(raws: list[Raw], options: Reading) -> Raw:
    """A network for each window that has an edge, in order of time, on the nodes of its edges.

    An edge that lasts is in each window that it overlaps, up to but not including its end.
    """
    log, times = _as_one_log(raws)
    is_open = np.isnan(times.values)
    known = np.where(is_open, np.nanmax(times.values), times.values)
    grid, values = _on_grid(log, times._replace(values=known), options)
    window = np.floor(grid.positions(values[:, 0]) + ROUNDING)
    if options.end_column:
        last = np.maximum(np.ceil(grid.positions(values[:, 1]) - ROUNDING) - 1, window)
        _note_far_end(log, grid, window, np.where(is_open[:, 1], window, last))
        if n_open := int(is_open.sum()):
            last[is_open[:, 1]] = last.max()
            log.notes.append(f"{counted(n_open, 'edge')} without an end stayed to the last window.")
        rows, window = _spread(log, window, last)
        log = log.with_rows(rows)
    numbers, sizes = np.unique(window, return_counts=True)
    log = replace(log, partial=_partial_windows(log, grid, values, numbers, sizes))
    if empty := int(numbers[-1] - numbers[0]) + 1 - len(numbers):
        log.notes.append(f"Left out {counted(empty, 'window')} without an edge.")
    return split(log, np.searchsorted(numbers, window), grid.names(numbers))
