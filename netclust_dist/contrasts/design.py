"""From a contrast's columns to its linear model, with a row for each unit."""

from collections.abc import Mapping
from functools import reduce
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np

from netclust_dist.columns import Column
from netclust_dist.contrasts.linear_model import LinearModel, linear_model
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.contrasts.study import Study
from netclust_dist.contrasts.units import Units, unit_means, units_of
from netclust_dist.contrasts.variables import Term, Variables, among, name_of, variables_of
from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks import Array


class Design(NamedTuple):
    """A unit is a network, or a person whose networks are averaged."""

    by: Term
    adjust: list[str]  # the terms that the user named
    unit: Array  # by network, or −1 for one that is left out
    units: Units  # of the networks that are kept
    tested: Array  # unit × column, as is the next
    adjusters: Array
    notes: list[str]
    warnings: list[str]

    @property
    def column(self) -> Column:
        return self.by[0]

    @property
    def strata(self) -> Array:
        return self.units.strata

    @property
    def n_tested(self) -> int:
        return int(self.tested.shape[1])

    @property
    def flips_signs(self) -> bool:
        """Under an interaction a person's sessions may differ, so they are not exchangeable."""
        return len(self.by) > 1 and self.units.within is not None

    def model(self, units: Array | slice = slice(None)) -> LinearModel:
        return linear_model(self.tested[units], self.adjusters[units], self.strata[units])


def _regressors(term: Term) -> Array:
    """A number itself, or an indicator of each level but the first; of several, their products."""

    def of_one(column: Column) -> Array:
        if column.levels is None:
            return column.values[:, None]
        return (column.values[:, None] == np.arange(1, len(column.levels))) * 1.0

    def products(left: Array, right: Array) -> Array:
        return (left[:, :, None] * right[:, None]).reshape(len(left), -1)

    return reduce(products, map(of_one, term))


def _width(term: Term) -> int:
    return prod(1 if column.levels is None else len(column.levels) - 1 for column in term)


def _nuisance_terms(variables: Variables) -> dict[str, Term]:
    """The adjusters, and the lower terms of each interaction."""
    lower = [
        list(part)
        for term in (variables.by, *variables.adjusters)
        for size in range(1, len(term))
        for part in combinations(term, size)
    ]
    return {name_of(term): term for term in (*lower, *variables.adjusters)}


def _confounding(design: Design, adjusters: Mapping[str, Array]) -> str:
    """Why the tested columns cannot be told from the others, and what to do."""
    name = quoted(name_of(design.by))
    lower = [values for term, values in adjusters.items() if term not in design.adjust]

    def spoils(*others: Array) -> bool:
        columns = np.hstack([design.tested[:, :0], *lower, *others])
        return linear_model(design.tested, columns, design.strata).is_confounded

    if not spoils():
        culprits = [term for term in design.adjust if spoils(adjusters[term])] or design.adjust
        return (
            f"{name} is confounded with {listed(culprits)}, so their effects cannot be told apart. "
            "Leave that out of --adjust."
        )
    where = f" within one {quoted(design.units.within)}" if design.units.within else ""
    problem = "combinations" if len(design.by) > 1 else "groups"
    return (
        f"some {problem} of {name} never occur{where}, so they cannot be compared. Name those that "
        "do in --groups."
    )


def _too_few(by: Term, units: Units) -> InputError:
    count = counted(len(units.strata), "unit" if units.averaged_by else "network")
    problem = f"--by: {count} leave nothing over to test {quoted(name_of(by))} against."
    advice = units.warnings or ("Use fewer groups or adjusters.", *units.notes)
    return InputError(" ".join([problem, *advice]))


def _uncounted_repeats(study: Study, variables: Variables, units: Units) -> list[str]:
    if study.namesakes and variables.within is None:
        return [study.namesakes]
    if units.averaged_by or units.within or not (person := study.repeated_person(variables.kept)):
        return []
    return [
        f"Several networks have the same {quoted(person)}, yet each counts as independent, so the "
        "p values may be far too small. If they are repeated measures, give --within "
        f"{quoted(person)}."
    ]


def make_design(study: Study, asked: ContrastOptions, descriptors: Mapping[str, Array]) -> Design:
    """`descriptors` are numbers by network, which may be adjusters too."""
    variables = variables_of(study, asked, descriptors)
    by = variables.by
    ids = None if asked.independent or study.ids is None else among(study.ids, variables.kept)
    units = units_of(by, ids, variables.within)
    terms = _nuisance_terms(variables)
    if max(map(_width, (by, *terms.values()))) >= len(units.strata) - 1:
        raise _too_few(by, units)

    adjusters = {name: unit_means(units.unit, _regressors(term)) for name, term in terms.items()}
    tested = unit_means(units.unit, _regressors(by))
    unit = np.full(len(study.names), -1)
    unit[variables.kept] = units.unit
    repeats = [] if asked.independent else _uncounted_repeats(study, variables, units)
    design = Design(
        by,
        list(map(name_of, variables.adjusters)),
        unit,
        units,
        tested,
        np.hstack([tested[:, :0], *adjusters.values()]),
        [*study.notes, *variables.notes, *units.notes],
        [*variables.warnings, *units.warnings, *repeats],
    )
    model = design.model()
    if model.is_confounded:
        raise InputError(" ".join([f"--by: {_confounding(design, adjusters)}", *units.warnings]))
    if model.freedom < 1:
        raise _too_few(by, units)
    return design
