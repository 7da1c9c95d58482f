"""A tile of a similarity matrix."""

from kernels.jit import Array, kernel, u


@kernel
def count_together(rows: Array, columns: Array, counts: Array) -> None:
    """counts[i, j] += the number of draws d with rows[d, i] == columns[d, j]."""
    for i in range(rows.shape[1]):
        total = counts[i]
        for d in range(len(rows)):
            label = rows[d, i]
            others = columns[d]
            for j in range(len(total)):
                total[u(j)] += others[u(j)] == label
