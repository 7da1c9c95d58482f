"""The covariates of nodes, as the kernels take them."""

import numpy as np

from kernels.hyperparameters import COVARIATE, Hyperparameters
from kernels.sbm.covariates import Covariates
from netclust_dist.columns import Column, Kind
from netclust_dist.columns import read_column as read_text
from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.models.hyperpriors import Grid, Hyperpriors, Priors
from netclust_dist.models.sbm.skew import standardised, unskewed
from netclust_dist.networks import Networks

SHARES = np.arange(20) / 20  # R: of a number's variance, the share between communities
SMOOTHINGS = np.append(np.geomspace(0.01, 10, 13), np.inf)  # γ


def read_column(networks: Networks, name: str, categorical: bool = False) -> Column:
    if name not in networks.covariates:
        has = listed(networks.covariates, 20) or "none"
        raise InputError(f"No covariate is named {quoted(name)}. The columns from --nodes: {has}.")
    kind: Kind = "categorical" if categorical else None
    return read_text(name, networks.covariates[name], kind, items=networks.nodes, as_written=True)


def two_values_as_category(column: Column) -> Column:
    """As a number, a column of 0 and 1 is two groups without any spread, whatever the edges say."""
    known = column.known
    levels, codes = np.unique(column.values[known], return_inverse=True)
    if column.levels is not None or len(levels) != 2:
        return column
    values = column.values.copy()
    values[known] = codes
    labels = np.array([f"{level:.10g}" for level in levels], object)
    return column._replace(values=values, levels=labels)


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


def prior_name(column: Column) -> str:
    return f"covariate {column.name}"


def relevance_priors(columns: list[Column], *, numbers: bool, categories: bool) -> Priors:
    """Of the kinds that are learned: R or γ, which for M columns is silent with chance M/(M + 1).

    `columns` have the numeric ones first.
    """
    found: Priors = {}
    for j, column in enumerate(columns):
        if numbers if column.levels is None else categories:
            points, silent = (SHARES, 0.0) if column.levels is None else (SMOOTHINGS, np.inf)
            odds = np.where(points == silent, len(columns) * (len(points) - 1), 1)
            found[prior_name(column)] = Grid(COVARIATE + j, points, silent, odds / odds.sum())
    return found


def encode(
    columns: list[Column],
    nodes: int,
    priors: Hyperpriors,
    *,
    noise: float,
    spread: float,
    smoothing: float,
) -> Covariates:
    """`columns` have the numeric ones first. The last three hold for a kind that is not learned."""
    numeric = [column for column in columns if column.levels is None]
    categorical = columns[len(numeric) :]
    encoded = [standardised(column.values) for column in numeric]
    spreads = np.full(len(numeric), spread**2)
    smoothings = np.full(len(categorical), smoothing)
    if numeric and prior_name(numeric[0]) in priors.names:
        encoded = list(map(unskewed, encoded))
        noise = 0.0
    learned = bool(categorical) and prior_name(categorical[0]) in priors.names
    squares = np.array([[np.isfinite(x).sum(), np.nansum(x * x)] for x in encoded]).reshape(-1, 2)
    rows = list(range(len(numeric) + 1))
    base = [np.ones(len(numeric))]
    for column in categorical:
        counts = np.bincount(column.values[~np.isnan(column.values)].astype(int))
        base.append(counts / counts.mean() if learned else np.ones(len(counts)))
        encoded.append(column.values + rows[-1])
        rows.append(rows[-1] + len(counts))
    values = np.column_stack([np.zeros((nodes, 0)), *encoded])
    return Covariates(
        np.ascontiguousarray(values),
        np.array(rows),
        spreads,
        noise**2,
        squares,
        smoothings,
        np.concatenate(base),
    )


def with_learned_priors(covariates: Covariates, learned: Hyperparameters) -> Covariates:
    """Where a kind of column has learned priors, with views of those in place of the fixed ones."""
    bounds = COVARIATE + np.array([0, len(covariates.spread), covariates.values.shape[1]])
    first, middle, stop = np.searchsorted(learned.factor, bounds)
    return covariates._replace(
        spread=learned.values[first:middle] if middle > first else covariates.spread,
        smoothing=learned.values[middle:stop] if stop > middle else covariates.smoothing,
    )
