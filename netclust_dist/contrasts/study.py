"""All that is known about a run's networks, by column: from its tables, and from their names."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netclust_dist.columns import Column, Kind, read_column
from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.matching_names import OCCASIONS, PERSON, kind_of_column, labelled_parts
from netclust_dist.io.network_tables import NOT_USED, read_network_table
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import texts
from netclust_dist.networks import Array, Networks

OLD_NOTE = r".* describes [\d,]+ networks? of [\d,]+\."  # of a table that formats 1 to 3 matched
OLD_MATCH = (
    "An earlier version matched this run's table to its networks, by a rule that could give a "
    "network another's row. To match it again, give the table as --network-table."
)


@dataclass
class Study:
    names: Array  # of the networks
    texts: dict[str, Array] = field(default_factory=dict)
    has_row: dict[str, Array] = field(default_factory=dict)  # for the columns of a table with ids
    ids: Column | None = None  # by which a table was matched, if networks share them
    namesakes: str | None = None  # a warning, if one id was taken for several people
    from_names: set[str] = field(default_factory=set)  # columns that are parts of the names
    unchecked: set[str] = field(default_factory=set)  # columns that an earlier version matched
    notes: list[str] = field(default_factory=list)  # on how the tables were matched

    def add_table(self, attributes: dict[str, Array], keys: list[str]) -> None:
        """Its columns replace any of the same name."""
        self.texts |= attributes
        self.from_names -= attributes.keys()
        self.unchecked -= attributes.keys()
        has_row = attributes[keys[0]] != "" if keys else np.ones(len(self.names), bool)
        self.has_row |= dict.fromkeys(attributes, has_row)
        if keys:
            self._identify(keys)

    def _identify(self, keys: list[str]) -> None:
        """One person may have several sessions, but each site or group may count from 1."""
        number, *further = keys
        series = [key for key in further if kind_of_column(key) not in OCCASIONS]
        columns = [self.texts[key] for key in (number, *series)]
        people = texts(" ".join(cells).strip() for cells in zip(*columns, strict=True))
        ids = read_column(",".join([number, *series]), people, "categorical", as_written=True)
        if _repeats(ids.values):
            self.ids = ids._replace(notes=())
        if len(set(people)) > len(set(columns[0])):
            self.namesakes = (
                f"Networks with the same {quoted(number)} that differ in {listed(series)} were "
                "taken to be of different people. If they are of one person, give --within "
                f"{quoted(number)}."
            )

    def find(self, name: str, option: str) -> str:
        """The column's own name, which may be in another case."""
        alike = [known for known in self.texts if known.casefold() == name.casefold()]
        if name in self.texts or len(alike) == 1:
            return name if name in self.texts else alike[0]
        problem = f"{option}: no column is named {quoted(name)}."
        if unused := [note for note in self.notes if NOT_USED in note]:
            raise InputError(f"{problem} {unused[0]} Then give the table as --network-table.")
        if not self.texts.keys() - self.from_names:
            raise InputError(f"{problem} Give a table about the networks, with --network-table.")
        raise InputError(f"{problem} The columns are {listed(self.texts, 20)}.")

    def column(self, name: str, kind: Kind) -> Column:
        if self.ids is not None and name == self.ids.name and kind == "categorical":
            return self.ids
        column = read_column(name, self.texts[name], kind, items=self.names)
        return column._replace(notes=(*column.notes, *[OLD_MATCH] * (name in self.unchecked)))

    def repeated_person(self, kept: Array) -> str | None:
        """A column that is named as one of people, and has some of them more than once."""
        people = [
            name for name in self.texts if kind_of_column(name) == PERSON or name.casefold() == "id"
        ]
        repeated = (
            name for name in people if _repeats(self.column(name, "categorical").values[kept])
        )
        return next(repeated, None)


def _repeats(codes: Array) -> bool:
    """Whether they differ, and yet some are the same."""
    known = codes[~np.isnan(codes)]
    return 1 < len(np.unique(known)) < len(known)


def study_of(networks: Networks, table: Any = None, key: str | None = None) -> Study:
    """`table` is one beside any that the networks were read with, and `key` its column of ids."""
    study = Study(networks.names)
    for part in labelled_parts(networks.names.tolist()):
        study.texts |= dict.fromkeys(map(str, (part.label, part.kind)), texts(part.texts))
    study.from_names = set(study.texts)
    study.add_table(networks.attributes, (networks.rules or {}).get("table_keys", []))
    if any(re.fullmatch(OLD_NOTE, note) for note in networks.notes):
        study.unchecked = set(networks.attributes)
    if table is not None:
        given = read_network_table(table, networks, Reading(network_key=key))
        study.add_table(given.attributes, given.keys)
        study.notes = given.notes
    elif key is not None:
        raise InputError("--network-key names a column of --network-table. Give that too.")
    else:
        about_table = rf" describes [\d,]+ network| {NOT_USED} "
        study.notes = [note for note in networks.notes if re.search(about_table, note)]
    return study
