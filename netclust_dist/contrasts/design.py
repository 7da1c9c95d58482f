"""From columns about the networks to a linear model's design, and what may be permuted in it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.models.sbm.covariates import Column, as_column, two_values_as_category
from netclust_dist.networks import Array

NEGLIGIBLE = 1e-8  # the share of a column's length under which it lies in the span of others


class Design(NamedTuple):
    """A row for each unit: a network, or a person whose networks are averaged."""

    column: Column  # that is tested
    unit: Array  # by network, or −1 for one that is left out
    tested: Array  # unit × column, with the adjusters and the strata's means taken out
    basis: Array  # orthonormal: first of the tested columns, then of the adjusters
    strata: Array  # by unit. Each is permuted within its own.
    kinds: Array  # by unit: the same for two that no permutation tells apart
    freedom: int  # the residuals' degrees
    notes: list[str]

    @property
    def n_tested(self) -> int:
        return self.tested.shape[1]

    def residuals(self, features: Array) -> Array:
        """Unit × feature, of the adjusters' own fit."""
        return _without(_centred(features, self.strata), self.basis[:, self.n_tested :])


def _centred(values: Array, strata: Array) -> Array:
    means = np.zeros((strata.max() + 1, values.shape[1]))
    np.add.at(means, strata, values)
    return values - (means / np.bincount(strata)[:, None])[strata]


def _without(values: Array, basis: Array) -> Array:
    return values - basis @ (basis.T @ values)


def _basis(values: Array) -> Array:
    """Of the span of columns that were at most of unit length."""
    if not values.shape[1]:
        return values
    vectors, lengths, _ = np.linalg.svd(values, full_matrices=False)
    return vectors[:, lengths > NEGLIGIBLE]


def _column(attributes: Mapping[str, Array], names: Array, name: str, option: str) -> Column:
    if name not in attributes:
        has = listed(attributes, 20) or "none"
        raise InputError(
            f"{option}: no column is named {quoted(name)}. Those of --network-table: {has}."
        )
    try:
        return two_values_as_category(
            as_column(name, attributes[name], names, categorical=option == "--within")
        )
    except InputError:
        raise InputError(
            f"{option}: the column {quoted(name)} is mostly numbers, but has words too. Make it "
            "one or the other, and leave missing values empty."
        ) from None


def _among(column: Column, kept: Array, option: str) -> Column:
    """With only the levels that those networks have."""
    levels, codes = np.unique(column.values[kept], return_inverse=True)
    if len(levels) < 2:
        raise InputError(f"{option}: the column {quoted(column.name)} is constant. Name another.")
    if column.levels is None:
        return column._replace(values=column.values[kept])
    return Column(column.name, codes, column.levels[levels.astype(int)])


def _regressors(column: Column) -> Array:
    """A number itself, or an indicator of each level but the first."""
    if column.levels is None:
        return column.values[:, None]
    return (column.values[:, None] == np.arange(1, len(column.levels))) * 1.0


def unit_means(unit: Array, values: Array) -> Array:
    """From network × column to unit × column."""
    sums = np.zeros((unit.max() + 1, values.shape[1]))
    if unit.max() + 1 == (unit >= 0).sum():
        sums[unit[unit >= 0]] = values[unit >= 0]
        return sums
    np.add.at(sums, unit[unit >= 0], values[unit >= 0])
    return sums / np.bincount(unit[unit >= 0])[:, None]


def _scaled(values: Array, strata: Array) -> Array:
    """Centred in each stratum, as shares of each column's length about its overall mean."""
    lengths = np.linalg.norm(values - values.mean(axis=0), axis=0)
    return _centred(values, strata) / np.where(lengths > 0, lengths, 1)


def _refuse_confounding(
    name: str, tested: Array, adjusters: dict[str, Array], within: str | None
) -> None:
    """All are scaled."""

    def spoils(others: Sequence[str]) -> bool:
        basis = _basis(np.hstack([tested[:, :0], *(adjusters[other] for other in others)]))
        return _basis(_without(tested, basis)).shape[1] < tested.shape[1]

    if spoils([]):
        raise InputError(
            f"--by: some groups of {quoted(name)} never occur within one {quoted(within)}, so they "
            "cannot be compared there. Test those that do, or leave out --within."
        )
    if spoils(list(adjusters)):
        culprits = [other for other in adjusters if spoils([other])] or list(adjusters)
        raise InputError(
            f"--by: {quoted(name)} is confounded with {listed(culprits)}, so their effects cannot "
            "be told apart. Leave that out of --adjust."
        )


def make_design(
    attributes: Mapping[str, Array],
    names: Array,
    by: str,
    adjust: Sequence[str],
    within: str | None,
) -> Design:
    options = [
        (by, "--by"),
        *((name, "--adjust") for name in adjust),
        *[(within or "", "--within")] * bool(within),
    ]
    columns = [_column(attributes, names, name, option) for name, option in options]
    kept = np.isnan([column.values for column in columns]).sum(axis=0) == 0
    notes = []
    if not kept.all():
        notes.append(
            f"Left out {counted(int((~kept).sum()), 'network')} with a missing value: "
            f"{listed(names[~kept])}."
        )
    column, *others = (
        _among(column, kept, option) for column, (_, option) in zip(columns, options, strict=True)
    )

    unit = np.arange(kept.sum())
    strata = np.zeros(len(unit), np.int64)
    if within:
        person = others.pop().values
        if len(set(zip(person, column.values, strict=True))) > person.max() + 1:
            strata = person
            notes.append(f"Networks were compared, and permuted, within each {quoted(within)}.")
        else:
            unit = person
            strata = np.zeros(person.max() + 1, np.int64)
            notes.append(
                f"{quoted(by)} is constant within each {quoted(within)}, so their networks were "
                "averaged."
            )
    raw = {other.name: unit_means(unit, _regressors(other)) for other in others}
    tested = unit_means(unit, _regressors(column))
    adjusters = {name: _scaled(values, strata) for name, values in raw.items()}
    _refuse_confounding(by, _scaled(tested, strata), adjusters, within)

    nuisance = _basis(np.hstack([tested[:, :0], *adjusters.values()]))
    basis = np.hstack([_basis(_without(_scaled(tested, strata), nuisance)), nuisance])
    if (freedom := len(strata) - (strata.max() + 1) - basis.shape[1]) < 1:
        raise InputError(
            f"--by: {counted(len(strata), 'network')} leave nothing over to test {quoted(by)} "
            "against. Use fewer groups or adjusters."
        )
    kinds = np.unique(np.hstack([tested, *raw.values()]), axis=0, return_inverse=True)[1].ravel()
    by_network = np.full(len(names), -1)
    by_network[kept] = unit
    adjusted = _without(_centred(tested, strata), nuisance)
    return Design(column, by_network, adjusted, basis, strata, kinds, int(freedom), notes)
