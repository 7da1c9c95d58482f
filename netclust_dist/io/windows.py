"""Cutting timed edges into a network for each window."""

import numpy as np

from netclust_dist.errors import InputError, counted
from netclust_dist.io.tables.cells import Table, encode
from netclust_dist.networks import Array
from netclust_dist.times import SECONDS, read_times, window_length

MILLISECONDS = 1e11  # As seconds since 1970, a larger number would lie past the year 5000.


def _names(starts: Array, length: float, are_dates: bool) -> list[str]:
    if not are_dates:
        return [f"{start:.15g}" for start in starts]
    unit = "D" if length % SECONDS["d"] == 0 else "m" if length % 60 == 0 else "ms"
    moments = np.rint(starts * 1000).astype(np.int64).astype("datetime64[ms]")
    return np.datetime_as_string(moments, unit).tolist()  # type: ignore[call-overload]


def windows(body: Table, column: int, window: str) -> tuple[Array, list[str]]:
    """Each row's window, and their names in order of time: the moments at which they start.

    Numbers are cut at the multiples of the length, and dates from the first one's midnight.
    """
    codes, cells = encode(body.names([column], ["time"]))

    def refuse(cell: int, problem: str) -> InputError:
        return body.error(
            int((codes == cell).argmax()), f"{problem}. Fix it, or give --time-column."
        )

    times, are_dates = read_times(cells, refuse)
    length, in_seconds = window_length(window)
    if are_dates and not in_seconds:
        raise InputError(f"{body.where} has dates, so --window needs a unit, as in {window}d.")
    if in_seconds and not are_dates:
        if np.abs(times).max() > MILLISECONDS:
            raise InputError(
                f"{body.where} has times too large to be seconds. Give --window as a plain number "
                "in their own unit."
            )
        if 0 < np.ptp(times) < length:  # A spreadsheet counts its dates in days.
            raise InputError(
                f"{body.where}: as seconds, all its times fit into one window. If they have "
                "another unit, give --window as a plain number in that."
            )
        body.notes.append(f"{body.where}: its times were taken to be seconds.")
    origin = times.min() // SECONDS["d"] * SECONDS["d"] if are_dates else 0.0
    # A little is added since, in floating point, 0.3 is less than three times 0.1.
    numbers, place = np.unique(np.floor((times - origin) / length + 1e-9), return_inverse=True)
    if empty := int(numbers[-1] - numbers[0]) + 1 - len(numbers):
        body.notes.append(f"Left out {counted(empty, 'window')} without an edge.")
    return place[codes], _names(origin + numbers * length, length, are_dates)
