"""Networks that are arrays already: one, a stack, or the variables of a file."""

import re
from math import prod
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.formats.edge_arrays import from_edges, lists_edges, may_be_three_edges
from netclust_dist.io.formats.pair_rows import doubt_about_pairs, from_pair_rows
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import WIDEST_EDGE_LIST, Raw, one_network, require_distinct, texts
from netclust_dist.networks import Array


def from_matrix(
    where: str,
    name: str,
    matrix: Any,
    options: Reading,
    labels: Array | None = None,
    column_labels: Array | None = None,
) -> Raw:
    """From a dense or a sparse one. A zero is no entry, and NaN a missing one.

    It has two modes if it is not square, if its columns have labels of their own, or if asked.
    """
    if matrix.ndim != 2 or not min(matrix.shape):
        raise InputError(
            f"{where}: an adjacency matrix needs rows and columns, and this has the shape "
            f"{matrix.shape}."
        )
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{where}: the matrix holds {matrix.dtype}. Give it real numbers.")
    n, m = map(int, matrix.shape)
    two_mode = options.bipartite or n != m or column_labels is not None
    within_limit(where, n + m * two_mode, "nodes")
    if isinstance(matrix, np.ndarray):
        within_limit(where, int(np.count_nonzero(matrix)), "edges")
        rows, columns = np.nonzero(matrix)
        weights = np.asarray(matrix)[rows, columns].astype(float)
    else:
        entries = matrix.tocoo()
        rows = entries.row
        columns = entries.col
        weights = entries.data.astype(float)
    diagonal = (rows == columns) & (not two_mode)
    if (bad := np.isinf(weights) & ~diagonal).any():
        i = bad.argmax()
        raise InputError(
            f"{where}, row {rows[i] + 1}, column {columns[i] + 1}: {weights[i]} is not a weight. "
            "Put 0 for no edge."
        )
    kept = (weights != 0) & (np.isfinite(weights) | ~diagonal)
    missing = np.isnan(weights)
    if missing.any() and not two_mode and not options.directed:  # One triangle may stand for both.
        keys = rows.astype(np.int64) * n + columns
        mirrors = columns.astype(np.int64) * n + rows
        kept &= ~missing | np.isin(mirrors, keys[missing])
    pairs = np.column_stack([rows, columns + n * two_mode])[kept]
    for axis_labels in (labels, column_labels):
        require_distinct(where, () if axis_labels is None else axis_labels)
    if not two_mode:
        return one_network(where, name, n if labels is None else labels, pairs, weights[kept])
    sides = [
        texts(range(size)) if axis_labels is None else axis_labels
        for size, axis_labels in ((n, labels), (m, column_labels))
    ]
    raw = one_network(where, name, np.concatenate(sides), pairs, weights[kept])
    raw.side = np.repeat([0, 1], [n, m])
    raw.mirrored = False
    raw.numbered = labels is None and column_labels is None
    if not options.bipartite:
        raw.notes.append(f"{where} was read as a two-mode network, of rows and of columns.")
        if isinstance(matrix, np.ndarray):
            raw.notes += doubt_about_pairs(where, matrix, has_labels=column_labels is not None)
    return raw


def _as_last_two(where: str, stack: Any, options: Reading, networks_last: bool) -> tuple[Any, bool]:
    """The array with the nodes' dimensions last, and whether that was a choice between two."""
    first = stack.shape[0] == stack.shape[1]
    last = stack.shape[-2] == stack.shape[-1]
    if not first and not last and not options.bipartite:
        raise InputError(
            f"{where}: of the dimensions {stack.shape}, neither the first two nor the last two are "
            "equal. If the matrices are two-mode, give --bipartite."
        )
    in_doubt = first == last or options.bipartite
    return np.moveaxis(stack, (0, 1), (-2, -1)) if (
        networks_last if in_doubt else first
    ) else stack, in_doubt


def _from_flat_array(where: str, name: str, array: Any, options: Reading) -> Raw:
    """A list of edges, or one matrix."""
    is_dense = isinstance(array, np.ndarray)
    if array.ndim == 1:
        raise InputError(
            f"{where} has one dimension, and a matrix has two. If it is one triangle of a matrix, "
            "give --triangle lower or --triangle upper."
        )
    if is_dense and array.ndim == 2 and lists_edges(where, np.asarray(array), options):
        return from_edges(where, name, np.asarray(array), options)
    is_narrow = len(set(array.shape)) == 2 and min(array.shape) <= WIDEST_EDGE_LIST
    if is_narrow and not options.bipartite and options.format != "matrix":
        if is_dense and array.dtype.kind in "biuf":
            doubt_about_pairs(where, array, has_labels=False)
        raise InputError(
            f"{where}: an adjacency matrix must be square, not of shape {array.shape}. Give edges "
            "as whole numbers in two columns or two rows, or as a table with the columns source "
            "and target. For a two-mode matrix, give --format matrix."
        )
    raw = from_matrix(where, name, array, options)
    if is_narrow and is_dense and options.format != "matrix" and array.max() > 1:
        raw.notes.append(
            f"{where} was read as a two-mode matrix of weights. If it is a list of edges, give "
            "--format edges."
        )
    if is_dense and options.format != "matrix" and may_be_three_edges(np.asarray(array)):
        raw.notes.append(
            f"{where} is 3 × 3, and was read as a matrix. If its rows are three edges with "
            "weights, give --format edges."
        )
    return raw


def from_stack(
    where: str, name: str, stack: Any, options: Reading, networks_last: bool = False
) -> list[Raw]:
    """One matrix, or many along the first or the last axes. `networks_last` settles a doubt."""
    if options.triangle:
        rows = stack.toarray() if hasattr(stack, "toarray") else np.asarray(stack)
        rows = np.atleast_2d(rows)
        return from_pair_rows(where, rows, [name] if len(rows) == 1 else None, options)
    if stack.ndim < 3:
        return [_from_flat_array(where, name, stack, options)]
    stack, in_doubt = _as_last_two(where, stack, options, networks_last)
    within_limit(where, prod(stack.shape[:-2]) * max(stack.shape[-2], 1), "nodes")
    places = {"/".join(map(str, place)): place for place in np.ndindex(stack.shape[:-2])}
    raws = [
        from_matrix(f"{where}, matrix {path}", path, stack[place], options)
        for path, place in places.items()
    ]
    for raw in raws:
        raw.unnamed = True
    if in_doubt and raws:
        axes = "first" if networks_last else "last"
        raws[0].notes.append(f"{where}: its {axes} two dimensions were taken for the nodes.")
    return raws


def from_variables(
    where: str, name: str, variables: dict[str, Any], options: Reading, networks_last: bool
) -> list[Raw]:
    """Each variable that is a square matrix or a stack of them; or else the one two-mode matrix."""

    def fits(value: Any, square: bool) -> bool:
        sides = value.shape
        if value.dtype.kind not in "biuf" or sum(side > 1 for side in sides) < 2:
            return False
        return not square or sides[0] == sides[1] > 1 or sides[-2] == sides[-1] > 1

    if wanted := options.variable:
        chosen = {
            key: value
            for key, value in variables.items()
            if f"{key}/".startswith(f"{wanted}/") or key.endswith(f"/{wanted}")
        }
        if not chosen:
            raise InputError(
                f"{where} has no variable {quoted(wanted)}. Choose from {listed(variables, 12)}."
            )
        variables = chosen
    is_square = not options.bipartite and not options.triangle
    found = {key: value for key, value in variables.items() if fits(value, square=is_square)}
    others = {key: value for key, value in variables.items() if fits(value, square=False)}
    if not (found := found or (others if len(others) == 1 else {})):
        raise InputError(
            f"{where} holds no square matrix, only {listed(variables) or 'nothing'}. "
            "For a two-mode matrix, choose it with --variable."
        )
    raws = []
    for key, value in found.items():
        of_variable = from_stack(f"{where}, {quoted(key)}", key, value, options, networks_last)
        if (value.ndim > 2 or options.triangle) and len(found) > 1:
            for raw in of_variable:
                raw.names = [f"{key}/{raw.names[0]}"]
        elif re.search(r"/\d+$", key):  # It is an element of one of MATLAB's cell arrays.
            for raw in of_variable:
                raw.unnamed = True
        raws += of_variable
    if len(raws) == 1:
        raws[0].names = [name]
    if (
        raws
        and len(tops := dict.fromkeys(key.partition("/")[0] for key in found)) > 1
        and not options.network
    ):
        raws[0].notes.append(
            f"{where}: read the variables {listed(tops)}. For one of them, give --variable."
        )
    if raws and (rest := [key for key in variables if key not in found]):
        raws[0].notes.append(f"{where}: {listed(rest)} left out, not being adjacency matrices.")
    return raws
