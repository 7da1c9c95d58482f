"""Columns of text about nodes, read as numbers or as categories."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Array
from kernels.sbm.covariates import Covariates
from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.networks import MISSING, Networks


class Column(NamedTuple):
    name: str
    values: Array  # by node: a number or a level's index; NaN if missing
    levels: Array | None = None  # None if numeric


def _number(text: str) -> float:
    try:
        value = float(text) if "_" not in text else np.nan
    except ValueError:
        return np.nan
    return value


def read_column(networks: Networks, name: str, categorical: bool = False) -> Column:
    if name not in networks.covariates:
        has = listed(networks.covariates, 20) or "none"
        raise InputError(f"No covariate is named {quoted(name)}. The columns from --nodes: {has}.")
    text = networks.covariates[name]
    known = np.array([cell not in MISSING for cell in text])
    levels, codes = np.unique(text[known], return_inverse=True)
    numbers = np.array([_number(level) for level in levels])[codes]
    values, is_number = np.full(len(text), np.nan), np.isfinite(numbers)
    if categorical or is_number.sum() <= len(numbers) / 2:
        values[known] = codes
        return Column(name, values, levels)
    if not is_number.all():
        node = np.flatnonzero(known)[np.argmin(is_number)]
        raise InputError(
            f"Covariate {quoted(name)}, node {quoted(networks.nodes[node])}: {quoted(text[node])} "
            "is not a number, as most of the column is. Fix it, leave it empty, or name the column "
            "in --categorical."
        )
    values[known] = numbers
    return Column(name, values)


def refuse_names(column: Column, networks: Networks, asked_for: bool) -> None:
    """A column with a value of its own for each node says nothing about communities."""
    values = column.values[~np.isnan(column.values)]
    if len(values) < 4 or len(np.unique(values)) < len(values):
        return
    repeats_names = np.array_equal(networks.covariates[column.name], networks.nodes)
    counts_rows = np.array_equal(values, values[0] + np.arange(len(values))) and values[0] in (0, 1)
    if column.levels is not None or repeats_names or (counts_rows and not asked_for):
        raise InputError(
            f"Covariate {quoted(column.name)} only names the nodes: no two have the same value. "
            "Leave it out, by listing the columns to use in --covariates."
        )


def encode(
    columns: list[Column], nodes: int, noise: float, spread: float, smoothing: float
) -> Covariates:
    """Numeric columns standardised, then the categorical ones."""
    numeric = [column.values for column in columns if column.levels is None]
    encoded = [(x - np.nanmean(x)) / np.nanstd(x, ddof=1) for x in numeric]
    squares = np.array([[np.isfinite(x).sum(), np.nansum(x * x)] for x in encoded]).reshape(-1, 2)
    rows = list(range(len(numeric) + 1))
    for column in columns:
        if column.levels is not None:
            encoded.append(column.values + rows[-1])
            rows.append(rows[-1] + len(column.levels))
    values, empty = (
        np.ascontiguousarray(np.column_stack([np.zeros((nodes, 0)), *encoded])),
        np.zeros((0, 0)),
    )
    spreads, smoothings = (
        np.full(len(numeric), spread**2),
        np.full(len(columns) - len(numeric), smoothing),
    )
    return Covariates(
        values,
        np.array(rows),
        spreads,
        noise**2,
        squares,
        smoothings,
        np.ones(rows[-1]),
        empty,
        empty,
    )
