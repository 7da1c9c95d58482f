"""Cells of text in rows, wherever they came from, and the numbers in them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, counted, quoted
from netclust_dist.io.options import within_limit
from netclust_dist.networks import Array

Text = Any  # a pyarrow array of strings
TEXT = pa.large_string()
NUMBER = r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$"
_GROUPED = r"^[+-]?[1-9]\d{0,2},\d{3}$"
_BATCH = 2**18
_WITH_POINTS = r"^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$"  # between its thousands
SAMPLE = 5000  # rows, by which a table's columns are judged


def mask(condition: Any) -> Array:
    return condition.to_numpy(zero_copy_only=False)


def matches(text: Text, pattern: str) -> Array:
    return mask(pc.match_substring_regex(text, pattern))


def as_floats(text: Text) -> Array:
    """At a glance, to tell what a table holds: NaN for whatever is no number."""
    plain = pc.if_else(matches(text, NUMBER), pc.replace_substring(text, ",", "."), "nan")
    values = mask(pc.cast(plain, pa.float64()))
    return np.where(np.isfinite(values), values, np.nan)


def encode(text: Text) -> tuple[Array, Array]:
    """Each cell's number, and the values, in order of first appearance."""
    coded = pc.dictionary_encode(text)
    return mask(coded.indices), mask(coded.dictionary)


@dataclass(frozen=True, eq=False)
class Table:
    """Cell j of row i is cells[starts[i] + j * stride]. The very last cell is empty."""

    where: str
    cells: Text
    starts: Array
    widths: Array  # up to each row's last cell that has text
    lines: Array
    stride: int = 1
    unit: str = "line"
    decimal: str | None = None
    named: bool = False  # whether the first row is sure to be a header
    in_workbook: bool = False
    padded: int = 0  # how many cells each row had, empty ones too, if all had as many
    comments: list[list[str]] = field(default_factory=list)  # those above the first row
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: slice | Array) -> "Table":
        return replace(
            self, starts=self.starts[rows], widths=self.widths[rows], lines=self.lines[rows]
        )

    def row(self, i: int) -> list[str]:
        return self.cells.take(self.starts[i] + self.stride * np.arange(self.widths[i])).to_pylist()

    def columns(self, columns: Sequence[int]) -> Text:
        """These cells of the first row, then those of the second, and so on."""
        at = np.asarray(columns, np.int64)
        places = self.starts[:, None] + self.stride * at
        places[self.widths[:, None] <= at] = len(self.cells) - 1
        return self.cells.take(places.ravel())

    def error(self, i: int, message: str) -> InputError:
        return InputError(f"{self.where}, {self.unit} {self.lines[i]}: {message}")

    def require_width(self, width: int) -> None:
        if len(self) and self.widths[i := int(np.argmax(self.widths > width))] > width:
            raise self.error(
                i,
                f"{counted(self.widths[i], 'cell')} where {width} are expected. "
                "Remove the rest, or put a name that holds the delimiter in quotes.",
            )

    def names(self, columns: Sequence[int], roles: Sequence[str]) -> Text:
        """As `columns`, where no cell may be empty."""
        text = self.columns(columns)
        if (empty := mask(pc.equal(text, ""))).any():
            i, j = divmod(int(empty.argmax()), len(columns))
            raise self.error(i, f"the {roles[j]} is missing. Fill it in, or remove the row.")
        return text

    def column_text(self, column: int, name: str) -> Array:
        """A column's cells. If most are numbers, their decimal commas become points."""
        text = self.columns([column])
        cells = mask(text).copy()
        rows = np.flatnonzero(matches(text, NUMBER) | matches(text, _WITH_POINTS))
        has_marks = matches(text, ",").any() or self._points_mark_thousands(text)
        if len(rows) <= len(cells) / 2 or not has_marks:
            return cells

        def refuse(i: int, problem: str) -> InputError:
            return self.error(int(rows[i]), f"{quoted(name)}: {problem}. Write the column one way.")

        numbers = self.numbers(text.take(rows), refuse)
        cells[rows] = [repr(float(number)).removesuffix(".0") for number in numbers]
        return cells

    def _points_mark_thousands(self, text: Text) -> bool:
        """As in 1.004 beside 993, or in a table whose other numbers have decimal commas."""
        if self.decimal != "comma" or not len(pointed := text.filter(matches(text, r"\d\.\d"))):
            return False
        return bool(matches(pointed, _WITH_POINTS).all()) and bool(
            matches(text, r"^[1-9]\d\d$").any() or matches(self.cells, r"^-?\d+,\d+$").any()
        )

    def numbers(self, text: Text, refuse: Callable[[int, str], InputError]) -> Array:
        """`refuse` makes the error, from a cell's place in `text` and what is wrong with it."""

        def require(good: Array, problem: str) -> None:
            if not good.all():
                i = int(good.argmin())
                raise refuse(i, f"{quoted(text[i].as_py())} {problem}")

        plain = text
        if self._points_mark_thousands(text):
            plain = pc.replace_substring(text, ".", "")
            example = quoted(text.filter(matches(text, _WITH_POINTS))[0].as_py())
            self.notes.append(
                f"{self.where}: the point of {example} was taken to mark thousands. If it marks "
                "decimals, write it as a comma."
            )
        commas = mask(pc.match_substring(text, ","))
        if commas.any() and self.decimal == "point":
            plain = pc.replace_substring_regex(text, r",(\d{3})\b", r"\1")
        elif commas.any():
            plain = pc.replace_substring_regex(plain, r"\.(\d{3}),", r"\1,")
            points = mask(pc.match_substring(plain, "."))
            require(~points, "has a point, where others have a comma, which --decimal settles")
            if self.decimal is None and matches(text, _GROUPED).sum() == commas.sum():
                require(~commas, "may have a decimal comma or not, which --decimal settles")
            plain = pc.replace_substring(plain, ",", ".")
        try:
            values = pc.cast(plain, pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            require(matches(plain, NUMBER.replace(",", "")), "is not a number")
            raise
        require(np.isfinite(values), "is not a finite number")
        return values


def _trimmed(table: Table) -> Table:
    """Without empty cells at the ends of rows, and without empty rows."""
    empty = mask(pc.equal(table.cells, ""))
    widths = table.widths
    if (
        (full := widths[widths > 1]).size
        and full.min() == full.max()
        and len(full) > len(widths) / 2
    ):
        table = replace(table, padded=int(full[0]))
    rows = np.flatnonzero(widths)
    while len(rows := rows[empty[table.starts[rows] + (widths[rows] - 1) * table.stride]]):
        widths[rows] -= 1
        rows = rows[widths[rows] > 0]
    return table if widths.all() else table[widths > 0]


def _clean(cells: Any) -> Text:
    return pc.utf8_trim_whitespace(pa.array(cells, TEXT))


def from_rows(where: str, rows: Iterable[tuple[int, Sequence[str]]], **facts: Any) -> Table:
    """From (line number, cells), less the empty rows and the comments."""
    done: list[tuple[Text, Array]] = []
    cells: list[str] = []
    shape: list[int] = []
    for line, row in rows:
        cells += row
        shape += line, len(row)
        if len(cells) + len(shape) > _BATCH:
            done.append((_clean(cells), np.array(shape, np.int32)))
            cells = []
            shape = []
            within_limit(where, line, "edges")
            within_limit(where, len(done) * _BATCH, "cells")
    done.append((_clean(cells), np.array(shape, np.int32)))
    return from_batches(where, done, **facts)


def from_batches(where: str, batches: list[tuple[Text, Array]], **facts: Any) -> Table:
    """A batch has its cells, and each row's line and width. The list is emptied, to free it."""
    lines, widths = np.concatenate([batch[1].ravel() for batch in batches]).reshape(-1, 2).T
    text = pa.concat_arrays([*(batch[0] for batch in batches), _clean([""])])
    batches.clear()
    return _uncommented(
        _trimmed(Table(where, text, widths.cumsum() - widths, widths, lines, **facts))
    )


def _uncommented(table: Table) -> Table:
    """Drop the comments. A cell such as #tag is a name if its row is as wide as most rows."""
    marked = np.flatnonzero(matches(table.columns([0]), "^[#%]"))
    if not len(marked):
        return table
    keep = np.ones(len(table), bool)
    usual = np.bincount(np.delete(table.widths, marked), minlength=1).argmax()
    prose = matches(table[marked].columns([0]), r"^[#%]+(\s|$)")
    keep[marked] = ~prose & ((table.widths[marked] == usual) | (usual == 0))
    if late := int((~keep[keep.argmax() :]).sum()):
        table.notes.append(f"{table.where}: skipped {counted(late, 'comment')} among the rows.")
    above = [table.row(i) for i in range(min(int(keep.argmax()), 100))]
    return replace(table[keep], comments=above)


def from_columns(where: str, columns: list[tuple[str, Text]]) -> Table:
    parts = [part for name, text in columns for part in (_clean([name]), text)]
    rows = 1 + (len(columns[0][1]) if columns else -1)
    cells = pc.utf8_trim_whitespace(pa.concat_arrays([*parts, _clean([""])]).fill_null(""))
    order = np.arange(rows)
    widths = np.full(rows, len(columns))
    return _trimmed(Table(where, cells, order, widths, order, rows, "row", named=True))


def with_header(table: Table, header: list[str]) -> Table:
    """Put a header above a table whose cells are stored row by row."""
    cells = pa.concat_arrays([table.cells, _clean([*header, ""])])
    rows = [
        np.append(first, rest)
        for first, rest in (
            (len(table.cells), table.starts),
            (len(header), table.widths),
            (1, table.lines),
        )
    ]
    return replace(table, cells=cells, starts=rows[0], widths=rows[1], lines=rows[2], named=True)
