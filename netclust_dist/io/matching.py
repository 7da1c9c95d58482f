"""Which row of a table each network has, by one rule for the whole table."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.io.matching_names import (
    PERSON,
    Part,
    atoms_of,
    joined,
    kind_of_column,
    parts_of,
    series_of,
    words_of,
)
from netclust_dist.io.matching_rules import Names, Rule

Cells = Mapping[str, list[str]]  # by column, then by row; "" where a value is missing

NETWORK_COLUMN = r"(network|layer|graph|net)(id|name)?"
ID_COLUMN = r"id|name|file(name)?|path|scan(id|name)?|sample(id|name)?"
RENAME = 'add a column "network" with the names as they are'


class Match(NamedTuple):
    rows: list[int]  # by network; −1 where it has none
    keys: list[str]  # the columns that chose them; none if they went by position
    how: str  # the rule, as a sentence without its full stop


class NoMatchError(InputError):
    """Its message is a sentence about a table that the caller names."""


def _is_named(column: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, "".join(words_of(column))))


def _id_columns(table: Cells) -> list[str]:
    return [
        column
        for column in table
        if kind_of_column(column) == PERSON or _is_named(column, ID_COLUMN)
    ]


def _first_number(cells: Sequence[str], count: int) -> int | None:
    """0 or 1, if the cells can only be places among so many networks that count from there."""
    forms = {joined(atoms_of(cell)) for cell in cells}
    for first, telling in (0, 0), (1, count):
        if str(telling) in forms and forms <= set(map(str, range(first, first + count))):
            return first
    return None


def _by_place(count: int, table: Cells, keys: Sequence[str]) -> Match:
    """For networks without names of their own, as in a stack."""
    numbering = keys[:1] or [column for column in table if _is_named(column, NETWORK_COLUMN)]
    ids = _id_columns(table)
    rows = len(next(iter(table.values())))
    for column in numbering or ids:
        cells = table[column]
        places = [joined(atoms_of(cell)) for cell in cells]
        if (first := _first_number(cells, count)) is None or len(set(places)) < rows:
            continue
        row_of = {int(place) - first: row for row, place in enumerate(places)}
        found = [row_of.get(network, -1) for network in range(count)]
        if numbering:
            how = f"The column {quoted(column)} was taken for their position, counted from {first}"
            return Match(found, [column], f"The networks have no names. {how}")
        if rows == count and found != list(range(count)):
            raise NoMatchError(
                f"the networks have no names, and its column {quoted(column)} counts from {first} "
                "out of order, so their position could be that number or the row. For the number, "
                f"give --network-key {quoted(column)}. For the row, leave that column out."
            )
    if rows != count:
        raise NoMatchError(
            f"it has {counted(rows, 'row')} for {counted(count, 'network')} that have no names, "
            "and so can only go by position. Give it a row for each network, in their order."
        )
    how = (
        "The networks have no names, so they were matched by position: the first has the first row"
    )
    return Match(list(range(count)), list(keys), how)


def _key_columns(table: Cells) -> list[list[str]]:
    """The columns that may name the networks, the likelier sets first."""
    first = next(iter(table))
    networks = [column for column in table if _is_named(column, NETWORK_COLUMN)]
    ids = _id_columns(table)
    words = [
        column
        for column, cells in table.items()
        if any(re.search(r"[^\W\d_]", cell) for cell in cells)
        and (column == first or len(set(cells)) == len(cells))
    ]
    if networks or ids:
        return [networks, ids, words]
    # A first column that only counts the rows may well be a spreadsheet's, or a DataFrame's.
    rows = len(table[first])
    counts = table[first] in (list(map(str, range(start, start + rows))) for start in (0, 1))
    return [words, [first, *list(table)[1:2] * counts]]


def _rows_by(rules: Sequence[Rule]) -> list[list[int]]:
    """By network: all the rows that agree with it under every rule."""
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, forms in enumerate(zip(*(rule.of_rows for rule in rules), strict=True)):
        if forms[0]:
            rows.setdefault(forms, []).append(row)
    return [
        rows.get(forms, []) for forms in zip(*(rule.of_networks for rule in rules), strict=True)
    ]


def _is_one_to_one(rules: Sequence[Rule]) -> bool:
    rows = _rows_by(rules)
    used = [row for found in rows for row in found]
    return max(map(len, rows)) <= 1 and len(set(used)) == len(used)


def _further_rule(
    names: Names, key: Rule, column: str, cells: list[str], *, asked: bool
) -> Rule | None:
    """The one way in which a column, such as the session, lists another part of the names."""
    is_occasion = kind_of_column(column) not in (None, PERSON)
    rules = [
        rule
        for rule in names.rules(column, cells)
        if rule.part.kind != PERSON
        and rule.of_networks != key.of_networks
        and (rule.matched >= len(rule.of_networks) / 2 or (is_occasion and rule.is_named))
        and not rule.is_off_by_one
        and (rule.is_named or is_occasion or asked)
    ]
    rules = [rule for rule in rules if rule.is_named] or rules
    if not rules:
        return None
    best = max(rules, key=lambda rule: rule.matched)
    rows = _rows_by([key, best])
    others = (zip(_rows_by([key, rule]), rows, strict=True) for rule in rules)
    return best if all(theirs in ([], ours) for pairs in others for theirs, ours in pairs) else None


def _with_further_columns(
    names: Names, key: Rule, table: Cells, asked: Sequence[str]
) -> list[Rule]:
    """Where ids repeat, or networks share a row, further columns may tell them apart."""
    rules = [key]
    others = sorted(table, key=lambda column: kind_of_column(column) is None)
    for column in asked or [column for column in others if column != key.column]:
        if not asked and kind_of_column(column) not in names.kinds and _is_one_to_one(rules):
            continue
        if rule := _further_rule(names, key, column, table[column], asked=bool(asked)):
            rules += [rule] * (bool(asked) or _rows_by([*rules, rule]) != _rows_by(rules))
        elif asked:
            raise NoMatchError(
                f"no one part of names such as {quoted(names.whole[0])} matches its "
                f"column {quoted(column)}, which has {listed(dict.fromkeys(table[column]), 3)}. "
                f"Spell them alike, or {RENAME}."
            )
    return rules


def _covers(rule: Rule) -> bool:
    """Whether it fits at least half of the networks, or half of the ids."""
    ids = set(rule.of_rows) - {""}
    used = ids.intersection(rule.of_networks)
    return 2 * rule.matched >= len(rule.of_networks) or 2 * len(used) >= len(ids)


def _key_rules(names: Names, columns: Sequence[str], table: Cells) -> list[Rule]:
    """The best founded of the rules for these columns."""

    def may_identify(rule: Rule) -> bool:
        """A bare number is no id beside a labelled one, nor is the number of a run or session."""
        is_distinct = len(set(rule.of_networks)) == len(rule.of_networks)
        return PERSON not in names.kinds and _covers(rule) and (is_distinct or not rule.part.kind)

    def strength(rule: Rule) -> tuple[bool, bool]:
        return _covers(rule), rule.is_named

    rules = [rule for column in columns for rule in names.rules(column, table[column])]
    rules = [rule for rule in rules if rule.is_named or may_identify(rule)]
    best = max(map(strength, rules), default=None)
    return [rule for rule in rules if strength(rule) == best]


def _example(
    rules: Sequence[Rule], table: Cells, name: str, row: int, places: Sequence[str] = ()
) -> str:
    cells = listed(table[rule.column][row] for rule in rules)
    cells += f" ({places[row]})" if places else ""
    return f"{quoted(name)} has " + (f"the row {cells}" if row >= 0 else "no row")


def _refuse_guesses(names: Names, rules: list[Rule], rows: list[int], table: Cells) -> None:
    """Where the ids and the names only happen to share some numbers."""
    key = rules[0]
    whole = names.whole
    if key.is_off_by_one:
        raise NoMatchError(
            f"its column {quoted(key.column)} counts from {min(filter(None, key.of_rows))}, and "
            f"the names, such as {quoted(whole[0])}, count from {min(key.of_networks)}. So each "
            f"network might match its neighbour's row. Number them alike, or {RENAME}."
        )
    row, sharing = Counter(row for row in rows if row >= 0).most_common(1)[0]
    ids = set(key.of_rows) - {""}
    unused = ids.difference(key.of_networks)
    uses_few = not key.is_named and 2 * len(unused) >= len(ids)
    could_have_own = len(ids) == len(rows) and names.kinds <= {PERSON}
    if sharing > 1 and (uses_few or could_have_own):
        alike = [name for name, its_row in zip(whole, rows, strict=True) if its_row == row]
        raise NoMatchError(
            f"{listed(alike, 2)} would all match the row {quoted(table[key.column][row])}, while "
            f"{len(unused):,} of its {len(ids):,} ids match no network. If that is right, remove "
            f"those rows. If not, {RENAME}."
        )


def _refuse_namesakes(names: Names, key: Rule, rows: list[int], table: Cells) -> None:
    """Where groups or sites may each count their people from 1, and yet share the rows."""
    if key.part.kind not in (None, PERSON):
        return
    first: dict[int, tuple[str, list[str]]] = {}
    for name, number, row in zip(names.whole, key.of_networks, rows, strict=True):
        if row < 0 or not number.isdecimal():
            continue
        series = series_of(name, number)
        other, other_series = first.setdefault(row, (name, series))
        if series != other_series:
            raise NoMatchError(
                f"{listed([other, name])} would both match the row "
                f"{quoted(table[key.column][row])}, and they may be two people. Give each network "
                "a row, with a column for the word in which they differ. If they are one person, "
                'call that column "session".'
            )


def _by_columns(
    names: Names, keys: list[Rule], table: Cells, further: Sequence[str], places: Sequence[str]
) -> Match:
    whole = names.whole
    distinct: dict[tuple[str, str], Rule] = {}
    for key in keys:
        distinct.setdefault((key.column, str(_rows_by([key]))), key)
    candidates = [_with_further_columns(names, key, table, further) for key in distinct.values()]
    outcomes = [(rules, _rows_by(rules)) for rules in candidates]
    settled = [
        (rules, [rows[0] if rows else -1 for rows in found])
        for rules, found in outcomes
        if max(map(len, found)) == 1
    ]
    fullest, found = min(outcomes, key=lambda outcome: outcome[1].count([]))
    if not any(rows.count(-1) <= found.count([]) for _, rows in settled):
        name, rows = max(zip(whole, found, strict=True), key=lambda pair: len(pair[1]))
        column = fullest[0].column
        raise NoMatchError(
            f"{counted(len(rows), 'row')} match the network {quoted(name)} in its column "
            f"{quoted(column)}, and no further column matches a part of the name. Keep one row for "
            "each network, or name such a column too, as in --network-key "
            f"{quoted(column + ',session')}."
        )
    rules, rows = min(settled, key=lambda outcome: outcome[1].count(-1))
    for other_rules, other_rows in settled:
        for name, row, other_row in zip(whole, rows, other_rows, strict=True):
            if other_row not in (row, -1):
                one, other = rules[0], other_rules[0]
                cure = RENAME if one.column == other.column else "choose with --network-key"
                raise NoMatchError(
                    f"it can be matched in two ways. By {one.part.title.lower()} and the column "
                    f"{quoted(one.column)}, {_example(rules, table, name, row, places)}. By "
                    f"{other.part.title.lower()} and the column {quoted(other.column)}, "
                    f"{_example(other_rules, table, name, other_row, places)}. To settle it, "
                    f"{cure}."
                )
    _refuse_guesses(names, rules, rows, table)
    _refuse_namesakes(names, rules[0], rows, table)
    last = max(network for network, row in enumerate(rows) if row >= 0)
    how = ". ".join(rule.sentence(table[rule.column]) for rule in rules)
    example = _example(rules, table, whole[last], rows[last])
    return Match(rows, [rule.column for rule in rules], f"{how}: {example}")


def match(
    names: Sequence[str],
    table: Cells,
    keys: Sequence[str] = (),
    *,
    are_named: bool = True,
    places: Sequence[str] = (),
) -> Match:
    """Find each network's row, in the columns `keys` or else in those that fit.

    Raises `NoMatchError` if no rule fits, or if two do and differ. `places` say where each
    row stands, as in "line 7".
    """
    if not are_named:
        return _by_place(len(names), table, keys)
    column_sets = [keys[:1]] if keys else _key_columns(table)
    column_sets = [columns for columns in column_sets if columns]
    tried = column_sets[0]
    # Most tables have the names as they are, and then their parts need not be looked at.
    is_exact = not keys[1:] and all(set(names) <= set(table[column]) for column in tried)
    parts = Names([Part("Each name", list(names), "")] if is_exact else parts_of(names))
    for columns in column_sets:
        if rules := _key_rules(parts, columns, table):
            return _by_columns(parts, rules, table, keys[1:], places)
    raise NoMatchError(
        f"its column {quoted(tried[0])} has {listed(dict.fromkeys(table[tried[0]]), 3)}, and no "
        f"part of the names {listed(names, 3)} matches those. Spell them alike, name another "
        f"column with --network-key, or {RENAME}."
    )
