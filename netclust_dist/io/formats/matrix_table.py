"""An adjacency matrix in a table: whole or one triangle, with or without labels and totals."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, listed
from netclust_dist.io.formats.arrays import from_matrix
from netclust_dist.io.formats.pair_rows import from_pair_rows
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw, texts
from netclust_dist.io.tables.cells import NUMBER, TEXT, Table, mask, matches
from netclust_dist.io.tables.edge_layout import PARTICIPANT
from netclust_dist.io.tables.headers import plain
from netclust_dist.io.tables.labels import as_r_would, counts_up, same_labels
from netclust_dist.io.tables.matrix_layout import MatrixLayout
from netclust_dist.io.tables.totals import total_row
from netclust_dist.networks import MISSING, Array

_WORDS = {r"(?i)^(|false|[-–—])$": "0", r"(?i)^true$": "1"}
Labels = list[str] | None


def _has_diagonal(layout: MatrixLayout, options: Reading) -> bool:
    """Of a triangle: whether each row has the cell of its own node."""
    body = layout.body
    skip = int(layout.labelled)
    if layout.header or body.padded:
        return bool(
            body.widths.max() - skip == (len(layout.header) if layout.header else body.padded)
            and body.row(0)[skip]
        )
    if options.diagonal is not None:
        return options.diagonal
    corner_cells = {body.row(i)[0 if layout.triangle == "upper" else -1] for i in range(len(body))}
    if len(corner_cells) > 1:
        raise InputError(
            f"{body.where} is one triangle of a matrix, with its diagonal or without. Give "
            "--diagonal or --no-diagonal."
        )
    return True


def _places(layout: MatrixLayout, options: Reading) -> tuple[tuple[int, int], Array, Array]:
    """The matrix's shape, and for each row of the table its row there and its first column."""
    body = layout.body
    rows = np.arange(len(layout.body))
    width = len(layout.header) if layout.header else int(body.widths.max()) - layout.labelled
    if not layout.triangle:
        return (len(body), width), rows, np.zeros_like(rows)
    absent = int(not _has_diagonal(layout, options))
    n = width if layout.header else len(body) + absent
    if len(body) > n or body.widths.max() - layout.labelled > n:
        raise InputError(
            f"{body.where} is one triangle of a matrix, but not of its header's size. Fix it."
        )
    if layout.triangle == "lower":
        return (n, n), rows + n - len(body), np.zeros_like(rows)
    return (n, n), rows, np.zeros_like(rows) if body.padded else rows + absent


def _values(layout: MatrixLayout, options: Reading, one_mode: bool) -> Array:
    body = layout.body
    skip = int(layout.labelled)
    (n, m), rows, offsets = _places(layout, options)
    within_limit(body.where, n * m, "cells")
    body.require_width(m + skip)
    text = body.columns(range(skip, m + skip))
    columns = (offsets[:, None] + np.arange(m)).ravel()
    one_mode &= abs(n - m) < 2  # One of them may have totals.
    diagonal = (np.repeat(rows, m) == columns) & one_mode
    if (
        (short := body.widths < m + skip - (rows == m - 1) * one_mode).any()
        and not layout.triangle
        and not body.padded
    ):
        body.notes.append(
            f"{body.where}: {body.unit} {body.lines[short.argmax()]} ends early. Empty cells were "
            "read as 0."
        )
    text = pc.if_else(diagonal & ~matches(text, NUMBER), "", text)
    for word, value in _WORDS.items():
        text = pc.if_else(matches(text, word), value, text)
    missing = mask(pc.is_in(text, pa.array(MISSING, TEXT)))

    def refuse(i: int, problem: str) -> InputError:
        return body.error(
            i // m, f"in column {i % m + skip + 1}, {problem}. Put 0 for no edge, or NA."
        )

    values = np.where(missing, np.nan, body.numbers(pc.if_else(missing, "0", text), refuse))
    matrix = np.zeros((n, m))
    matrix[np.repeat(rows, m)[columns < m], columns[columns < m]] = values[columns < m]
    if layout.triangle:
        matrix = np.where(np.tri(n, dtype=bool) == (layout.triangle == "lower"), matrix, matrix.T)
    return matrix


def _without_totals(
    body: Table, matrix: Array, rows: Labels, columns: Labels
) -> tuple[Array, Labels, Labels]:
    square = len(matrix) == matrix.shape[1]
    row = total_row(matrix, rows or (columns if square else None))
    column = total_row(matrix.T, columns)
    if row is not None or column is not None:
        body.notes.append(f"{body.where}: left out the totals of its rows or columns.")
    if row is not None:
        matrix = np.delete(matrix, row, axis=0)
        rows = rows and rows[:row] + rows[row + 1 :]
    if column is not None:
        matrix = np.delete(matrix, column, axis=1)
        columns = columns and columns[:column] + columns[column + 1 :]
    return matrix, rows, columns


def _shared_labels(rows: Labels, columns: Labels) -> int | None:
    """How many; or None where a side has no labels but made-up ones."""
    if not rows or not columns or counts_up(rows) or counts_up(columns):
        return None
    ours, theirs = (
        {as_r_would(label).casefold() for label in labels} for labels in (rows, columns)
    )
    return len(ours & theirs)


def _one_mode(
    where: str, name: str, matrix: Array, rows: Labels, columns: Labels, options: Reading
) -> Raw:
    if rows and columns and same_labels(rows, columns):
        place = {label: j for j, label in enumerate(columns)}
        spelt = rows if set(rows) == set(columns) else map(as_r_would, rows)
        matrix = matrix[:, [place[label] for label in spelt]]
    labels = (
        columns if not rows or (columns and counts_up(rows) and not counts_up(columns)) else rows
    )
    raw = from_matrix(where, name, matrix, options, texts(labels) if labels else None)
    raw.numbered = not labels or (counts_up(labels) and not labels[0].isdecimal())
    return raw


def _pair_rows(layout: MatrixLayout, names: Labels, options: Reading) -> list[Raw]:
    """A row for each network. The header may say that a first column of numbers names them."""
    body = layout.body
    values = _values(layout, options, one_mode=False)
    if (
        not names
        and layout.header
        and re.fullmatch(f"{PARTICIPANT}|id|network", plain(layout.header[0]))
    ):
        names = body.names([0], ["network"]).to_pylist()
        values = values[:, 1:]
    if names and (total := total_row(values, names)) is not None:
        body.notes.append(f"{body.where}: left out its row of totals.")
        values = np.delete(values, total, axis=0)
        del names[total]
    raws = from_pair_rows(body.where, values, names, options)
    raws[0].notes += body.notes
    return raws


def read(layout: MatrixLayout, name: str, options: Reading) -> list[Raw]:
    body = layout.body
    columns = layout.header
    rows = body.names([0], ["row's label"]).to_pylist() if layout.labelled else None
    if options.triangle:
        return _pair_rows(layout, rows, options)
    matrix = _values(
        layout, options, one_mode=not options.bipartite and _shared_labels(rows, columns) != 0
    )
    matrix, rows, columns = _without_totals(
        body, matrix, columns if layout.triangle and columns else rows, columns
    )
    shared = _shared_labels(rows, columns)
    square = len(matrix) == matrix.shape[1]
    if (
        not options.bipartite
        and square
        and (shared is None or same_labels(rows or [], columns or []))
    ):
        raw = _one_mode(body.where, name, matrix, rows, columns, options)
    elif shared and not options.bipartite:
        raise InputError(
            f"{body.where}: the columns' labels differ from the rows' in "
            f"{listed(sorted({*(rows or ())} ^ {*(columns or ())}), 3)}. "
            "Give both the same, once; or for a two-mode matrix, --bipartite.",
        )
    else:
        raw = from_matrix(
            body.where,
            name,
            matrix,
            options,
            texts(rows) if rows else None,
            texts(columns) if columns else None,
        )
    raw.notes = body.notes + raw.notes
    return [raw]
