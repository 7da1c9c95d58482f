"""Text as points in time: numbers, dates in the usual spellings, and names such as week 3.

pyarrow is imported where it is used, because every worker imports this module with the models.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np

from netclust_dist.calendar_names import MONTHS, PART_OF_A_YEAR, calendar_positions
from netclust_dist.errors import InputError, quoted
from netclust_dist.networks import Array, Networks

Text = Any  # a pyarrow array of strings
Refuse = Callable[[int, str], InputError]  # makes the error for a cell, from its place and fault
DAY = 86_400  # seconds
BATCH = 2**20  # cells that are taken apart at once, which bounds the memory
NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
DIGITS_OF_A_DATE = r"^((19|20)\d{4}|(1[4-9]|20)\d{6}|(19|20)\d{6}(\d\d){1,3})$"
TIME_WORDS = (
    r"(?i)(.*[\W_])?(t|tp|time|timepoint|step|timestep|hour|day|week|wk|month|quarter|year|season"
    r"|period|phase|wave|round|epoch|frame|snapshot|slice|window|visit|ses|session)[\W_]*"
)
SUBJECT = r"(?i)(sub|subj|subject|participant|id)[\W_]*$"  # sub-2001 is no year
CYCLES = {"month": (12,), "hour": (23, 24), "week": (52, 53)}  # the numbers at which they end

_CLOCK = (
    r"(?P<hour>\d\d?)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:\.\d+)?))?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>[a-z][a-z/_]*)?"
    r"(?:(?P<sign>[+-])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?(?:[ \[].*)?)?"
)
_AT = rf"(?:(?:t|[ _,]+){_CLOCK})?"
_YEAR = r"(?P<year>\d{4})"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
SPELLINGS = (
    rf"{_YEAR}[-/._](?P<month>\d\d?)[-/._](?P<day>\d\d?){_AT}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:[t _]?{_CLOCK})?",
    rf"{_YEAR}(?:[-/_](?P<month>\d\d?))?",
    rf"{_YEAR}(?P<month>\d\d)",
    rf"(?P<month>\d\d?)[-/]{_YEAR}",
    rf"{_WEEKDAY}(?:(?P<day>\d\d?)[ -])?(?P<month_name>[a-z]+)[ _-]?{_YEAR}{_AT}",
    rf"{_WEEKDAY}(?P<month_name>[a-z]+) (?P<day>\d\d?),? {_YEAR}{_AT}",
)
YEAR_LAST = {
    "day": rf"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}{_AT}",
    "month": rf"(?P<month>\d\d?)[-/.](?P<day>\d\d?)[-/.]{_YEAR}{_AT}",
}
NO_ZONE, KNOWN_ZONE, UNKNOWN_ZONE = range(3)


class Times(NamedTuple):
    values: Array  # if they are dates, in seconds since 1970
    are_dates: bool
    have_zones: bool = False  # then the values are in UTC
    digits: int = 0  # how many, of dates that are written as numbers, such as 20210104
    assumed: str = ""  # which of two readings was taken, as a clause for a note


def _matches(text: Text, pattern: str) -> Array:
    import pyarrow.compute as pc

    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def first_days(months: Array) -> Array:
    """The day on which each month starts. Both are counted from the start of 1970."""
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _from_fields(fields: Any) -> tuple[Array, Array]:
    """The seconds and the kinds of zone of dates that a spelling took apart. NaN if impossible."""
    import pyarrow.compute as pc

    names = {field.name for field in fields.type}

    def number(name: str, absent: int = 0) -> Array:
        if name not in names:
            return np.full(len(fields), absent)
        cells = fields.field(name)
        return pc.if_else(pc.equal(cells, ""), str(absent), cells).cast("float64").to_numpy()

    def has(name: str, pattern: str) -> Array:
        return _matches(fields.field(name), pattern) if name in names else np.zeros(1, bool)

    month = number("month", 1)
    if "month_name" in names:
        month = np.array([MONTHS.get(name, 0) for name in fields.field("month_name").to_pylist()])
    months = (12 * (number("year") - 1970) + month - 1).astype(np.int64)
    day = number("day", 1)
    hour = np.where(has("half", "."), number("hour") % 12, number("hour")) + 12 * has("half", "p")
    minute = number("minute")
    second = number("second")
    offset = (60 * number("zone_hours") + number("zone_minutes")) * (1 - 2 * has("sign", "-"))
    days = first_days(months) + day - 1
    is_date = (month >= 1) & (month <= 12) & (day >= 1) & (days < first_days(months + 1))
    is_possible = is_date & (hour <= 24) & (minute < 60) & (second < 61)
    seconds = DAY * days + 3600 * hour + 60 * (minute - offset) + second
    is_known = has("sign", ".") | has("zone", "^(z|utc|gmt)$")
    zone = np.select([is_known, has("zone", ".")], [KNOWN_ZONE, UNKNOWN_ZONE], NO_ZONE)
    return np.where(is_possible, seconds, np.nan), zone


def _parse_dates(text: Text, spellings: Sequence[str]) -> tuple[Array, Array]:
    """Each cell's seconds since 1970, or NaN, and its kind of zone."""
    import pyarrow as pa
    import pyarrow.compute as pc

    # Arrow's own parser is far faster, and takes ISO 8601 if all cells have a zone or none has.
    for zone, name in ((NO_ZONE, None), (KNOWN_ZONE, "UTC")):
        with suppress(pa.ArrowInvalid):
            moments = pc.replace_substring(text, " UTC", "Z").cast(pa.timestamp("us", name))
            return moments.cast("int64").to_numpy() / 1e6, np.full(len(text), zone, np.int8)
    coded = pc.ascii_lower(text).dictionary_encode()
    text = coded.dictionary
    seconds = np.full(len(text), np.nan)
    zones = np.zeros(len(text), np.int8)
    for spelling in spellings:
        unread = np.flatnonzero(np.isnan(seconds))
        fields = pc.extract_regex(text.take(unread), f"^{spelling}$")
        places = unread[fields.is_valid().to_numpy(zero_copy_only=False)]
        seconds[places], zones[places] = _from_fields(fields.drop_null())
    return seconds[coded.indices], zones[coded.indices]


def _comes_first(text: Text, refuse: Refuse) -> str | None:
    """Whether the day or the month is first in dates that have the year last, if there are any.

    A number over 12 is a day. Dates that are written with points have the day first.
    """
    has_year_last = _matches(text, r"^\d\d?[-/.]\d\d?[-/.]\d{4}")
    if not has_year_last.any():
        return None
    if _matches(text, r"^\d\d?[-/.](1[3-9]|[23]\d)[-/.]\d{4}").any():
        return "month"
    if _matches(text, r"^((1[3-9]|[23]\d)[-/]\d\d?[-/]|\d\d?\.\d\d?\.)\d{4}").any():
        return "day"
    problem = "may have the day or the month first. Write the year first, as in 2020-03-01"
    raise refuse(int(has_year_last.argmax()), problem)


def _read_dates(text: Text, refuse: Refuse) -> Times:
    first = _comes_first(text, refuse)
    spellings = (YEAR_LAST[first], *SPELLINGS) if first else SPELLINGS
    parts = [_parse_dates(text[i : i + BATCH], spellings) for i in range(0, len(text), BATCH)]
    seconds, zones = map(np.concatenate, zip(*parts, strict=True))
    if (is_bad := np.isnan(seconds)).any():
        like = f", with the {first} first as in other rows" if first else ""
        raise refuse(int(is_bad.argmax()), f"is not a date such as 2020-03-01 14:30{like}. Fix it")
    if (is_bad := zones == UNKNOWN_ZONE).any():
        problem = "has a zone that is not known. Write it as UTC, or as an offset such as +01:00"
        raise refuse(int(is_bad.argmax()), problem)
    if (is_bad := zones != zones[0]).any():
        problem = "has a zone, and others have none" if zones[0] == NO_ZONE else "has no zone"
        raise refuse(int(is_bad.argmax()), f"{problem}. Give all times a zone, or none")
    assumed = f"its dates were read with the {first} first" if first else ""
    return Times(seconds, True, bool(zones[0] == KNOWN_ZONE), assumed=assumed)


def _are_digits_of_dates(text: Text) -> bool:
    """Few numbers are dates by chance, so where nine in ten are, the rest are slips."""
    sample = text[:: 1 + len(text) // 10_000].unique()
    if _matches(sample, DIGITS_OF_A_DATE).mean() < 0.9:
        return False
    return bool(np.isfinite(_parse_dates(sample, SPELLINGS)[0]).mean() >= 0.9)


def read_times(cells: Any, refuse: Refuse, *, digits_may_be_dates: bool = True) -> Times:
    """Cells of text, at least one, as numbers or else as dates."""
    import pyarrow as pa
    import pyarrow.compute as pc

    text = cells if isinstance(cells, pa.Array) else pa.array(map(str.strip, cells), pa.string())

    def refuse_value(cell: int, problem: str) -> InputError:
        return refuse(cell, f"the time {quoted(text[cell].as_py())} {problem}.")

    is_number = _matches(text, NUMBER)
    if is_number.mean() <= 0.5:
        times = _read_dates(text, refuse_value)
    elif digits_may_be_dates and _are_digits_of_dates(text):
        example = text[0].as_py()
        assumed = f"times such as {example} were read as dates"
        times = _read_dates(text, refuse_value)._replace(digits=len(example), assumed=assumed)
    else:
        times = Times(pc.if_else(is_number, text, "nan").cast("float64").to_numpy(), False)
        if (is_bad := ~np.isfinite(times.values)).any():
            raise refuse_value(int(is_bad.argmax()), "is not a number, as the others are. Fix it")
    return times


def are_years(numbers: Array) -> bool:
    return bool(((numbers >= 1400) & (numbers < 2200) & (numbers % 1 == 0)).all())


class NameOrder(NamedTuple):
    order: Array  # the names' places, the earliest first
    kind: Literal["times", "numbers", "counts"]  # such as week 3 or 2021, as 3, or as net3
    may_restart: bool = False  # as the weeks do at a new year


def _read_names(names: Sequence[str] | Array) -> Times | None:
    with suppress(InputError):
        return read_times(names, lambda *_: InputError())
    return None


def _count_time(words: list[str], numbers: Array) -> bool:
    """Whether the numbers that follow these words in the names are years, or count time."""
    varying = np.flatnonzero((numbers != numbers[0]).any(axis=0))
    if are_years(numbers[:, 0]) and not re.search(SUBJECT, words[0]):
        return 0 in varying or bool(re.fullmatch(rf"(?i)[\W_]*{PART_OF_A_YEAR}", words[1]))
    return all(re.fullmatch(TIME_WORDS, words[j]) for j in varying)


def _may_restart(label: str, numbers: Array) -> bool:
    """Whether they reach the end of a cycle that the label names, or fall as 51, 52, 1, 2 do."""
    highest = numbers.max()
    if any(word in label.casefold() and highest in ends for word, ends in CYCLES.items()):
        return True
    return bool(highest >= 12 and np.diff(np.sort(numbers)).max(initial=0) > highest / 2)


def order_of_names(names: Sequence[str] | Array) -> NameOrder | None:
    """The order of names that are numbers or dates, or that differ only in their numbers."""
    times = _read_names(names)
    if not (times and times.are_dates) and (found := calendar_positions(names)):
        return NameOrder(found.values.argsort(kind="stable"), "times", found.restart)
    if times:
        order = times.values.argsort(kind="stable")
        if times.are_dates or are_years(times.values):
            return NameOrder(order, "times")
        return NameOrder(order, "numbers", _may_restart("", times.values))
    parts = [re.split(r"([0-9]+)", name) for name in names]
    words = parts[0][::2]
    if len(words) < 2 or any(of_name[::2] != words for of_name in parts):
        return None
    inner = _read_names(["".join(of_name[1:-1]) for of_name in parts])
    if inner and inner.are_dates:
        return NameOrder(inner.values.argsort(kind="stable"), "times")
    numbers = np.array([of_name[1::2] for of_name in parts], float)
    order = np.lexsort(numbers.T[::-1])
    may_restart = numbers.shape[1] == 1 and _may_restart(words[0], numbers[:, 0])
    return NameOrder(order, "times" if _count_time(words, numbers) else "counts", may_restart)


def follow_in_time(networks: Networks) -> bool:
    """Whether they were cut from a log, or are named by dates, years or words such as week 3."""
    if (networks.rules or {}).get("window"):
        return True
    found = order_of_names(networks.names)
    return len(networks) > 1 and found is not None and found.kind == "times"
