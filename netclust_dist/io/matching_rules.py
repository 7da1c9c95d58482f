"""The ways in which one column of a table may list a part of the networks' names."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netclust_dist.errors import quoted
from netclust_dist.io.matching_names import (
    KINDS,
    PERSON,
    Atoms,
    Part,
    atoms_of,
    joined,
    kind_of_column,
    shared_words,
    words_of,
)

# Before a number, these do not say what it counts.
NEUTRAL = r"|id|no|nr|s|p|mat(rix)?|conn(ectome)?|net(work)?|graph|fc|sc|adj|scan|data|file"


class Rule(NamedTuple):
    """A network has the rows whose cell has the same form as its part."""

    part: Part
    column: str
    of_networks: list[str]  # the forms. An empty one matches nothing.
    of_rows: list[str]
    is_named: (
        bool  # whether more than bare numbers say that the part and the column belong together
    )

    @property
    def matched(self) -> int:
        """How many networks have a row."""
        listed = set(self.of_rows) - {""}
        return sum(form in listed for form in self.of_networks)

    @property
    def is_off_by_one(self) -> bool:
        """Whether both count the same things, one from 0 and the other from 1."""
        ours, theirs = set(self.of_networks), set(self.of_rows) - {""}
        counts = [set(map(str, range(first, first + len(ours)))) for first in (0, 1)]
        return [ours, theirs] in (counts, counts[::-1])

    def sentence(self, cells: Sequence[str]) -> str:
        how = ""
        if (self.of_networks, self.of_rows) != (self.part.texts, cells):
            is_number = all(form.isdecimal() for form in self.of_networks if form)
            how = ", as a number" if is_number else ", whatever its case, zeros and separators"
        return f"{self.part.title} was matched to the column {quoted(self.column)}{how}"


class Spelling(NamedTuple):
    forms: list[str]
    dropped: str | None = None  # the last of the words that all began with, and that it leaves out


def _loses_nothing(texts: Sequence[str], forms: Sequence[str]) -> bool:
    """False if two texts come to the same form, as 01 and 1 do. They may be two people."""
    return len(set(forms)) == len(set(texts))


def _without_shared_words(atoms: list[Atoms]) -> Iterator[Spelling]:
    words = shared_words(atoms)
    for count, word in enumerate([None, *words]):
        yield Spelling([joined(spelling[count:]) for spelling in atoms], word)


def spellings_of_part(part: Part) -> list[Spelling]:
    """With and without the letters with which all begin, and those with which all end."""
    atoms = list(map(atoms_of, part.texts))
    found = list(_without_shared_words(atoms))
    if ending := len(shared_words([spelling[::-1] for spelling in atoms])):
        found += _without_shared_words([spelling[:-ending] for spelling in atoms])
    return [spelling for spelling in found if _loses_nothing(part.texts, spelling.forms)]


def _spellings_of_cells(cells: Sequence[str]) -> list[Spelling]:
    """With and without the letters with which all begin, and the folders of a path."""
    found = list(_without_shared_words(list(map(atoms_of, cells))))
    if (files := [re.split(r"[/\\]", cell)[-1] for cell in cells]) != list(cells):
        found.append(Spelling([joined(atoms_of(file)) for file in files]))
    return [spelling for spelling in found if _loses_nothing(cells, spelling.forms)]


def _first_word(texts: Sequence[str]) -> str | None:
    """The letters with which all begin, if they are a known label."""
    words = {re.split(r"[\W\d_]", text.casefold())[0] for text in texts if text}
    return word if len(words) == 1 and (word := words.pop()) in KINDS else None


def _may_stand_for(ours: str | None, theirs: str | None) -> bool:
    """Whether a number after our label can be the same thing as one after theirs.

    The ids HC_01 and PT_01 are two people, but S01 may well be sub-01.
    """
    if theirs is None:
        return True
    if ours is None:
        return False
    if ours in KINDS and theirs in KINDS:
        return KINDS[ours] == KINDS[theirs]
    return ours == theirs or any(re.fullmatch(NEUTRAL, label) for label in (ours, theirs))


class Names:
    """The parts of all names, each in its spellings."""

    def __init__(self, parts: list[Part]) -> None:
        self.whole = parts[0].texts
        self.parts = [(part, spellings_of_part(part)) for part in parts]
        self.kinds = {part.kind for part in parts} - {None}

    def rules(self, column: str, cells: Sequence[str]) -> Iterator[Rule]:
        """All that give some network a row, unless the two sides name different kinds of thing."""
        listed_kind = KINDS.get(_first_word(cells) or "") or kind_of_column(column)
        of_cells = _spellings_of_cells(cells)
        for place, (part, spellings) in enumerate(self.parts):
            pairs = [(ours, theirs) for ours in spellings for theirs in of_cells]
            as_written = Spelling(part.texts), Spelling(list(cells))
            for ours, theirs in [as_written, *pairs]:
                if not (common := set(ours.forms).intersection(theirs.forms) - {""}):
                    continue
                label = ours.dropped or _first_word(part.texts) or part.label
                kind = KINDS.get(label or "")
                has_letters = any(re.search(r"[^\d ]", form) for form in common)
                is_other_kind = kind and listed_kind and kind != listed_kind and not has_letters
                if is_other_kind or not _may_stand_for(label, theirs.dropped):
                    continue
                is_named = (
                    has_letters
                    or (place == 0 and ours.dropped is None)
                    or kind == (listed_kind or PERSON)
                    or label in words_of(column)
                )
                yield Rule(part._replace(label=label), column, ours.forms, theirs.forms, is_named)
