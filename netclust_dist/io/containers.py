"""Telling what a Python container holds: the rows of one input, or several inputs."""

from collections.abc import Iterable, Mapping, Sequence, Set
from io import IOBase
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.formats.graph_objects import is_graph
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import WIDEST_EDGE_LIST
from netclust_dist.io.tables.frames import is_frame, is_pandas


def _is_network(item: Any) -> bool:
    return is_graph(item) or is_frame(item) or getattr(item, "ndim", None) == 2


def _from_column(column: Any) -> list[Any]:
    """With the names in its index, unless that only numbers the rows."""
    is_named = hasattr(column, "items") and list(column.index) != list(range(len(column)))
    return list(column.items() if is_named else column)


def _from_pandas(frame: Any) -> Any:
    """A table whose cells are networks is no table of edges."""
    for name, column in frame.items():
        if column.dtype == object and len(column) and _is_network(column.iloc[0]):
            if frame.shape[1] > 1:
                raise InputError(
                    f"The DataFrame's column {quoted(name)} holds networks. Give that column alone."
                )
            return _from_column(column)
    return frame


def unpacked(source: Any) -> Any:
    """A view, a generator, a grouped table or a column of networks as a list. Others stay."""
    if is_pandas(source):
        return _from_pandas(source)
    if is_graph(source) or is_frame(source) or hasattr(source, "tocoo"):
        return source
    if hasattr(source, "__array__"):
        is_column = getattr(source, "ndim", None) == 1 and getattr(source, "dtype", None) == "O"
        return _from_column(source) if is_column and any(map(_is_network, source)) else source
    if isinstance(source, Mapping):
        # NetworkX's `edges` is a mapping. Calling it gives the pairs, without a multigraph's keys.
        return list(source()) if callable(source) and isinstance(source, Set) else source
    if isinstance(source, Sequence | set | frozenset | IOBase):  # A set has no order to keep.
        return source
    return list(source) if isinstance(source, Iterable) else source


def named_parts(source: Any) -> Iterable[tuple[Any, Any]] | None:
    """The names and inputs of a dict, or of a list of such pairs."""
    if isinstance(source, Mapping):
        return source.items()
    if not isinstance(source, list) or not source:
        return None
    are_named = all(
        isinstance(item, tuple)
        and len(item) == 2
        and _is_network(item[1])
        and not _is_network(item[0])
        for item in source
    )
    return source if are_named else None


def refuse_tuples_as_nodes(items: Sequence[Any]) -> None:
    """An edge such as ((0, 0), (0, 1)) could as well be a network of two edges."""

    def may_be_edge(item: Any) -> bool:
        if not isinstance(item, tuple) or len(item) not in (2, 3):
            return False
        return any(isinstance(end, tuple) for end in item[:2]) and not (
            len(item) == 3 and isinstance(item[2], tuple)
        )

    if items and all(map(may_be_edge, items)):
        raise InputError(
            f"{quoted(items[0])} may be an edge between nodes that are tuples, or a network. Give "
            "the graph itself, or name its nodes with text; or give each network's edges as a list."
        )


def are_rows(items: Sequence[Any]) -> bool:
    """Whether a list holds the rows of one array or table, and not several inputs."""
    if not items:
        return False
    first = items[0]
    if isinstance(first, list | tuple):
        return bool(first) and np.isscalar(first[0])
    return getattr(first, "ndim", None) == 1


def are_edges(rows: Sequence[Any], options: Reading) -> bool:
    """Short tuples are edges, as are lists that hold names. Lists of numbers make an array."""
    first = rows[0]
    if options.triangle or options.format == "matrix" or len(first) > WIDEST_EDGE_LIST:
        return False
    if not isinstance(first, tuple):
        return isinstance(first, list) and any(isinstance(part, str | Mapping) for part in first)
    is_symmetric_matrix = len(rows) == len(first) > 2 and list(rows) == list(
        zip(*rows, strict=False)
    )
    return not is_symmetric_matrix
