"""Tables in memory: those of pandas, any that offers Arrow's stream, and lists of tuples."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from math import isnan
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from netclust_dist.errors import InputError, one_line
from netclust_dist.io.tables.cells import TEXT, Table, Text, from_columns
from netclust_dist.io.tables.headers import ENDS


def as_text(value: Any) -> str:
    if value is None:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def each_as_text(values: Iterable[Any]) -> Text:
    return pa.array([as_text(value) for value in values], TEXT)


def _arrow_text(column: Any) -> Text:
    """NaN is missing, as it is in pandas, and a duration is in seconds."""
    if pa.types.is_duration(column.type):
        column = pc.divide(column.cast(pa.duration("ns")).cast("int64").cast("double", False), 1e9)
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
    try:
        text = column.cast(TEXT)
    except pa.ArrowException:
        return each_as_text(column.to_pylist())
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text


def _pandas_text(column: Any) -> Text:
    with suppress(pa.ArrowException, OverflowError):
        values = pa.array(column, from_pandas=True)
        # Arrow holds a type of pandas' own in other terms, such as a month as a count of months.
        if not isinstance(getattr(values.type, "value_type", values.type), pa.BaseExtensionType):
            return _arrow_text(values)
    return each_as_text(None if gap else v for v, gap in zip(column, column.isna(), strict=True))


def is_pandas(source: Any) -> bool:
    return hasattr(source, "index") and hasattr(source, "items") and hasattr(source, "columns")


def is_frame(source: Any) -> bool:
    """A table, and not a single column, which may offer Arrow's stream too."""
    is_column = hasattr(source, "dtype") or isinstance(source, pa.ChunkedArray)
    return is_pandas(source) or (hasattr(source, "__arrow_c_stream__") and not is_column)


def _from_stream(where: str, frame: Any) -> Table:
    try:
        table = pa.RecordBatchReader.from_stream(frame).read_all()
        columns = zip(table.column_names, table.columns, strict=True)
        return from_columns(where, [(name, _arrow_text(column)) for name, column in columns])
    except pa.ArrowException as error:
        raise InputError(f"{where} cannot be read: {one_line(error, 160)}. Give a table.") from None


def from_frame(where: str, frame: Any) -> Table:
    """The index of pandas counts as columns, unless it only numbers the rows."""
    if not is_pandas(frame):
        return _from_stream(where, frame)
    index = frame.index
    levels = [(name or "", index.get_level_values(i)) for i, name in enumerate(index.names)]
    if not any(index.names) and index.dtype.kind == "i" and not index.equals(frame.columns):
        levels = []
    columns = [*levels, *frame.items()]
    return from_columns(where, [(as_text(name), _pandas_text(c)) for name, c in columns])


def from_named_tuples(where: str, rows: Sequence[Any]) -> Table:
    """Their fields are the columns."""
    fields = rows[0]._fields
    if any(getattr(row, "_fields", None) != fields for row in rows):
        raise InputError(f"{where}: its tuples differ in their fields. Give all the same ones.")
    columns = [
        each_as_text(None if isinstance(cell, float) and isnan(cell) else cell for cell in column)
        for column in zip(*rows, strict=True)
    ]
    return from_columns(where, list(zip(fields, columns, strict=True)))


def _have_keys(edges: Sequence[Any]) -> bool:
    """Whether each third item counts the pair's earlier rows, as a multigraph's key does."""
    seen = Counter[str]()
    for edge in edges:
        if not isinstance(edge, tuple) or len(edge) != 3 or type(edge[2]) is not int:
            return False
        if edge[2] != seen[pair := repr(edge[:2])]:
            return False
        seen[pair] += 1
    return True


def from_tuples(where: str, edges: Sequence[Sequence[Any]]) -> Table:
    """Each has two nodes, and then perhaps a weight, or a dict of attributes as in NetworkX."""
    if _have_keys(edges):
        table = from_tuples(where, [edge[:2] for edge in edges])
        table.notes.append("The tuples' third items were taken for a multigraph's keys.")
        return table
    rows = []
    for number, edge in enumerate(edges, 1):
        if not isinstance(edge, tuple | list) or len(edge) not in (2, 3):
            raise InputError(
                f"{where}, row {number}: an edge must be (source, target) or (source, target, "
                "weight). For more columns, give a DataFrame that names them."
            )
        source, target = edge[:2]
        third = edge[2] if len(edge) == 3 else {}
        attributes = third if isinstance(third, Mapping) else {"weight": third}
        rows.append({**attributes, "source": source, "target": target})
    keys = dict.fromkeys([*ENDS, *(key for row in rows for key in row)])
    columns = [
        (str(key), each_as_text(row.get(key, 1 if key == "weight" else None) for row in rows))
        for key in keys
    ]
    return from_columns(where, columns)
