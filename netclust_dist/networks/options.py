"""How to read the input, and how much of it may come."""

import codecs
from dataclasses import dataclass
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.options import Options, option

LIMITS = {"nodes": 10**7, "edges": 10**8, "bytes": 2**32, "cells": 10**9}
FORMATS = ("edges", "matrix", "graphml", "gml", "pajek", "mtx", "npy", "npz", "mat")
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def within_limit(where: str, count: int, kind: str) -> None:
    if count > LIMITS[kind]:
        raise InputError(
            f"{where}: more than the limit of {LIMITS[kind]:,} {kind}, once unpacked. "
            "Check the file, or give a part of it."
        )


def _column(of: str) -> Any:
    return option(None, f"The column of {of}: its name, or its number from 1.", metavar="COLUMN")


@dataclass(frozen=True, kw_only=True)
class Reading(Options):
    directed: bool = option(False, "Keep the direction of edges.")
    threshold: float | None = option(None, "Keep the weights above W (default: 0).", metavar="W")
    density: float | None = option(
        None, "Keep each network's strongest share D of all pairs.", above=0, at_most=1, metavar="D"
    )
    network: str | None = option(None, "Read only the network of this name.", metavar="NAME")
    format: str | None = option(None, "Where name and content leave doubt.", choices=FORMATS)
    header: bool | None = option(None, "Whether an edge table's first row names its columns.")
    delimiter: str | None = option(None, "Between cells: a character, tab or space.")
    decimal: str | None = option(None, "The decimal mark.", choices=("point", "comma"))
    encoding: str | None = option(None, "Of text files, such as cp1250.")
    sheet: str | None = option(None, "The sheet of a workbook that has the edges.", metavar="NAME")
    network_column: str | None = _column("network names")
    source_column: str | None = _column("sources")
    target_column: str | None = _column("targets")
    weight_column: str | None = _column("weights")
    node_column: str | None = _column("names in the node table")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.threshold is not None and self.density is not None:
            raise InputError("--threshold and --density each choose the edges. Give one of them.")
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
