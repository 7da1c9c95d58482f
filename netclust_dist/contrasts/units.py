"""Which networks are averaged into one unit, and among which units the test permutes."""

from typing import NamedTuple

import numpy as np

from netclust_dist.columns import Column
from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks import Array


class Units(NamedTuple):
    unit: Array  # by network
    strata: Array  # by unit. Each stratum has a mean of its own, and is permuted within itself.
    averaged_by: str | None = None  # the column whose networks were averaged
    within: str | None = None  # the column of the strata
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def combinations_of(*columns: Array) -> Array:
    """A number for each distinct row, in order of first appearance, so that no spelling counts."""
    rows = np.column_stack(columns)
    _, first, numbers = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[numbers.ravel()]


def _varies(values: Array, groups: Array) -> Array:
    """By group: whether it has more than one of the values."""
    first = np.unique(combinations_of(groups, values), return_index=True)[1]
    return np.bincount(groups[first]) > 1


def _codes(column: Column) -> Array:
    """A network without an id is like no other."""
    return combinations_of(
        np.where(column.known, column.values, -1 - np.arange(len(column.values)))
    )


def _averaging(name: str, unit: Array, *, is_asked: bool) -> tuple[str, ...]:
    if unit.max() + 1 == len(unit):
        return ()
    units = counted(int(unit.max()) + 1, "unit")
    note = (
        f"{len(unit):,} networks were averaged into {units}, because "
        f"those with the same {quoted(name)} are not independent."
    )
    return (note if is_asked else f"{note} To count each network, give --independent.",)


def _between(column: Column, *, is_asked: bool) -> Units:
    unit = _codes(column)
    notes = _averaging(column.name, unit, is_asked=is_asked)
    return Units(
        unit, np.zeros(unit.max() + 1, np.int64), column.name if notes else None, None, notes
    )


def _within(by: str, tested: Array, column: Column, strata: Array, ids: Column | None) -> Units:
    """`strata` is by network here."""
    unit = np.arange(len(strata)) if ids is None else combinations_of(_codes(ids), strata, tested)
    averaging = () if ids is None else _averaging(ids.name, unit, is_asked=False)
    carries = _varies(tested, strata)
    count = int(carries.sum())
    share = (
        f"{count:,} of the {len(carries):,} values of {quoted(column.name)} "
        f"{'has' if count == 1 else 'have'} more than one value of {quoted(by)}"
    )
    notes = (*averaging, f"Networks were compared within each {quoted(column.name)}: {share}.")
    warnings: tuple[str, ...] = ()
    if 0 < count < len(carries) / 2 and column.levels is not None:
        changing = column.levels[np.unique(column.values[carries[strata]]).astype(int)]
        warnings = (
            f"Only {share}, and the test rests on that alone. To compare all the others instead, "
            f"leave {quoted(by)} empty for {listed(changing, 10)}.",
        )
    first = np.unique(unit, return_index=True)[1]
    averaged_by = ids.name if ids and averaging else None
    return Units(unit, strata[first], averaged_by, column.name, notes, warnings)


def units_of(factors: list[Column], ids: Column | None, within: Column | None) -> Units:
    """`factors` are tested, and `ids` are those by which networks share their rows of a table."""
    by = ":".join(factor.name for factor in factors)
    tested = combinations_of(*(factor.values for factor in factors))
    if ids is not None and _varies(tested, _codes(ids)).any():
        strata = combinations_of(*(_codes(column) for column in (ids, within) if column))
        units = _within(by, tested, ids, strata, ids)
        if within is not None:
            return units
        advice = f"If one {quoted(ids.name)} is not one person, give --independent."
        return units._replace(notes=(*units.notes, advice))
    if within is None:
        if ids is not None:
            return _between(ids, is_asked=False)
        return Units(np.arange(len(tested)), np.zeros(len(tested), np.int64))
    strata = _codes(within)
    if ids is not None and _varies(strata, _codes(ids)).any():
        raise InputError(
            f"--within: networks with the same {quoted(ids.name)} differ in {quoted(within.name)}, "
            f"so they would count twice. Give --adjust {quoted(within.name)} in its place."
        )
    if _varies(tested, strata).any():
        return _within(by, tested, within, strata, ids)
    return _between(within, is_asked=True)


def unit_means(unit: Array, values: Array) -> Array:
    """From network × column to unit × column, without what is NaN. A `unit` of −1 is left out."""
    kept = unit >= 0
    sums = np.zeros((unit.max() + 1, values.shape[1]))
    if len(sums) == kept.sum():
        sums[unit[kept]] = values[kept]
        return sums
    counts = np.zeros_like(sums)
    np.add.at(sums, unit[kept], np.nan_to_num(values[kept]))
    np.add.at(counts, unit[kept], ~np.isnan(values[kept]))
    return sums / np.where(counts > 0, counts, np.nan)
