"""Tables from delimited text, workbooks and Parquet, or in memory."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, listed, one_line, quoted
from netclust_dist.io.files import File, read_as
from netclust_dist.io.locations import Location, locate
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.tables.cells import (
    SAMPLE,
    TEXT,
    Table,
    Text,
    from_batches,
    from_columns,
    from_rows,
    mask,
    matches,
    with_header,
)
from netclust_dist.io.tables.frames import as_text, from_frame, is_frame
from netclust_dist.io.tables.headers import (
    ALIASES,
    ENDS,
    TITLE_ROWS,
    commented_header,
    plain,
    spellings,
)
from netclust_dist.networks import Array

DELIMITERS = "\t;,| "
LARGE = 2**20  # bytes
WITH_DICTIONARY = (
    r"(?P<source>[^\s,;{]+)[\s,;]+(?P<target>[^\s,;{]+)[\s,;]+(?P<rest>\{(?:['\"].*)?\})"
)


def read_table(source: Any, options: Reading, sheet: str = "edges") -> Table:
    """From a file or a DataFrame. Of several sheets, the one with this name is taken."""
    if is_frame(source):
        return from_frame("the DataFrame", source)
    if not isinstance(source, str | os.PathLike | Location | File):
        raise InputError(
            "A table must be a path, or a DataFrame of pandas or of a library that offers Arrow's "
            f"stream, not a {type(source).__name__}."
        )
    file = source if isinstance(source, File) else File(locate(source))
    if file.content.startswith(b"PAR1"):
        return _parquet(file.where, file.content)
    if file.content.startswith(b"PK\x03\x04"):
        return _workbook(file.where, file.content, options, sheet)
    if file.content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.where} is an old or a locked workbook. Save it as .xlsx or CSV.")
    table = _delimited(file, options)
    header = commented_header(table, options) if sheet == "edges" else None
    return with_header(table, header) if header else table


def _delimited(file: File, options: Reading) -> Table:
    stream = file.text(options.encoding)
    head = [line for line in islice(stream, 200) if line.strip()]
    stream.seek(0)
    if next((re.fullmatch(WITH_DICTIONARY, line.strip()) for line in head if line[0] != "#"), None):
        return _with_dictionaries(file.where, stream.read())
    stated = re.fullmatch(r"sep=([^\"])\s*", head[0]) if head else None
    delimiter = options.delimiter or (stated[1] if stated else _sniff(head, options))
    facts = {
        "decimal": options.decimal or ("comma" if delimiter == ";" else None),
        "notes": file.notes,
    }
    plain_text = (
        not stated
        and len(file.content) > LARGE
        and b'"' not in file.content
        and b"\n" in file.content[:LARGE]
    )
    file.forget()  # The text is freed as soon as it has been parsed.
    if plain_text:
        return from_batches(file.where, list(_split(file.where, stream, delimiter)), **facts)
    return from_rows(
        file.where, islice(_parse(file.where, stream, delimiter), bool(stated), None), **facts
    )


def _split(where: str, stream: io.TextIOBase, delimiter: str) -> Iterator[tuple[Text, Array]]:
    """`_parse` for text without quotes, at several times its speed."""
    first = 1
    cells = 0
    while block := stream.read(16 * LARGE):
        lines = pa.array(
            re.split(r"\r\n?|\n", text)
            if "\r" in (text := block + stream.readline())
            else text.split("\n"),
            TEXT,
        )
        lines = lines[: -1 if text[-1] in "\r\n" else None]
        if delimiter == " ":
            rows = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines))
        else:
            rows = pc.split_pattern(lines, delimiter)
        shape = np.column_stack(
            [first + np.arange(len(rows)), mask(pc.list_value_length(rows))]
        ).astype(np.int32)
        first = first + len(rows)
        cells = cells + int(shape[:, 1].sum())
        within_limit(where, first - 1, "edges")
        within_limit(where, cells, "cells")
        yield pc.utf8_trim_whitespace(rows.flatten()), shape


def _with_dictionaries(where: str, text: str) -> Table:
    """NetworkX's edge lists end each line with a dictionary. Each of its keys becomes a column."""
    lines = pc.utf8_trim_whitespace(pa.array(text.splitlines(), TEXT))
    numbers = np.flatnonzero(~matches(lines, "^(#|$)"))
    parts = pc.extract_regex(lines.take(numbers), f"^{WITH_DICTIONARY}$")
    if parts.null_count:
        line = numbers[mask(parts.is_null()).argmax()] + 1
        raise InputError(
            f"{where}, line {line}: unlike the first, this is not two nodes and a dictionary. Fix "
            "it."
        )
    columns = [(end, parts.field(end)) for end in ENDS]
    keys = dict.fromkeys(
        re.findall(
            r"[{,] ?['\"]([\w .-]{1,50})['\"]:", "".join(parts.field("rest")[:SAMPLE].to_pylist())
        )
    )
    for key in [key for key in islice(keys, 50) if key not in ENDS]:
        pattern = rf"[{{,] ?['\"]{re.escape(key)}['\"]: *(?:np\.\w+\()?(?P<value>'[^']*'|[^,)}}]*)"
        values = pc.utf8_trim(
            pc.struct_field(pc.extract_regex(parts.field("rest"), pattern), "value"), "'\""
        )
        columns.append((key, values.fill_null("1" if key == "weight" else "")))
    table = from_columns(where, columns)
    return replace(table, unit="line", lines=np.append(0, numbers + 1)[table.lines])


def _reader(lines: Iterable[str], delimiter: str, strict: bool) -> Any:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _parse(where: str, lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # A quote in a comment opens nothing.
    lines = (line.replace('"', "") if line[:2] in ("# ", "% ") else line for line in lines)
    reader = _reader(lines, delimiter, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{where}, line {line}: a quote is not closed properly ({one_line(error)}). "
            "Close it, and double any quote within a name."
        ) from None


def _sniff(head: list[str], options: Reading) -> str:
    """The delimiter under which a header shows, or else the one that gives the most even rows."""
    lines = [line[:100_000] for line in head if not re.match(r"[#%]+\s", line)][:60]
    known = {name for role in ALIASES for name in spellings(role, options) if len(name) > 1}

    def merit(delimiter: str) -> tuple[int, float]:
        rows: list[list[str]] = [
            next(_reader([line], delimiter, strict=False), []) for line in lines
        ]
        counts = Counter(map(len, rows))
        width = max(counts, key=lambda width: (width > 1, counts[width], width), default=0)
        even = [row for row in rows if len(row) in (width, width - 1)]
        named = [sum(plain(cell) in known for cell in row[:50]) for row in even[:TITLE_ROWS]]
        share = counts[width] / len(rows) if width > 1 else 0.0
        return max(named, default=0), 1.0 if share >= 0.5 and delimiter != " " else share

    if lines and all(re.fullmatch(r"\s*([^\s,;]+ +){2,}-?\d+(,\d+)?\s*", line) for line in lines):
        return " "  # Its commas are decimal ones.
    best = max(DELIMITERS, key=merit)
    one_column = bool(lines) and plain(lines[0]) in known and lines[0].strip('"\r\n ').isalnum()
    return "\t" if one_column and merit(best)[0] < 2 else best


def _workbook(where: str, content: bytes, options: Reading, sheet: str) -> Table:
    from openpyxl import load_workbook  # It refuses XML entities, since defusedxml is installed.

    with read_as(where, "an Excel workbook"):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for page in book.worksheets:
            page.reset_dimensions()
        pages = {p.title: p for p in book.worksheets if any(map(any, p.values))}
        wanted = options.sheet if sheet == "edges" else None
        chosen = [title for title in pages if plain(title) == plain(wanted or sheet)]
        if not chosen and (wanted or len(pages) > 1):
            how = "Choose one with --sheet" if sheet == "edges" else f"Name one {quoted(sheet)}"
            raise InputError(f"{where} has the sheets {listed(pages)}. {how}.")
        values = pages[(chosen or list(pages))[0]].values if pages else ()
        rows = ((i, list(map(as_text, row))) for i, row in enumerate(values, 1))
        return from_rows(where, rows, unit="row", in_workbook=True, decimal=options.decimal)


def _parquet(where: str, content: bytes) -> Table:
    from pyarrow.parquet import ParquetFile

    with read_as(where, "Parquet"):
        file = ParquetFile(pa.BufferReader(content))
        facts = file.metadata
        within_limit(where, facts.num_rows, "edges")
        within_limit(where, facts.num_rows * facts.num_columns, "cells")
        groups = map(facts.row_group, range(facts.num_row_groups))
        within_limit(where, sum(group.total_byte_size for group in groups), "bytes")
        return from_frame(where, file.read().to_pandas())
