"""The parts of networks' names that a table may list, and the spellings that count as the same."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple
from unicodedata import normalize

from netclust_dist.errors import quoted

Atoms = tuple[str, ...]  # runs of letters in lower case, and numbers without leading zeros

PERSON = "person"
# What the number or word after each of these labels stands for. Most are the entities of BIDS.
LABELS = {
    PERSON: "sub subj subject participant person individual animal mouse",
    "session": "ses sess session visit wave timepoint tp time",
    "run": "run rep repeat",
    "task": "task condition cond",
    "site": "site",
    "acquisition": "acq acquisition",
    "atlas": "atlas seg parc",
    "echo": "echo",
}
KINDS = {label: kind for kind, labels in LABELS.items() for label in labels.split()}
OCCASIONS = LABELS.keys() - {PERSON, "site"}  # in which the networks of one person may differ
OCCASION_WORDS = r"pre|post|before|after|base(line)?|bl|fu|follow(up)?|up|(re)?test|t|v|day|week"
GROUP_WORDS = r"controls?|ctrl|ctl|hc|healthy|patients?|pat|cases?"
EXTENSION = r"(?i)\.(csv|tsv|txt|mat|np[yz]|mtx|xlsx|graphml|gml|gexf|net|edges|json)(\.gz)?$"
MOST_WORDS = 20  # of a name, which bounds the number of its parts
LONGEST_ID = 4  # words, unless it begins or ends the name


class Part(NamedTuple):
    """The same piece of every name."""

    title: str  # as a note calls it
    texts: list[str]  # by network; empty where a name has no such piece
    label: str | None = None  # the word before it in all names; "" if nothing is; else None

    @property
    def kind(self) -> str | None:
        return KINDS.get(self.label or "")


@lru_cache(maxsize=2**16)
def atoms_of(text: str) -> Atoms:
    """The same for sub-007.csv, Subject_7 and 7.0."""
    text = re.sub(EXTENSION, "", normalize("NFKC", text).casefold())
    if re.fullmatch(r"\d+[.,]00?|\d([.,]\d+)?e\+\d\d?", text):  # as spreadsheets and R write it
        text = f"{Decimal(text.replace(',', '.')).normalize():f}"
    found = [atom.lstrip("0") or "0" for atom in re.findall(r"\d+|[^\W\d_]+", text)]
    return tuple(found[1:] if len(found) > 1 and KINDS.get(found[0]) == PERSON else found)


def joined(atoms: Atoms) -> str:
    """Only numbers are kept apart, since BIDS writes the id NDAR_INV as NDARINV."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(atoms))


def shared_words(spellings: Sequence[Atoms]) -> list[str]:
    """The runs of letters with which all begin, short of any spelling's last atom."""
    places = zip(*(atoms[:-1] for atoms in spellings if atoms), strict=False)
    same = takewhile(lambda atoms: len(set(atoms)) == 1 and atoms[0].isalpha(), places)
    return [atoms[0] for atoms in same]


def kind_of_column(name: str) -> str | None:
    """What a column lists, if its name says so, as participant_id and SessionNo do."""
    label = re.sub(r"(id|key|no|nr|num|number|code|label|name)$", "", "".join(words_of(name)))
    return PERSON if re.fullmatch(r"(?i)patient[\W_]?id", name) else KINDS.get(label)


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _after_label(label: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![^\W\d_]){label}(?:[\W_]+([^\W_]+)|(\d+))")


def series_of(name: str, number: str) -> list[str]:
    """The words of a name that may say among whom its id counts, as control does in control_07.

    They are those before the id, unless they name an occasion, and any that names a group.
    """
    labels = "|".join(label for label, kind in KINDS.items() if kind in OCCASIONS)
    rest = _after_label(f"(?:{labels})").sub(" ", name.casefold())
    before, *after = re.split(rf"(?<!\d)0*{number}(?!\d)", rest, maxsplit=1)
    before = re.sub(r"\d{4}-?\d\d-?\d\d", " ", before) if after else ""
    before = re.sub(rf"(?<![^\W\d_])({OCCASION_WORDS})(?![^\W\d_])[\W_]?\d*", " ", before)
    groups = [word for word in words_of("".join(after)) if re.fullmatch(GROUP_WORDS, word)]
    return [atom for atom in atoms_of(before) if KINDS.get(atom) != PERSON] + groups


def labelled_parts(names: Sequence[str]) -> list[Part]:
    """Such as the 07 of sub-07 or of subject07, for each known label that most names have."""
    parts = []
    letters = set(re.findall(r"[^\W\d_]+", " ".join(names).casefold()))
    for label in filter(letters.__contains__, KINDS):
        pattern = _after_label(label)
        texts = [found[1] or found[2] if (found := pattern.search(name)) else "" for name in names]
        if sum(map(bool, texts)) > len(names) / 2:
            parts.append(Part(f"The {quoted(label)} part of each name", texts, label))
    return parts


def _spans(most: int, *, is_ragged: bool) -> Iterator[tuple[str, slice]]:
    """Runs of words, counted from the start, and from the end too if the names differ in length."""
    for first in range(most):
        for last in range(first, most):
            if last - first >= LONGEST_ID and first > 0 and last < most - 1:
                continue
            which = (
                f"Word {first + 1}"
                if first == last
                else f"The run of words {first + 1} to {last + 1}"
            )
            yield f"{which} of each name", slice(first, last + 1)
            if is_ragged:
                yield f"{which} from the end of each name", slice(-last - 1, -first or None)
                if first <= LONGEST_ID and (dropped := most - 1 - last) <= LONGEST_ID:
                    title = f"Each name without its first {first} and last {dropped} words"
                    yield title, slice(first, -dropped or None)


def _word_before(words: list[re.Match[str]], span: slice) -> str:
    """Its last run of letters or digits, or "" at the start of a name."""
    start = span.indices(len(words))[0]
    before = re.findall(r"\d+|[^\W\d_]+", words[start - 1][0].casefold()) if start else []
    return str(before[-1]) if before else ""


def parts_of(names: Sequence[str]) -> list[Part]:
    """The whole name first, then the labelled parts, then each run of words that varies."""
    parts = [Part("Each name", list(names), ""), *labelled_parts(names)]
    if all(re.fullmatch(r"[\d.]+", name) for name in names):
        return parts
    words = [list(re.finditer(r"[^\W_]+", name))[:MOST_WORDS] for name in names]
    lengths = set(map(len, words))
    seen = {tuple(part.texts) for part in parts}
    for title, span in _spans(max(lengths), is_ragged=len(lengths) > 1):
        runs = [of_name[span] for of_name in words]
        texts = [run[0].string[run[0].start() : run[-1].end()] if run else "" for run in runs]
        if tuple(texts) in seen or len(set(texts)) == 1 < len(names):
            continue
        seen.add(tuple(texts))
        before = {_word_before(of_name, span) for of_name in words if of_name[span]}
        parts.append(Part(title, texts, before.pop() if len(before) == 1 else None))
    return parts
