"""How to read the input, and how much of it may come."""

import codecs
import re
from dataclasses import dataclass
from math import inf, isclose
from numbers import Real
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.catalog import FILES, TABLES, TIMING
from netclust_dist.options import Options, flag, option

LIMITS = {"nodes": 10**7, "edges": 10**8, "bytes": 2**32, "cells": 10**9}
# The options that name something in a file. A format that has no such thing refuses them.
NAMING = (
    "sheet",
    "variable",
    "network_column",
    "source_column",
    "target_column",
    "weight_column",
    "node_column",
    "triangle",
    *TIMING,
)
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}  # in a window's units,
MONTHS = {"mo": 1, "y": 12}  # or in those of the calendar
TIME_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}  # in a second


def within_limit(where: str, count: int, kind: str) -> None:
    if count > LIMITS[kind]:
        raise InputError(
            f"{where}: more than the limit of {LIMITS[kind]:,} {kind}, once unpacked. "
            "Check the file, or give a part of it."
        )


def window_length(text: str) -> tuple[float, str | None]:
    """Its number and its unit. Without a unit, it counts in that of the times."""
    units = SECONDS | MONTHS
    number = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
    found = re.fullmatch(rf"\s*({number})\s*({'|'.join(units)})?\s*", text.lower())
    if not found or not 0 < float(found[1]) < inf:
        raise InputError(
            f"--window must be a positive number, alone or with one of {', '.join(units)}, not "
            f"{quoted(text)}."
        )
    if found[2] in MONTHS and float(found[1]) % 1:
        raise InputError(f"--window must be whole months or years, not {quoted(text)}.")
    return float(found[1]), found[2]


def same_length(one: str, other: str) -> bool:
    """Whether two windows are as long, as 1w and 7d are. A bare number may be in any unit."""
    (length, unit), (other_length, other_unit) = window_length(one), window_length(other)
    for units in (SECONDS, MONTHS):
        if unit in units and other_unit in units:
            return isclose(length * units[unit], other_length * units[other_unit])
    return length == other_length if unit == other_unit else None in (unit, other_unit)


def _column(of: str) -> Any:
    return option(
        None, f"The column or attribute of {of}: its name, or its number from 1.", metavar="COLUMN"
    )


@dataclass(frozen=True, kw_only=True)
class Reading(Options):
    directed: bool = option(False, "Keep the direction of edges.")
    bipartite: bool = option(
        False, "Sources and targets, or rows and columns, are two kinds of node."
    )
    threshold: float | None = option(None, "Keep the weights above W (default: 0).", metavar="W")
    density: float | None = option(
        None, "Keep each network's strongest share D of all pairs.", above=0, at_most=1, metavar="D"
    )
    ignore_weights: bool = option(False, "Every listed pair, or cell that is not 0, is an edge.")
    count_repeats: bool = option(
        False, "An edge weighs the number of rows that list it, or the sum of their weights."
    )
    window: str | None = option(
        None,
        "Cut timed edges into networks: 1h, 7d, 1mo, 1y, or a number in the times' unit.",
        metavar="LENGTH",
    )
    time_unit: str | None = option(
        None, "The unit of times that are numbers, for --window.", choices=tuple(TIME_UNITS)
    )
    drop_isolated: bool = option(False, "A node with no edge in a network is absent from it.")
    network: str | None = option(None, "Read only the network of this name.", metavar="NAME")
    network_key: str | None = option(
        None, "The column of --network-table that names the networks.", metavar="COLUMN"
    )
    format: str | None = option(
        None, "Where name and content leave doubt.", choices=(*TABLES, *FILES)
    )
    header: bool | None = option(None, "Whether a table's first row names its columns.")
    diagonal: bool | None = option(None, "Whether one triangle of a matrix includes its diagonal.")
    triangle: str | None = option(
        None,
        "Each row is a network: this triangle of its matrix, row by row.",
        choices=("lower", "upper"),
    )
    delimiter: str | None = option(None, "Between cells: a character, tab or space.")
    target_separator: str | None = option(
        None, "Between several targets in one cell: a character, space or none."
    )
    decimal: str | None = option(None, "The decimal mark.", choices=("point", "comma"))
    encoding: str | None = option(None, "Of text files, such as cp1250.")
    sheet: str | None = option(None, "The sheet of a workbook that has the edges.", metavar="NAME")
    variable: str | None = option(None, "The variable of a MATLAB or NumPy file.", metavar="NAME")
    network_column: str | None = _column("network names")
    source_column: str | None = _column("sources")
    target_column: str | None = _column("targets")
    weight_column: str | None = _column("weights")
    time_column: str | None = _column("times, for --window")
    end_column: str | None = _column("the times at which edges end, for --window")
    node_column: str | None = _column("nodes' names")

    def __post_init__(self) -> None:
        if isinstance(self.window, Real):
            object.__setattr__(self, "window", str(self.window))
        super().__post_init__()
        if self.window:
            window_length(self.window)
            object.__setattr__(self, "count_repeats", True)
        for name in ("time_column", "end_column", "time_unit"):
            if getattr(self, name) and not self.window:
                raise InputError(
                    f"{flag(name)} is for --window. Add that, with a length such as 1h."
                )
        if self.window and self.network_column:
            raise InputError("--window and --network-column each make the networks. Give one.")
        if self.triangle and (self.directed or self.bipartite):
            raise InputError(
                "One triangle of a matrix is an undirected network with one kind of node. Leave "
                "out --directed and --bipartite."
            )
        if self.threshold is not None and self.density is not None:
            raise InputError("--threshold and --density each choose the edges. Give one of them.")
        if (
            self.ignore_weights
            and not self.count_repeats
            and (using := self.cuts_by_weight or (self.weight_column and "--weight-column"))
        ):
            raise InputError(f"{using} needs the weights. Leave it out, or --ignore-weights.")
        if self.bipartite and self.directed:
            raise InputError(
                "With --bipartite every edge runs from one side to the other. Leave out --directed."
            )
        if (separator := self.target_separator) is not None:
            object.__setattr__(self, "target_separator", DELIMITERS.get(separator, separator))
            if self.target_separator != "none" and len(self.target_separator or "") != 1:
                raise InputError("--target-separator must be one character, space or none.")
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", DELIMITERS.get(self.delimiter, self.delimiter))
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise InputError("--delimiter must be one character, tab or space.")
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"--encoding: {quoted(self.encoding)} is not known. Try cp1250, or latin-1."
            ) from None

    @property
    def chosen(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = self.to_dict().items()
        return {name: value for name, value in values if value is not getattr(Reading, name)}

    @property
    def cuts_by_weight(self) -> str | None:
        """The flag that chooses edges by their weights, if one was given."""
        return "--density" if self.density else None if self.threshold is None else "--threshold"
