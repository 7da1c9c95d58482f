"""A column of text about networks or nodes, read as numbers or as categories."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Literal, NamedTuple
from unicodedata import normalize

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks import MISSING, Array

Kind = Literal["categorical", "numeric"] | None

MOST_CODES = 10  # Up to so many whole numbers, none larger than this, are taken for codes.
MOST_LISTED = 12  # groups, in the description of a column
# The words by which a column's name says that its whole numbers are labels, or are amounts.
LABELS = (
    r"sites?|scanner|batch|cent(er|re)|cohort|group|dx|diagnosis|family|race|ethnicity|id|code"
    r"|label|class|type|kind|category|department|community|cluster"
)
AMOUNTS = r"age|years|months|weeks|days"
IDS = r"id|key|index|network|node|sub|subject|participant|patient|sample|scan"
OTHER_BLANKS = frozenset(["na", "n/a", "n.a.", "nan", "null", "#null!", ".", "?"])
SURE_MISSING_CODE = r"-99+[78]?"
LIKELY_MISSING_CODE = r"-1|-?9+|-?88+|-?77+|-?99+[78]"
WITH_COMMA = r"[+−-]?\d*,\d+([eE][+-]?\d+)?"
WITH_THOUSANDS = r"[+-]?[1-9]\d{0,2},\d{3}"
WITH_SPACES = r"[+-]?[1-9]\d{0,2}([\s']\d{3})+([.,]\d+)?"  # between its thousands


class Column(NamedTuple):
    name: str
    values: Array  # by item: a number, or the index of a level; NaN if missing
    levels: Array | None = None  # None if the column is numbers
    notes: tuple[str, ...] = ()  # what the reading assumed, or doubts, as whole sentences

    @property
    def known(self) -> Array:
        return ~np.isnan(self.values)

    def description(self) -> str:
        """How it was taken, as in: "site" as 2 categories: "1" (16), "2" (14)."""
        values = self.values[self.known]
        if self.levels is None:
            span = f" from {values.min():g} to {values.max():g}" if len(values) else ""
            return f"{quoted(self.name)} as numbers{span}"
        sizes = np.bincount(values.astype(int), minlength=len(self.levels))
        shown = zip(self.levels[:MOST_LISTED], sizes, strict=False)
        groups = ", ".join(f"{quoted(level)} ({size:,})" for level, size in shown)
        more = f" and {len(sizes) - MOST_LISTED:,} more" if len(sizes) > MOST_LISTED else ""
        return f"{quoted(self.name)} as {counted(len(sizes), 'category')}: {groups}{more}"


def _number(text: str) -> float:
    try:
        return float(text) if "_" not in text else np.nan
    except ValueError:
        return np.nan


def _decimal_commas(name: str, cells: Array) -> list[str]:
    """The cells that are numbers with a comma, unless the comma may mark thousands."""
    found = [cell for cell in cells if "," in cell and re.fullmatch(WITH_COMMA, cell)]
    has_points = found and any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in cells)
    if found and (has_points or all(re.fullmatch(WITH_THOUSANDS, cell) for cell in found)):
        raise InputError(
            f"In the column {quoted(name)}, the comma of {quoted(found[0])} may mark decimals or "
            "thousands. Write the numbers without commas, or name the column in --categorical."
        )
    return found


def _thousands_points(name: str, cells: Array) -> list[str]:
    """A note, if numbers such as 1.004 stand beside whole ones such as 993, and no others."""
    pointed = [cell for cell in cells if "." in cell]
    if not pointed or not all(re.fullmatch(WITH_THOUSANDS, c.replace(".", ",")) for c in pointed):
        return []
    whole = [cell for cell in cells if cell.isdecimal()]
    if not whole or max(map(int, whole)) < 10 * max(map(float, pointed)):
        return []
    return [
        f"In the column {quoted(name)}, {quoted(pointed[0])} stands beside {quoted(whole[-1])}, "
        "and was read with a decimal point. If the point marks thousands, remove it."
    ]


def _missing_codes(numbers: Array, pattern: str) -> list[float]:
    """The numbers of this form that lie apart from all those of other forms."""
    distinct = np.unique(numbers[np.isfinite(numbers)])
    has_form = np.array([bool(re.fullmatch(pattern, f"{x:.10g}")) for x in distinct], bool)
    if len(others := distinct[~has_form]) < 2:
        return []
    codes = distinct[has_form]
    distance = np.maximum(others[0] - codes, codes - others[-1])
    return codes[(distance > np.ptp(others)) | ((codes < 0) & (others[0] >= 0))].tolist()


def _taken_as_missing(name: str, code: str, count: int) -> str:
    return (
        f"In the column {quoted(name)}, {code} was taken as missing, in {counted(count, 'cell')}."
    )


def _name_has(name: str, words: str) -> bool:
    parts = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return any(re.fullmatch(words, part.lower()) for part in parts)


def _are_codes(name: str, values: Array) -> bool:
    """Whether numbers are whole and repeat, and either are few and small or are named as labels."""
    distinct = np.unique(values)
    if (distinct % 1).any() or len(values) < 2 * len(distinct) or _name_has(name, AMOUNTS):
        return False
    is_small = len(distinct) <= MOST_CODES and np.abs(distinct).max() <= MOST_CODES
    return is_small or _name_has(name, LABELS)


def _doubts(name: str, values: Array) -> list[str]:
    """About a column that is taken as numbers."""
    return [
        f"In the column {quoted(name)}, {code:g} lies apart from the other numbers, and was "
        "taken as a number. If it means a missing value, leave those cells empty."
        for code in _missing_codes(values, LIKELY_MISSING_CODE)
    ]


def _from_numbers(name: str, values: Array, kind: Kind, as_written: bool) -> Column:
    notes = []
    for code in [] if as_written else _missing_codes(values, SURE_MISSING_CODE):
        notes.append(_taken_as_missing(name, f"{code:g}", int((values == code).sum())))
        values = np.where(values == code, np.nan, values)
    known = ~np.isnan(values)
    distinct, codes = np.unique(values[known], return_inverse=True)
    are_codes = _are_codes(name, values[known])
    if kind is None and not as_written and (len(distinct) == 2 or are_codes):
        values[known] = codes
        levels = np.array([f"{level:.10g}" for level in distinct], object)
        return Column(name, values, levels, tuple(notes))
    notes += _doubts(name, values[known])
    is_few = len(distinct) <= min(MOST_CODES, known.sum() / 4) and not (distinct % 1).any()
    if kind is None and len(distinct) > 2 and (are_codes or is_few):
        notes.append(
            f"The column {quoted(name)} has only {len(distinct)} values, and was taken as numbers. "
            "If they are codes for groups, name it in --categorical."
        )
    return Column(name, values, None, tuple(notes))


def plain_label(cell: str) -> str:
    """The same for all spellings of one label: in any case or Unicode form, and as 1, 01 or 1.0."""
    if whole := re.fullmatch(r"0*(\d+)(\.0+)?", cell):
        return whole[1]
    return " ".join(normalize("NFKC", cell).casefold().rstrip(".").split())


def _from_labels(name: str, cells: Array, place: Array, as_written: bool) -> Column:
    """`cells` are the distinct texts in order, and `place` has each item's index there, or −1."""
    sizes = np.bincount(place[place >= 0], minlength=len(cells))
    codes = [i for i, cell in enumerate(cells) if re.fullmatch(SURE_MISSING_CODE, cell)]
    if codes and not as_written:
        kept = np.delete(np.arange(len(cells)), codes)
        among_kept = np.where(np.isin(place, kept), np.searchsorted(kept, place), -1)
        column = _from_labels(name, cells[kept], among_kept, as_written)
        missing = (_taken_as_missing(name, cells[i], int(sizes[i])) for i in codes)
        return column._replace(notes=(*missing, *column.notes))
    known = place >= 0
    spellings: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        spellings.setdefault(plain_label(cell), []).append(index)
    alike = [indices for indices in spellings.values() if len(indices) > 1]
    # Where case is all that tells the labels apart, as in the genotypes AA, Aa and aa, it counts.
    is_merged = not as_written and len(spellings) > 1
    chosen = np.arange(len(cells))
    for indices in alike if is_merged else ():
        chosen[indices] = indices[sizes[indices].argmax()]
    notes = []
    if alike:
        examples = "; ".join(listed(cells[indices]) for indices in alike[:3])
        outcome = "were taken as one group" if is_merged else "look alike, but were kept apart"
        notes.append(f"In the column {quoted(name)}, these spellings {outcome}: {examples}.")
    levels = np.unique(chosen)
    if not as_written and np.isfinite(numbers := [_number(cell) for cell in cells[levels]]).all():
        levels = levels[np.argsort(numbers, kind="stable")]
    rank = np.zeros(len(cells))
    rank[levels] = np.arange(len(levels))
    values = np.full(len(place), np.nan)
    values[known] = rank[chosen[place[known]]]
    return Column(name, values, cells[levels], tuple(notes))


def _distinct_cells(text: Array, as_written: bool) -> tuple[Array, Array]:
    """The texts that are not blank, in order, and each item's index among them, or −1."""
    cells = sorted(
        cell
        for cell in set(text) - MISSING
        if as_written or cell.strip().casefold() not in OTHER_BLANKS
    )
    index = {cell: i for i, cell in enumerate(cells)}
    return np.array(cells, object), np.array([index.get(cell, -1) for cell in text], np.int64)


def read_column(
    name: str,
    text: Array,
    kind: Kind = None,
    *,
    items: Array | None = None,
    as_written: bool = False,
) -> Column:
    """Read a column as `kind`, or else as what it seems to be.

    Words, two values, and a few small whole numbers are categories. `items` name the rows in an
    error. With `as_written`, numbers stay numbers, and other spellings and -999 are only named in
    the notes. A model reads its covariates so, because a stored run must keep its values.
    """
    cells, place = _distinct_cells(text, as_written)
    if kind == "categorical":
        return _from_labels(name, cells, place, as_written)
    commas = [] if as_written else _decimal_commas(name, cells)
    plain = {cell: cell.replace(",", ".") for cell in commas}
    if not as_written:
        plain |= {cell: plain.get(cell, cell).replace("−", "-") for cell in cells if "−" in cell}
        spaced = (cell for cell in cells if re.fullmatch(WITH_SPACES, cell))
        plain |= {cell: re.sub(r"[\s']", "", cell).replace(",", ".") for cell in spaced}
    numbers = [_number(plain.get(cell, cell)) for cell in cells]
    values = np.append(numbers, np.nan)[place]
    is_word = (place >= 0) & ~np.isfinite(values)
    if not len(cells) or (kind is None and is_word.sum() >= (place >= 0).sum() / 2):
        return _from_labels(name, cells, place, as_written)
    if is_word.any():
        row = int(is_word.argmax())
        where = f"row {row + 1}" if items is None else quoted(items[row])
        why = "--numeric asks" if kind else "most of the column is"
        raise InputError(
            f"Column {quoted(name)}, {where}: {quoted(text[row])} is not a number, as {why}. "
            "Fix it, leave it empty, or name the column in --categorical."
        )
    column = _from_numbers(name, values, kind, as_written)
    notes = _thousands_points(name, cells) + [
        f"In the column {quoted(name)}, {quoted(cell)} was read with a decimal comma."
        for cell in commas[:1]
    ]
    return column._replace(notes=(*notes, *column.notes))


def _only_names(column: Column) -> bool:
    """Whether a column does no more than tell its items apart, by words or by numbers."""
    distinct = np.unique(column.values[column.known])
    if len(distinct) <= len(column.values) / 2:
        return False
    return column.levels is not None or (_name_has(column.name, IDS) and not (distinct % 1).any())


def informative_columns(texts: Mapping[str, Array]) -> list[Column]:
    """The columns that can describe groups: not constant, not mere names, and readable."""
    columns = []
    for name, text in texts.items():
        with suppress(InputError):
            column = read_column(name, text)
            if len(np.unique(column.values[column.known])) > 1 and not _only_names(column):
                columns.append(column)
    return columns
