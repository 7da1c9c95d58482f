"""Arrays that list edges: in two columns, perhaps with a third of weights, or in two rows."""

import numpy as np

from netclust_dist.errors import InputError
from netclust_dist.io.files import read_as
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import MatrixOrEdgesError, Raw, texts, with_sides
from netclust_dist.networks import Array


def _are_node_numbers(ends: Array) -> bool:
    if ends.dtype.kind not in "iuf":
        return False
    return bool((np.isfinite(ends) & (ends >= 0) & (ends == ends.round())).all())


def _as_rows(array: Array) -> Array:
    return array.T if len(array) == 2 and array.shape[1] != 2 else array


def lists_edges(where: str, array: Array, options: Reading) -> bool:
    """Whether an array of two dimensions holds edges, and is no matrix."""
    rows = _as_rows(array)
    if options.format == "matrix" or rows.shape[1] not in (2, 3):
        return False
    if options.format == "edges" or rows.dtype.kind in "UO":
        return True
    ends = rows[:, :2]
    if rows.shape == (3, 3) or not _are_node_numbers(ends):
        return False
    if ends.max(initial=0) <= 1:
        return len(rows) < 2 and rows.shape[1] == 2 and not options.bipartite
    if rows.shape == (2, 2):
        if np.array_equal(rows, rows[::-1, ::-1]):  # symmetric, with a constant diagonal
            return False
        raise MatrixOrEdgesError(
            f"{where} may be a matrix of two nodes, or two edges. Give --format matrix, or "
            "--format edges if each row is an edge."
        )
    if options.bipartite:  # The rows of a matrix of counts repeat, and edges seldom do.
        return rows.shape[1] == 2 and len(np.unique(ends, axis=0)) > 0.75 * len(ends)
    return True


def may_be_three_edges(array: Array) -> bool:
    """Unless it is symmetric or has an empty diagonal, as matrices do."""
    if array.shape != (3, 3) or not _are_node_numbers(array[:, :2]):
        return False
    is_like_matrix = np.array_equal(array, array.T) or not array.diagonal().any()
    return bool(array[:, :2].max() > 1 and not is_like_matrix)


def from_edges(where: str, name: str, array: Array, options: Reading) -> Raw:
    """The nodes are those that have an edge, in the order of their numbers or names."""
    rows = _as_rows(array)
    within_limit(where, len(rows), "edges")
    ends = rows[:, :2]
    if _are_node_numbers(ends):
        ends = ends.astype(np.int64)
    elif rows.dtype.kind not in "UO" or np.isin(ends.astype(str), ["", "nan", "None"]).any():
        raise InputError(f"{where}: some ends of edges are no whole numbers or names. Fix them.")
    nodes, pairs = np.unique(
        ends if ends.dtype.kind == "i" else ends.astype(str), return_inverse=True
    )
    owner = np.zeros(len(nodes), np.int32)
    raw = Raw(where, [name], owner, texts(nodes), pairs.reshape(-1, 2).astype(np.int32))
    if rows.shape[1] == 3 and not options.ignore_weights:
        with read_as(where, "edges with numbers for weights"):
            raw.weights = np.asarray_chkfinite(rows[:, 2], float)
    each = "row" if rows is array else "column"
    parts = "source, target and weight" if rows.shape[1] == 3 else "source and target"
    raw.notes.append(
        f"An array was read as a list of edges, with {parts} in each {each}. If it is a two-mode "
        "matrix, give --format matrix."
    )
    return with_sides(raw) if options.bipartite else raw
