"""Tables of anyone's draws: a row a draw, and no header."""

import os

import numpy as np

from netclust_dist.errors import InputError, log
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import NUMBER, encode, matches
from netclust_dist.io.tables.loading import read_table
from netclust_dist.networks import Array


def read_draws(path: str | os.PathLike[str]) -> Array:
    """The labels are all numbers, or else any text."""
    table = read_table(os.fspath(path), Reading(), "draws")
    table = table[1:] if table.named else table
    if not len(table):
        raise InputError(f"{path} is empty. It needs a row of labels for each draw.")
    width = int(np.bincount(table.widths[:3]).argmax() if len(table) > 2 else table.widths[0])
    table.require_width(width)
    text = table.names(range(width), [f"label of item {j}" for j in range(width)])

    def refuse(i: int, problem: str) -> InputError:
        return table.error(i // width, f"{problem}. Every row must be a draw, with no header.")

    if matches(text[-width:], NUMBER).mean() < 0.5:
        return encode(text)[0].reshape(-1, width)
    labels = table.numbers(text, refuse).reshape(-1, width)
    if width > 9 and (np.diff(labels[0]) == 1).all():
        log.warning(f"{path}: the first row counts up, as a header would. It was taken as a draw.")
    return labels
