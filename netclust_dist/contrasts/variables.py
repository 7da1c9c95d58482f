"""The columns that a contrast names, on the networks that have a value in all of them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from netclust_dist.columns import MOST_CODES, Column, Kind, plain_label
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.contrasts.study import Study
from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks import Array

Term = list[Column]  # one column, or several that interact
FEW_IN_A_GROUP = 5  # networks, on average


class Variables(NamedTuple):
    kept: Array  # by network. The columns have only those that are kept.
    by: Term
    adjusters: list[Term]
    within: Column | None
    notes: list[str]
    warnings: list[str]


def name_of(term: Term) -> str:
    return ":".join(column.name for column in term)


def _read_term(
    study: Study,
    text: str,
    option: str,
    kinds: Mapping[str, Kind],
    descriptors: Mapping[str, Array],
) -> Term:
    def read(name: str) -> Column:
        if name in descriptors and name not in study.texts:
            return Column(name, descriptors[name])
        name = study.find(name, option)
        return study.column(name, kinds.get(name))

    return [read(name.strip()) for name in ([text] if text in study.texts else text.split(":"))]


def _with_groups(study: Study, by: Term, groups: tuple[str, ...]) -> tuple[Term, Array]:
    """The first factor that has these groups keeps only them, in their order.

    Also returns which networks are in its other groups.
    """
    offers = []
    for place, factor in enumerate(by):
        column = factor if factor.levels is not None else study.column(factor.name, "categorical")
        assert column.levels is not None
        codes = {plain_label(level): code for code, level in enumerate(column.levels)}
        codes |= {level: code for code, level in enumerate(column.levels)}
        chosen = [codes.get(group, codes.get(plain_label(group), -1)) for group in groups]
        if min(chosen) >= 0:
            values = np.full(len(column.values), np.nan)
            for rank, code in enumerate(chosen):
                values[column.values == code] = rank
            factor = column._replace(values=values, levels=column.levels[chosen])
            return [*by[:place], factor, *by[place + 1 :]], column.known & ~factor.known
        offers.append(f"{quoted(column.name)} has {listed(column.levels, 20)}")
    raise InputError(f"--groups: no column of --by has {listed(groups)}. {'; '.join(offers)}.")


def among(column: Column, kept: Array) -> Column:
    """On some of the networks, with only the levels that those have."""
    values = column.values[kept]
    if column.levels is None:
        return column._replace(values=values)
    known = ~np.isnan(values)
    levels, values[known] = np.unique(values[known], return_inverse=True)
    return column._replace(values=values, levels=column.levels[levels.astype(int)])


def _varying(term: Term, kept: Array, option: str) -> Term:
    for column in term:
        if len(np.unique(column.values[kept])) < 2:
            cure = "Leave it out." if option != "--by" else "Name another."
            raise InputError(
                f"{option}: the column {quoted(column.name)} is constant in the "
                f"{counted(int(kept.sum()), 'network')} that can be used. {cure}"
            )
    return [among(column, kept) for column in term]


def _complete(study: Study, columns: list[Column], elsewhere: Array) -> tuple[Array, list[str]]:
    """The networks to keep, and a note for each reason to leave others out."""
    reasons = {"in other groups": elsewhere}
    rows = [study.has_row[c.name] | c.known for c in columns if c.name in study.has_row]
    reasons["with no row in the table"] = ~np.all(rows, axis=0)
    reasons |= {f"with a missing value of {quoted(c.name)}": ~c.known for c in columns}
    kept = np.ones(len(study.names), bool)
    notes = []
    for reason, applies in reasons.items():
        if len(names := study.names[kept & applies]):
            notes.append(f"Left out {counted(len(names), 'network')} {reason}: {listed(names)}.")
        kept &= ~applies
    if not kept.any():
        raise InputError(f"No network is left to test. {' '.join(notes)}")
    return kept, notes


def _how_taken(study: Study, column: Column, kind: Kind) -> str:
    source = ", from the networks' names" if column.name in study.from_names else ""
    note = f"Took {column.description()}{source}."
    levels = () if column.levels is None else column.levels
    if kind is None and len(levels) > 2 and all(level.lstrip("-").isdecimal() for level in levels):
        return f"{note} For a slope, name it in --numeric."
    return note


def _many_categories(column: Column, kind: Kind) -> list[str]:
    """Dates, and numbers with units, are words, so nearly each is a category of its own."""
    count = 0 if kind or column.levels is None else len(column.levels)
    if count <= max(MOST_CODES, len(column.values) / FEW_IN_A_GROUP):
        return []
    return [
        f"The column {quoted(column.name)} has {count:,} categories for "
        f"{counted(len(column.values), 'network')}, and each gets a mean of its own. For a slope, "
        "write it as numbers, such as days since the first date. If categories are meant, name it "
        "in --categorical."
    ]


def variables_of(
    study: Study, asked: ContrastOptions, descriptors: Mapping[str, Array]
) -> Variables:
    kinds: dict[str, Kind] = {study.find(name, "--numeric"): "numeric" for name in asked.numeric}
    kinds |= {study.find(name, "--categorical"): "categorical" for name in asked.categorical}
    by = _read_term(study, asked.by, "--by", kinds, {})
    adjusters = [_read_term(study, text, "--adjust", kinds, descriptors) for text in asked.adjust]
    within = (
        [study.column(study.find(asked.within, "--within"), "categorical")] if asked.within else []
    )
    elsewhere = np.zeros(len(study.names), bool)
    if asked.groups:
        by, elsewhere = _with_groups(study, by, asked.groups)
    named = [*by, *(column for term in adjusters for column in term), *within]
    kept, notes = _complete(study, named, elsewhere)

    by = _varying(by, kept, "--by")
    adjusters = [_varying(term, kept, "--adjust") for term in adjusters]
    within = _varying(within, kept, "--within")
    fitted = {column.name: column for term in (by, *adjusters) for column in term}
    notes += [_how_taken(study, column, kinds.get(name)) for name, column in fitted.items()]
    warnings = list(dict.fromkeys(note for column in named for note in column.notes))
    for name, column in fitted.items():
        warnings += _many_categories(column, kinds.get(name))
    return Variables(kept, by, adjusters, within[0] if within else None, notes, warnings)
