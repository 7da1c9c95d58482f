"""UCINET's DL: full and half matrices, edge lists and node lists, of one mode or two."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.files import File, words_of
from netclust_dist.io.formats.arrays import from_matrix
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Edge, as_raws
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw, texts
from netclust_dist.networks import MISSING

FORMATS = {
    "fullmatrix": "full", "fm": "full", "upperhalf": "upper", "uh": "upper",
    "lowerhalf": "lower", "lh": "lower",
    "edgelist1": "edges", "el1": "edges", "edgelist": "edges", "edgelist2": "edges", "el2": "edges",
    "nodelist1": "nodes", "nl1": "nodes", "nodelist": "nodes", "nodelist2": "nodes", "nl2": "nodes",
}  # fmt: skip
_LABELS = r"\b(?:(row|col|column|matrix|level)[ \t]+)?labels"
_SETTING = r"\b(n|nr|nc|nm|format|diagonal)(?:\s*=\s*|\s+)(\w+)"


def _words(text: str) -> list[str]:
    return words_of(text, also=",")


def _settings(text: str) -> dict[str, str]:
    return {key.lower(): value.lower() for key, value in re.findall(_SETTING, text, re.I)}


def _folded(labels: Iterable[str] | None) -> list[str]:
    """UCINET's labels ignore case. A node keeps the spelling that came first."""
    return [label.casefold() for label in labels or ()]


@dataclass
class _Header:
    where: str
    shape: tuple[int, int]
    two_mode: bool
    count: int  # of matrices
    kind: str
    diagonal: bool
    embedded: set[str]  # "row", "col" or both: whose labels stand among the data
    labels: dict[str, list[str]]
    spelling: dict[str, str] = field(default_factory=dict)  # the first of each embedded label

    def refuse(self, problem: str) -> InputError:
        return InputError(
            f"{self.where}: {problem}. Check it against the head of this UCINET file."
        )

    def axis(self, name: str) -> list[str]:
        found = self.labels.get(name) or self.labels.get("", [])
        if self.two_mode and name not in self.labels and len(found) == sum(self.shape):
            return found[: self.shape[0]] if name == "row" else found[self.shape[0] :]
        return found or (
            [] if self.two_mode else self.labels.get("row") or self.labels.get("col", [])
        )


def _header(where: str, text: str) -> _Header:
    embedded = {axis[:3].lower() for axis in re.findall(_LABELS + r"\s+embedded", text, re.I)}
    first, *parts = re.split(
        _LABELS + r"[ \t]*:", re.sub(_LABELS + r"\s+embedded:?", "", text, flags=re.I), flags=re.I
    )
    settings = _settings(first)
    labels = {}
    for kind, listed in zip(parts[::2], parts[1::2], strict=True):
        # Settings may follow a list of labels, on lines of their own.
        later = r"^\s*(?:(?:format|diagonal|nm)\s*=\s*\w|diagonal\s+(?:absent|present)\b).*$"
        for line in re.findall(later, listed, re.I | re.M):
            settings |= _settings(line)
        labels[(kind or "")[:3].lower().replace("lev", "mat")] = _words(
            re.sub(later, "", listed, flags=re.I | re.M)
        )
    sizes = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")] + [
        settings.get("nm", "1")
    ]
    if not all(re.fullmatch(r"0*[1-9][0-9]{0,9}", size) for size in sizes):
        raise InputError(
            f"{where} does not say how many nodes it has, as UCINET does. Add N=, or NR= and NC=."
        )
    if (form := settings.get("format", "fullmatrix")) not in FORMATS:
        raise InputError(
            f"{where}: UCINET's format {quoted(form)} is not read. Export it as a full matrix."
        )
    rows, columns, count = map(int, sizes)
    within_limit(where, (rows + columns) * count // 2, "nodes")
    names = labels.get("row"), labels.get("col")
    two_mode = (
        form.endswith("2")
        or rows != columns
        or (all(names) and set(_folded(names[0])) != set(_folded(names[1])))
    )
    embedded = {"row", "col"} if "" in embedded else embedded
    return _Header(
        where,
        (rows, columns),
        two_mode,
        count,
        FORMATS[form],
        settings.get("diagonal") != "absent",
        embedded,
        labels,
    )


def _matrices(
    header: _Header, words: list[str], names: list[str], options: Reading
) -> Iterator[Raw]:
    n, m = header.shape
    labelled = "row" in header.embedded
    within_limit(header.where, n * m, "cells")
    if header.kind != "full" and n != m:
        raise header.refuse("half a matrix must be of a square one")
    if n * (m - 1) // 2 * header.count > len(words):
        raise header.refuse(f"its {len(words):,} values are too few")
    i, j = np.indices(header.shape, sparse=True)
    given = {"full": i + j >= 0, "upper": j >= i, "lower": j <= i}[header.kind] & (
        (i != j) | header.diagonal
    )
    size = int(given.sum()) + n * labelled + m * ("col" in header.embedded)
    if len(words) != size * header.count:
        raise header.refuse(
            f"it has {len(words):,} values and labels, where {size * header.count:,} are expected"
        )
    for k, name in enumerate(names):
        cells = words[k * size : (k + 1) * size]
        rows = header.axis("row")
        columns = header.axis("col")
        if "col" in header.embedded:
            columns, cells = cells[:m], cells[m:]
        if labelled:
            places = np.arange(n) + np.append(0, given.sum(axis=1).cumsum()[:-1])
            rows = list(texts(cells)[places])
            cells = list(np.delete(texts(cells), places))
        matrix = np.zeros(header.shape)
        try:
            matrix[given] = [
                np.nan if word in MISSING or word == "." else float(word) for word in cells
            ]
        except ValueError as error:
            raise header.refuse(
                f"{quoted(str(error).partition(': ')[2][1:-1])} is not a number"
            ) from None
        matrix = matrix if header.kind == "full" else np.where(given, matrix, matrix.T)
        if len(rows) not in (0, n) or len(columns) not in (0, m):
            raise header.refuse("the labels are not as many as the nodes")
        two_mode = (
            header.two_mode
            or options.bipartite
            or bool(rows and columns and set(_folded(rows)).isdisjoint(_folded(columns)))
        )
        if not two_mode and rows and columns and _folded(rows) != _folded(columns):
            raise header.refuse("the rows and columns have different labels")
        rows = rows if two_mode else rows or columns
        if labelled:
            rows = [header.spelling.setdefault(label.casefold(), label) for label in rows]
        labels = (
            texts(rows or range(1, n + 1)),
            texts(columns or range(1, m + 1)) if two_mode else None,
        )
        yield from_matrix(header.where, name, matrix, options, *labels)


def _listed(header: _Header, text: str, name: str, options: Reading) -> list[Raw]:
    two_mode = header.two_mode
    graph = AttributedGraph(header.where, name, name_keys=("label",), names_required=True)
    axes = [header.axis("row"), header.axis("col")] if two_mode else [header.axis("row")]
    numbers = [{label: i for i, label in enumerate(_folded(axis), 1)} for axis in axes]
    labels = [dict(enumerate(axis, 1)) for axis in axes]

    def node(word: str, side: int) -> tuple[int, int]:
        if header.embedded:
            number = numbers[side].setdefault(word.casefold(), len(labels[side]) + 1)
            labels[side].setdefault(number, header.spelling.setdefault(word.casefold(), word))
        else:
            number = int(word) if re.fullmatch(r"[0-9]{1,10}", word) else 0
        if not 0 < number <= header.shape[side]:
            raise header.refuse(f"{quoted(word)} is not one of its {header.shape[side]:,} nodes")
        return side, number

    for source, *rest in filter(None, map(_words, text.splitlines())):
        attributes = {"weight": rest[1]} if header.kind == "edges" and len(rest) > 1 else {}
        start = node(source, 0)
        graph.edges += [
            Edge(start, node(word, int(two_mode)), True, attributes)
            for word in (rest[:1] if header.kind == "edges" else rest)
        ]
    for side, known in enumerate(labels):
        graph.nodes |= {
            (side, i): {"label": known.get(i, i)} for i in range(1, header.shape[side] + 1)
        }
    graph.side = np.repeat([0, 1], header.shape) if two_mode else None
    return as_raws(graph, options)


def read(file: File, options: Reading) -> list[Raw]:
    parts = re.split(r"\bdata[ \t]*:", file.text(options.encoding).read(), maxsplit=1, flags=re.I)
    if len(parts) < 2:
        raise InputError(f"{file.where} has no DATA:, as UCINET's files do. Export it again.")
    header = _header(file.where, parts[0])
    names = header.labels.get("mat", [])
    if len(names) != header.count or header.count == 1:
        names = (
            [file.name] if header.count == 1 else [f"{file.name}/{j}" for j in range(header.count)]
        )
    if header.kind not in ("edges", "nodes"):
        return list(_matrices(header, _words(parts[1]), names, options))
    lists = re.split(r"^[ \t]*[!|]\s*$", parts[1], flags=re.M)
    if len(lists) < header.count or "".join(lists[header.count :]).strip():
        raise header.refuse(f"its lists, which ! parts, are not {header.count}")
    return [
        raw
        for name, text in zip(names, lists, strict=False)
        for raw in _listed(header, text, name, options)
    ]
