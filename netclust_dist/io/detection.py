"""Telling a file's format. Nothing here reads a network."""

import re
from typing import NamedTuple

from netclust_dist.errors import InputError
from netclust_dist.io.catalog import FILES, TABLES
from netclust_dist.io.files import File
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import Table
from netclust_dist.io.tables.headers import edge_header
from netclust_dist.io.tables.matrix_layout import matrix_layout
from netclust_dist.io.tables.neighbour_lists import is_metis, lists_neighbours


class Foreign(NamedTuple):
    """A format that can be recognised, and is not read."""

    name: str
    suffixes: tuple[str, ...]
    signature: str
    way_out: str


_TABLE = "a table with the columns source and target"
METIS = Foreign(
    "a METIS graph",
    ("metis",),
    "",
    "Drop its first line, put each row's number in front, and give --format adjlist",
)
FOREIGN = (
    Foreign("a pickle, which can run code", ("pkl", "pickle", "gpickle"), "", "Save it as CSV"),
    Foreign(
        "R data, which can run code",
        ("rds", "rda", "rdata"),
        r"RD[XA]\d\n",
        "Save it with write.csv",
    ),
    Foreign(
        "DIMACS",
        ("dimacs",),
        r"(c( .*)?\n)*p +[a-z]+ +\d+ +\d+",
        "Keep its e or a lines, less that letter",
    ),
    Foreign(
        "NetDraw's VNA", ("vna",), r"\s*\*(node|tie) data", "Save its tie data alone, as " + _TABLE
    ),
    Foreign(
        "Octave's text format", (), r"(#.*\n)*# name: .*\n# type:", "Save it with save('-v7', ...)"
    ),
    Foreign(
        "Graphviz's DOT",
        ("dot", "gv"),
        r"\s*(strict\s+)?(di)?graph\b[^\n\[,;]*\{",
        "Convert it with gv2gml",
    ),
    Foreign("GUESS's GDF", ("gdf",), r"nodedef>", "Export it from Gephi as GEXF"),
    Foreign("the Trivial Graph Format", ("tgf",), "", "Save the lines below its # as " + _TABLE),
    Foreign("LEDA's format", ("gw",), r"(#.*\n)*LEDA\.GRAPH", "Save its edges as " + _TABLE),
    Foreign("graph-tool's binary format", ("gt",), "", "Save it as GraphML"),
    Foreign(
        "a tar archive",
        ("tar", "tgz"),
        r"(?s).{257}ustar",
        "Unpack it, or pack it as a zip archive",
    ),
    METIS,
)


def _refusal(where: str, foreign: Foreign) -> InputError:
    return InputError(f"{where} is {foreign.name}, and is not read. {foreign.way_out}.")


def _starts_as(file: File, signature: str) -> bool:
    return bool(signature and re.match(signature, file.head, re.IGNORECASE))


def file_format(file: File, options: Reading) -> str | None:
    """A key of FILES, or None for a table of any kind."""
    if options.format:
        return options.format if options.format in FILES else None
    for name, known in FILES.items():
        if _starts_as(file, known.signature):
            return name
    for foreign in FOREIGN:
        if file.suffix in foreign.suffixes or _starts_as(file, foreign.signature):
            raise _refusal(file.where, foreign)
    return next((name for name, known in FILES.items() if file.suffix in known.suffixes), None)


def table_format(table: Table, options: Reading, suffix: str = "") -> str:
    """A key of TABLES."""
    if options.format in TABLES:
        return options.format
    if suffix in TABLES["adjlist"].suffixes:
        return "adjlist"
    if not len(table) or options.source_column or options.target_column:
        return "edges"
    if not options.network_column and matrix_layout(table, options):
        return "matrix"
    if edge_header(table, options) is None:
        if is_metis(table):
            raise _refusal(table.where, METIS)
        if lists_neighbours(table):
            return "adjlist"
    return "edges"
