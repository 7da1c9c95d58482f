"""The order of names that follow the calendar and are no full dates: March, Tue, Q3 2020."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array

MONTH_NAMES = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
DAY_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
MONTHS = {name[:n]: j for j, name in enumerate(MONTH_NAMES, 1) for n in (3, 4, len(name))}
WEEKDAYS = {name[:n]: j for j, name in enumerate(DAY_NAMES, 1) for n in (3, 4, 5, len(name))}
PART_OF_A_YEAR = r"([qwmh]|week|wk|month|quarter)[\W_]*"
_YEAR = r"(?P<year>(19|20)\d\d)"
YEAR_AND_PART = (
    rf"(\D*[\W_])?{PART_OF_A_YEAR}(?P<part>\d\d?)[\W_]+{_YEAR}",
    rf"(?P<part>0?[1-9]|1[0-2])[-/.]{_YEAR}",
    rf"{_YEAR}\.(?P<part>[1-9]|1[0-2])",  # As numbers, 2020.10 would come before 2020.9.
)


class Positions(NamedTuple):
    values: Array  # by name
    restart: bool = False  # whether the names lack the year or week, and so start again


def _around(values: Array, period: int) -> Positions:
    """From the start of the cycle, or after a gap of over half of it: November before January."""
    distinct = np.unique(values)
    gaps = np.diff(distinct, prepend=distinct[-1] - period)
    first = distinct[gaps.argmax() if gaps.max() > period / 2 else 0]
    return Positions((values - first) % period, restart=True)


def _of_months(months: Array, numbers: Array) -> Positions:
    """Beside a month, a number is its day or its year. A series has few years, and no gap."""
    distinct = np.unique(numbers)
    is_consecutive = np.ptp(distinct) < len(distinct) <= len(np.unique(months))
    if is_consecutive or distinct[0] == 0 or distinct[-1] > 31:
        years = numbers if distinct[-1] > 99 else _around(numbers, 100).values
        return Positions(12 * years + months)
    return _around(31 * months + numbers, 31 * 12)


def _by_words(names: Sequence[str] | Array) -> Positions | None:
    """For names that differ in a month or a weekday, and in at most one number."""
    atoms = [re.findall(r"[0-9]+|[^\W\d_]+", name.casefold()) for name in names]
    if len(set(map(len, atoms))) != 1:
        return None
    varying = [column for column in zip(*atoms, strict=True) if len(set(column)) > 1]
    words = [column for column in varying if not all(map(str.isdecimal, column))]
    if len(words) != 1 or len(varying) > 2:
        return None
    numbers = [np.array(column, float) for column in varying if column not in words]
    if MONTHS.keys() >= set(words[0]):
        months = np.array([MONTHS[word] for word in words[0]])
        return _of_months(months, numbers[0]) if numbers else _around(months, 12)
    if WEEKDAYS.keys() >= set(words[0]) and not numbers:
        return _around(np.array([WEEKDAYS[word] for word in words[0]]), 7)
    return None


def calendar_positions(names: Sequence[str] | Array) -> Positions | None:
    """Numbers that rise with time, or None if the names are of another kind."""
    for pattern in YEAR_AND_PART:
        found = [parts for name in names if (parts := re.fullmatch(pattern, name, re.IGNORECASE))]
        if len(found) == len(names):
            return Positions(np.array([100 * int(p["year"]) + int(p["part"]) for p in found]))
    return _by_words(names)
