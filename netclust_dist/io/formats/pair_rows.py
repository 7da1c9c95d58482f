"""A row for each network, which holds one triangle of its matrix, as nilearn and SciPy give it."""

from math import isqrt

import numpy as np

from netclust_dist.errors import InputError, counted
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw, one_network
from netclust_dist.networks import Array

ORDERS = "--triangle lower, as nilearn orders them, or --triangle upper, as SciPy's squareform does"
# One width in n is that of the pairs among n nodes, so a narrow two-mode matrix often has such a
# width by chance. From these numbers of nodes on, the doubt is a refusal and not a note.
FEWEST_NODES = 20
FEWEST_NODES_WITH_FRACTIONS = 10


def _nodes_with(pairs: int) -> int | None:
    nodes = (1 + isqrt(1 + 8 * pairs)) // 2
    return nodes if nodes * (nodes - 1) == 2 * pairs else None


def doubt_about_pairs(where: str, matrix: Array, has_labels: bool) -> list[str]:
    """A note or a refusal, if what would be read as a two-mode matrix may be rows of pairs."""
    if (nodes := _nodes_with(matrix.shape[1])) is None or nodes < 5:
        return []
    doubt = (
        f"{where}: each row may be one triangle of a network's matrix, since {nodes} nodes have "
        f"{matrix.shape[1]:,} pairs. If so, give {ORDERS}."
    )
    has_fractions = (np.nan_to_num(matrix) % 1).any() if matrix.dtype.kind == "f" else False
    if (has_fractions and nodes >= FEWEST_NODES_WITH_FRACTIONS) or (
        nodes >= FEWEST_NODES and not has_labels
    ):
        raise InputError(f"{doubt} For one two-mode network, give --bipartite.")
    return [doubt]


def _ends(nodes: int, triangle: str | None, diagonal: bool) -> Array:
    """Each column's two nodes. Both triangles are read row by row."""
    if triangle == "lower":
        return np.column_stack(np.tril_indices(nodes, diagonal - 1))
    return np.column_stack(np.triu_indices(nodes, 1 - diagonal))


def _has_diagonal(where: str, rows: Array, nodes: int, options: Reading) -> bool:
    """The pairs of n nodes are as many as those of n − 1 with the diagonal, which is constant."""
    if options.diagonal is not None:
        return options.diagonal
    ends = _ends(nodes - 1, options.triangle, diagonal=True)
    cells = rows[:, ends[:, 0] == ends[:, 1]]
    if not np.isclose(cells, cells[0, 0], equal_nan=True).all():
        return False
    if np.isclose(rows, cells[0, 0], equal_nan=True).mean() > 0.5:  # Then that may be chance.
        raise InputError(
            f"{where}: each row may have {nodes} nodes, or {nodes - 1} and the diagonal. Give "
            "--no-diagonal or --diagonal."
        )
    return True


def from_pair_rows(where: str, rows: Array, names: list[str] | None, options: Reading) -> list[Raw]:
    """Without `names`, the networks are numbered."""
    if rows.ndim != 2 or not rows.size or rows.dtype.kind not in "biuf":
        raise InputError(f"{where}: --triangle needs a row of numbers for each network.")
    if len(rows) > 1 and np.array_equal(rows, rows.T):
        raise InputError(f"{where} is a whole matrix, and not rows of pairs. Leave out --triangle.")
    if (nodes := _nodes_with(rows.shape[1])) is None:
        raise InputError(
            f"{where} has {counted(rows.shape[1], 'column')} of numbers, and no triangle of a "
            "matrix has so many cells. Give a row for each network, with nothing but its pairs."
        )
    diagonal = _has_diagonal(where, rows, nodes, options)
    nodes -= diagonal
    ends = _ends(nodes, options.triangle, diagonal)
    is_pair = ends[:, 0] != ends[:, 1]
    within_limit(where, int(np.count_nonzero(rows)), "edges")
    raws = []
    for j, row in enumerate(rows):
        if (is_bad := np.isinf(row) & is_pair).any():
            place = f"row {j + 1}, column {is_bad.argmax() + 1}"
            raise InputError(f"{where}, {place}: a weight is infinite. Put 0 for no edge.")
        kept = (row != 0) & is_pair
        raw = one_network(where, names[j] if names else str(j), nodes, ends[kept], row[kept] * 1.0)
        raw.mirrored = False
        raw.unnamed = not names
        raws.append(raw)
    other = "--no-diagonal" if diagonal else "--diagonal"
    raws[0].notes.append(
        f"{where}: each row was read as the {options.triangle} triangle of a matrix of {nodes} "
        f"nodes, {'with' if diagonal else 'without'} its diagonal. If that is wrong, give {other}."
    )
    return raws
