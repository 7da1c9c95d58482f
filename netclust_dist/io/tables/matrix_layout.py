"""Whether a table is an adjacency matrix, and where its labels and its values are."""

import re
from typing import NamedTuple

import numpy as np

from netclust_dist.io.options import Reading
from netclust_dist.io.raw import WIDEST_EDGE_LIST, MatrixOrEdgesError
from netclust_dist.io.tables.cells import NUMBER, Table, as_floats
from netclust_dist.io.tables.headers import edge_header
from netclust_dist.io.tables.labels import are_distinct, counts_up, same_labels
from netclust_dist.io.tables.unnamed_columns import is_muxviz
from netclust_dist.networks import MISSING, Array

GLANCE = 200  # rows and columns, by which a table is judged
MOST_LABELS = 10**6
NO_VALUE = MISSING | {"-", "–", "—", ".", "x", "X", "*", "Inf", "inf", "-Inf", "-inf"}
EITHER = "Give --format matrix or --format edges"


class MatrixLayout(NamedTuple):
    body: Table  # without the header
    header: list[str] | None = None  # the columns' labels
    labelled: bool = False  # whether each row starts with its label
    triangle: str | None = None  # "upper" or "lower", if the rows hold no more than that


def _is_value(cell: str) -> bool:
    """A number, or what people put on a diagonal."""
    return cell in NO_VALUE or cell.lower() in ("true", "false") or bool(re.match(NUMBER, cell))


def _are_words(cells: list[str]) -> bool:
    return sum(map(_is_value, cells)) < 0.8 * len(cells)


def _first_column(table: Table, rows: int = MOST_LABELS) -> list[str]:
    return table[:rows].columns([0]).to_pylist()


def _numbers(table: Table, width: int) -> Array:
    width = min(width, GLANCE)
    return as_floats(table[:GLANCE].columns(range(width))).reshape(-1, width)


def _without_titles(table: Table) -> Table:
    while (
        len(table) > 2
        and table.widths[0] == 1 < table.widths[:20].max()
        and _are_words(table.row(0))
    ):
        table = table[1:]
    return table


def _triangle(widths: Array) -> str | None:
    steps = set(np.diff(widths).tolist()) if len(widths) > 2 and widths.min() <= 1 else set()
    return "upper" if steps == {-1} else "lower" if steps == {1} else None


def _could_be_edges(cells: Array, bipartite: bool) -> bool:
    """Whether two neighbouring columns near the start could be the ids of nodes."""
    for ends in (cells[:, j : j + 2] for j in range(1 + (cells.shape[1] > 2))):
        are_ids = (ends == ends.round()).all() and ends.min() >= 0 and ends.max() > 1
        # The two sides may be numbered apart, so there a loop says nothing. A weight of 0 does.
        odd_rows = cells[:, -1] == 0 if bipartite else ends[:, 0] == ends[:, 1]
        are_counts = cells.shape[1] > WIDEST_EDGE_LIST and (ends == 0).mean(axis=0).min() > 0.2
        if are_ids and odd_rows.mean() < 0.25 and not are_counts:
            return True
    return False


def _looks_one_mode(cells: Array) -> bool:
    return not np.nan_to_num(cells.diagonal()).any() or np.array_equal(
        cells, cells.T, equal_nan=True
    )


def _small_square_is_matrix(where: str, cells: Array) -> bool:
    n = len(cells)
    if n < 2 or np.isnan(cells[~np.eye(n, dtype=bool)]).all():
        return False
    ends = cells[:, 1:3] if n == 4 else cells[:, :2]
    links = {
        (row[0] if n == 4 else 0, *sorted(pair)) for row, pair in zip(cells, ends, strict=True)
    }
    fractional = bool((np.nan_to_num(ends) % 1).any())
    as_edges = (
        not (fractional or np.isnan(cells).any() or (ends[:, 0] == ends[:, 1]).any())
        and len(links) == n
    )
    as_matrix = (
        _looks_one_mode(cells) or bool(np.isin(cells, (0, 1)).all()) or (fractional and n > 2)
    )
    if as_edges and as_matrix:
        raise MatrixOrEdgesError(f"{where} may be a matrix or a list of {n} edges. {EITHER}.")
    return as_matrix


def _bare_numbers_are_matrix(table: Table, width: int, options: Reading) -> bool:
    cells = _numbers(table, width)
    wide = width > WIDEST_EDGE_LIST
    if options.format == "matrix":
        return True
    if len(table) == width:
        return not is_muxviz(table) if wide else _small_square_is_matrix(table.where, cells)
    if width < 3 or len(table) < 2 or table.widths.min() < width - 1 or is_muxviz(table):
        return False
    if _could_be_edges(cells, options.bipartite):
        return wide and options.bipartite
    if wide or np.isin(cells[~np.isnan(cells)], (0, 1)).all():
        return True
    if np.isnan(cells).any() or len(table) < 4:
        return False
    raise MatrixOrEdgesError(
        f"{table.where} may be a two-mode matrix or a list of edges. {EITHER}."
    )


def _numbers_label_both_sides(table: Table, options: Reading) -> bool:
    """Whether the numbers in the first row and column are labels. The corner is no number.

    In a symmetric matrix with a blank diagonal, the first row repeats the first column just as
    labels would.
    """
    corner, *columns = table.row(0)
    rows = _first_column(table[1:])
    if options.header is not None or table.named or corner not in NO_VALUE:
        return options.header is not False
    if corner or not are_distinct(rows) or not are_distinct(columns):
        return False
    blank_diagonal = not any(
        table.row(i)[i : i + 1] not in ([], [""]) for i in range(min(len(table), GLANCE))
    )
    if counts_up(columns) or not blank_diagonal:
        return True
    if same_labels(rows, columns) and all(map(str.isdecimal, columns)):
        raise table.error(0, "these numbers may be labels or a row. Give --header or --no-header.")
    return False


def _numbers_label_the_columns(table: Table, options: Reading) -> bool:
    first = table.row(0)
    wide = table.widths[0] > WIDEST_EDGE_LIST
    if options.header is not None or table.named:
        return bool(options.header or table.named)
    if len(first) < 3 or not are_distinct(first) or not all(map(str.isdecimal, first)):
        return False
    cells = _numbers(table[1:], len(first))
    if counts_up(first):
        return bool(wide) or not _could_be_edges(cells, bipartite=False)
    return bool(
        wide and len(table) == len(first) + 1 and not options.bipartite
    ) and _looks_one_mode(cells)


def _with_both_labels(table: Table, header: list[str], options: Reading) -> MatrixLayout | None:
    body = table[1:]
    corner = table.row(0)[0] if table.widths[0] > len(header) else ""
    rows = _first_column(body)
    triangle = None if body.padded else _triangle(body.widths - 1)
    found = MatrixLayout(body, header, labelled=True, triangle=triangle)
    square = len(rows) == len(header)
    if (
        options.format == "matrix"
        or same_labels(rows, header)
        or (square and not corner and counts_up(header))
    ):
        return found
    if not rows or len(body) > len(rows) or not are_distinct(rows) or len(header) < 2:
        return None
    cells = _numbers(body, len(header) + 1)[:, 1:]
    if counts_up(rows) and not square and _could_be_edges(cells, options.bipartite):
        return None  # Edges, with their rows numbered.
    sparse = (np.nan_to_num(cells) == 0).mean() >= 0.15
    return (
        found
        if not corner or len(header) > WIDEST_EDGE_LIST or (sparse and options.bipartite)
        else None
    )


def _with_header(table: Table, width: int, options: Reading) -> MatrixLayout | None:
    first = table.row(0)
    body = table[1:]
    square = len(body) == width and not _are_words(first)
    return (
        MatrixLayout(body, first)
        if are_distinct(first) and (square or _bare_numbers_are_matrix(body, width, options))
        else None
    )


def _ids_label_the_rows(table: Table, column: list[str], options: Reading) -> bool:
    """Whether a first column of whole numbers labels the rows of an otherwise square table."""
    rest = _numbers(table, len(table) + 1)[: GLANCE - 1, 1:]
    return not options.bipartite and all(map(str.isdecimal, column)) and _looks_one_mode(rest)


def _without_header(
    table: Table, width: int, options: Reading, worded_rows: bool
) -> MatrixLayout | None:
    column = _first_column(table, GLANCE)
    one_short = len(table) == width - 1
    roomy = width > WIDEST_EDGE_LIST or options.format == "matrix"
    numbered = one_short and (counts_up(column) or _ids_label_the_rows(table, column, options))
    if roomy and are_distinct(column) and (worded_rows or numbered):
        return MatrixLayout(table, labelled=True)
    if one_short and table.padded == width and not np.tril(~np.isnan(_numbers(table, width))).any():
        return MatrixLayout(table, triangle="upper")  # Its last row was empty.
    return (
        MatrixLayout(table)
        if not worded_rows and _bare_numbers_are_matrix(table, width, options)
        else None
    )


def _layout(table: Table, options: Reading) -> MatrixLayout | None:
    first = table.row(0)
    width = int(table.widths.max())
    column = _first_column(table[1:], GLANCE)
    inner = table[1:30].columns(range(1, min(width, 30))).to_pylist()
    if options.format != "matrix" and (width < 2 or _are_words(inner)):
        return None
    worded_header = _are_words(first[1:] or first)
    worded_rows = _are_words(column)
    if not (worded_header or worded_rows or table.named) and (triangle := _triangle(table.widths)):
        return MatrixLayout(table, triangle=triangle)
    may_have_header = options.header is not False and len(table) > 1
    lacks_corner = len(first) == width - 1 == np.median(table.widths) - 1  # as R's write.table does
    are_labels = worded_header or worded_rows or counts_up(column) or column == first[:GLANCE]
    if may_have_header and lacks_corner and are_distinct(first) and are_labels:
        return _with_both_labels(table, first, options)
    if may_have_header and worded_header:
        labelled = worded_rows or not first[0] or same_labels(column, first[1:])
        return (
            _with_both_labels(table, first[1:], options)
            if labelled
            else _with_header(table, width, options)
        )
    if may_have_header and len(first) == width and not re.match(NUMBER, first[0]):
        is_header = not first[0] or table.named or options.header or counts_up(first[1:])
        if is_header if worded_rows else _numbers_label_both_sides(table, options):
            return _with_both_labels(table, first[1:], options)
    if may_have_header and not worded_rows and _numbers_label_the_columns(table, options):
        return _with_header(table, width, options)
    return _without_header(table, width, options, worded_rows)


def _only_looks_like_edge_header(table: Table) -> bool:
    """Nodes may be named "from" and "to", or V1 and V2."""
    first = table.row(0)
    if counts_up([cell for cell in first if cell]):
        return len(first) > WIDEST_EDGE_LIST or len(table) - 1 <= len(first)
    return not first[0] and same_labels(_first_column(table[1:], len(first)), first[1:])


def matrix_layout(table: Table, options: Reading) -> MatrixLayout | None:
    """None if it is no matrix. Where it could as well be a list of edges, that is an error."""
    if not len(table := _without_titles(table)):
        return None
    row = None if options.format == "matrix" else edge_header(table, options)
    return (
        _layout(table, options)
        if row is None or (row == 0 and _only_looks_like_edge_header(table))
        else None
    )
