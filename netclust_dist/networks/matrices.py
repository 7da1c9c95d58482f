"""Adjacency matrices: in tables, in arrays, and in the files of NumPy, MATLAB and Matrix Market."""

import io
import re
from math import prod
from typing import Any

import numpy as np
import pyarrow.compute as pc

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.networks.collection import Array
from netclust_dist.networks.files import read_as
from netclust_dist.networks.options import Reading, within_limit
from netclust_dist.networks.raw import Raw, one_network, texts
from netclust_dist.networks.table import NUMBER, Table, matches

WIDEST_EDGE_LIST = 4
_WORDS = {r"(?i)^(|false)$": "0", r"(?i)^true$": "1"}


def from_matrix(where: str, name: str, matrix: Any, labels: Array | None = None) -> Raw:
    """From a dense or a sparse one. A zero is no entry."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise InputError(
            f"{where}: an adjacency matrix must be square, not of shape {matrix.shape}. "
            "Give edges as a table with the columns source and target."
        )
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{where}: the matrix holds {matrix.dtype}. Give it real numbers.")
    within_limit(where, matrix.shape[0], "nodes")
    if isinstance(matrix, np.ndarray):
        within_limit(where, int(np.count_nonzero(matrix)), "edges")
        rows, columns = np.nonzero(matrix)
        weights = np.asarray(matrix)[rows, columns].astype(float)
    else:
        entries = matrix.tocoo()
        rows, columns, weights = entries.row, entries.col, entries.data.astype(float)
    if (bad := ~np.isfinite(weights) & (rows != columns)).any():
        i = bad.argmax()
        raise InputError(
            f"{where}, row {rows[i] + 1}, column {columns[i] + 1}: {weights[i]} is not a weight. "
            "Put 0 for no edge."
        )
    kept = np.isfinite(weights) & (weights != 0)
    nodes = int(matrix.shape[0]) if labels is None else labels
    return one_network(where, name, nodes, np.column_stack([rows, columns])[kept], weights[kept])


def from_stack(where: str, name: str, stack: Any, last: bool = False) -> list[Raw]:
    """One matrix, or many along the first or the last axis. In a cube, `last` says which."""
    if stack.ndim != 3:
        return [from_matrix(where, name, stack)]
    a, b, c = stack.shape
    if a == b and (b != c or last):
        stack = np.moveaxis(stack, 2, 0)
    within_limit(where, len(stack) * max(b, 1), "nodes")
    raws = [from_matrix(f"{where}, matrix {j}", str(j), m) for j, m in enumerate(stack)]
    if a == b == c > 0:
        axis = "last" if last else "first"
        raws[0].notes.append(f"{where} is a cube. Its {axis} axis was taken to count the networks.")
    return raws


def _from_variables(where: str, name: str, variables: dict[str, Any], last: bool) -> list[Raw]:
    """Each variable that is a square matrix or a stack of them."""

    def square(value: Any) -> bool:
        sides = value.shape
        numeric = value.dtype.kind in "biuf" and len(sides) in (2, 3)
        return bool(numeric and sides[1] > 1 and sides.count(sides[1]) > 1)

    found = {key: value for key, value in variables.items() if square(value)}
    if not found:
        raise InputError(f"{where} holds no square matrix, only {listed(variables) or 'nothing'}.")
    raws = []
    for key, value in found.items():
        own = from_stack(f"{where}, {quoted(key)}", key, value, last)
        for raw in own if value.ndim == 3 and len(found) > 1 else ():
            raw.names = [f"{key}/{raw.names[0]}"]
        raws += own
    if len(raws) == 1:
        raws[0].names = [name]
    if raws and (rest := [key for key in variables if key not in found]):
        raws[0].notes.append(f"{where}: {listed(rest)} left out, not being square matrices.")
    return raws


def read_numpy(where: str, name: str, content: bytes) -> list[Raw]:
    if not content.startswith((b"\x93NUMPY", b"PK")):
        raise InputError(f"{where} is not a NumPy array, and pickles are not read. Use numpy.save.")
    with read_as(where, "NumPy arrays of numbers"):
        loaded = np.load(io.BytesIO(content), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return from_stack(where, name, loaded)
        if {"format", "shape", "data"} <= set(loaded.files):
            from scipy.sparse import load_npz

            within_limit(where, int(loaded["shape"].max()), "nodes")
            matrix = load_npz(io.BytesIO(content))
            if hasattr(matrix, "check_format"):
                matrix.check_format()
            return [from_matrix(where, name, matrix)]
        return _from_variables(where, name, dict(loaded), False)


def read_matlab(where: str, name: str, content: bytes) -> list[Raw]:
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{where} is in MATLAB's version 7.3. Save it with the flag '-v7'.")
    with read_as(where, "a MATLAB file"):
        listing = whosmat(io.BytesIO(content))
        within_limit(where, sum(prod(s) for _, s, kind in listing if kind != "sparse"), "cells")
        variables: dict[str, Any] = {}
        for key, value in loadmat(io.BytesIO(content), spmatrix=False).items():
            if not key.startswith("__") and value.dtype == object:  # a cell array
                variables |= {f"{key}/{j}": cell for j, cell in enumerate(value.ravel("F"))}
            elif not key.startswith("__"):
                variables[key] = value
        for value in variables.values():
            if hasattr(value, "check_format"):
                value.check_format()
        return _from_variables(where, name, variables, True)


def read_market(where: str, name: str, content: bytes) -> list[Raw]:
    from scipy.io import mminfo, mmread

    if b"\0" in content:
        raise InputError(f"{where} is not Matrix Market text. Save it again, as ASCII.")
    content = content.removeprefix(b"\xef\xbb\xbf").rstrip() + b"\n"
    with read_as(where, "Matrix Market"):
        rows, columns, entries, *_ = mminfo(io.BytesIO(content))
        within_limit(where, max(rows, columns), "nodes")
        within_limit(where, entries, "edges")
        if rows != columns or not rows:
            raise InputError(f"{where}: the matrix is {rows} by {columns}. It must be square.")
        return [from_matrix(where, name, mmread(io.BytesIO(content), spmatrix=False))]


def _as_r_would(label: str) -> str:
    return re.sub(r"\W", ".", label if re.match(r"[^\W\d_]", label) else f"X{label}")


def _labelled(table: Table) -> tuple[Array, Array] | None:
    """If the first row repeats the first column: the labels, and each one's column."""
    n = len(table) - 1
    if n < 1 or table.widths[0] not in (n, n + 1):
        return None
    rows, columns = table[1:].columns([0]).to_pylist(), table.row(0)[-n:]
    for spelled in (rows, list(map(_as_r_would, rows))):
        if sorted(spelled) == sorted(columns) and len(set(columns)) == n:
            place = {label: j for j, label in enumerate(columns, 1)}
            return texts(rows), np.array([place[label] for label in spelled])
    return None


def is_labelled(table: Table) -> bool:
    """Whether it is a matrix beyond doubt, even if nodes have names such as "from" and "to"."""
    return bool(_labelled(table)) and not table.row(0)[0]


def _small_square_is_matrix(table: Table) -> bool:
    n, text = len(table), table.columns(range(len(table)))
    if n < 2 or not matches(text, NUMBER).all():
        return False
    cells = np.array([float(cell.replace(",", ".")) for cell in text.to_pylist()]).reshape(n, n)
    ends = cells[:, 1:3] if n == 4 else cells[:, :2]
    links = {
        (row[0] if n == 4 else 0, *sorted(pair)) for row, pair in zip(cells, ends, strict=True)
    }
    as_edges = (ends == ends.round()).all() and (ends[:, 0] != ends[:, 1]).all() and len(links) == n
    as_matrix = (
        not cells.diagonal().any() or (cells == cells.T).all() or np.isin(cells, (0, 1)).all()
    )
    if as_edges and as_matrix:
        raise InputError(
            f"{table.where} may be a matrix or a list of {n} edges. "
            "Give --format matrix or --format edges."
        )
    return bool(as_matrix)


def matrix_in(table: Table, name: str, options: Reading) -> Raw | None:
    """The matrix that a table holds, with labels on either side, both or none. Else None."""
    while len(table) > 2 and table.widths[0] == 1 and table.widths[1] > 1 and _titled(table):
        table = table[1:]
    n, width = len(table), int(table.widths.max(initial=0))
    if not n:
        return None
    corner = table.row(0)[0]
    sure = options.format == "matrix" or width > WIDEST_EDGE_LIST
    worded = not any(re.match(NUMBER, cell) for cell in table.row(0))
    found = _labelled(table)
    if found and (not corner or table.widths[0] < n or not re.match(NUMBER, corner)):
        body = table[1:]
        if sure or not corner or matches(body.columns(range(1, n)), NUMBER).all():
            return _read(body, name, *found)
    if not corner and n == width:
        raise table.error(0, "the columns' labels differ from the rows'. Give both the same, once.")
    if n == width + 1 and len(set(table.row(0))) == width:
        numeric = matches(table[1:].columns(range(width)), NUMBER).all()
        if sure or (worded and numeric and _small_square_is_matrix(table[1:])):
            return _read(table[1:], name, texts(table.row(0)), np.arange(width))
    if n == width - 1 and sure and len(pc.unique(table.columns([0]))) == n:
        return _read(table, name, texts(table.columns([0]).to_pylist()), np.arange(1, width))
    if n == width and (sure or _small_square_is_matrix(table)):
        return _read(table, name, None, np.arange(n))
    if options.format == "matrix":
        raise InputError(f"{table.where} has {n} rows of up to {width} cells. It must be square.")
    return None


def _titled(table: Table) -> bool:
    return not re.match(NUMBER, table.row(0)[0]) and len(table) > table.widths[:20].max()


def _read(body: Table, name: str, labels: Array | None, columns: Array) -> Raw:
    n = len(columns)
    body.require_width(int(columns.max()) + 1)
    if (short := body.widths <= columns.max()).any():
        body.notes.append(
            f"{body.where}: {body.unit} {body.lines[short.argmax()]} ends early. "
            "Empty cells were read as 0."
        )
    text = body.columns(list(columns))
    unknown = np.eye(n, dtype=bool).ravel() & ~matches(text, NUMBER)
    text = pc.if_else(unknown, "", text)
    for word, value in _WORDS.items():
        text = pc.if_else(matches(text, word), value, text)

    def refuse(i: int, problem: str) -> InputError:
        return body.error(i // n, f"in column {columns[i % n] + 1}, {problem}. Put 0 for no edge.")

    raw = from_matrix(body.where, name, body.numbers(text, refuse).reshape(n, n), labels)
    raw.notes = body.notes
    return raw
