"""Text as points in time: numbers, or dates that can be read in only one way."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netclust_dist.errors import InputError, quoted
from netclust_dist.networks import Array

ISO = r"\d{4}([-/]\d\d?([-/]\d\d?([T ].+)?)?)?"


SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}


class Times(NamedTuple):
    values: Array  # if they are dates, in seconds since 1970
    are_dates: bool


def read_times(cells: Array, refuse: Callable[[int, str], InputError]) -> Times:
    """`refuse` makes the error for a cell, from its place and its fault."""
    import pandas as pd

    text = pd.Series(cells, dtype=object).str.strip()
    numbers = pd.to_numeric(text, errors="coerce").to_numpy(float)
    if np.isfinite(numbers).mean() > 0.5:
        values, are_dates = numbers, False
    else:
        year_first = text.where(text.str.fullmatch(ISO))
        dates = pd.to_datetime(year_first, format="ISO8601", errors="coerce", utc=True)
        seconds = (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        values, are_dates = seconds.to_numpy(float), True
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        wanted = "a date such as 2020-03-01 14:30, with the year first" if are_dates else "a number"
        raise refuse(int(bad[0]), f"the time {quoted(cells[bad[0]])} is not {wanted}")
    return Times(values, are_dates)


def window_length(text: str) -> tuple[float, bool]:
    """Its number, and whether that is of seconds and not of the times' own unit."""
    found = re.fullmatch(
        rf"\s*(\d+\.?\d*(?:e\+?\d+)?|\.\d+)\s*({'|'.join(SECONDS)})?\s*", text.lower()
    )
    if not found or not 0 < float(found[1]) < np.inf:
        raise InputError(
            f"--window must be a positive number, alone or with one of {', '.join(SECONDS)}, not "
            f"{quoted(text)}."
        )
    return float(found[1]) * SECONDS.get(found[2], 1), found[2] is not None
