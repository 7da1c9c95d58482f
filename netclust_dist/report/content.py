"""What a page's script is given: tables, the items in them, and the pictures that show those.

Python computes all of it. The script only shows it.
"""

import base64
import gzip
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from netclust_dist.networks import Array
from netclust_dist.report.colours import EDGE, MARKERS, MISSING, Colouring
from netclust_dist.report.scenes import Scene
from netclust_dist.report.words import Sheet

GRID = 2000  # Places are sent as whole numbers up to this.
STRENGTHS = 8  # Edges have so many widths.
PIXELS_A_POINT = 4 / 3


@dataclass
class Table:
    title: str
    file: str  # the name under which it is saved, without ".csv"
    columns: dict[str, Any]
    # For columns of text that stand for numbers: the numbers, by which they sort and filter.
    numbers: dict[str, Array] = field(default_factory=dict)
    note: str = ""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @classmethod
    def of_sheet(cls, title: str, file: str, sheet: Sheet) -> "Table":
        columns = {name: [row[i] for row in sheet.rows] for i, name in enumerate(sheet.header)}
        numbers = {name: _as_numbers(cells) for name, cells in columns.items()}
        return cls(
            title,
            file,
            columns,
            {name: found for name, found in numbers.items() if not np.isnan(found).all()},
            f"{sheet.more:,} more rows are left out." if sheet.more else "",
        )

    @classmethod
    def of_frame(cls, title: str, file: str, frame: Any, most: int) -> "Table":
        columns = {name: frame[name].head(most).to_numpy() for name in frame}
        note = f"These are the first {most:,} rows of {len(frame):,}." if len(frame) > most else ""
        return cls(title, file, columns, note=note)

    def head(self, rows: int) -> list[list[str]]:
        """As text, for a reader without scripts."""
        columns = [_plain(column[:rows]) for column in self.columns.values()]
        return [list(map(_shown, row)) for row in zip(*columns, strict=True)]


class Reference(NamedTuple):
    """Each item belongs to others, as a node does to its network and a pair to its two nodes."""

    noun: str
    rows: list[Array]  # each by item: a row of those others, or −1


class Items(NamedTuple):
    """Things that can be searched for, pointed at and coloured: the rows of one table."""

    noun: str  # and the name of the column that names them
    table: Table
    colourings: list[Colouring]
    order: Array  # the rows, with those first that a list of members should begin with
    leading: tuple[str, ...]  # the colourings that a tooltip always gives
    refers: Reference | None = None
    copies: Array | None = None  # by row: a number that all copies of one shared node have


class Dots(NamedTuple):
    """A picture of dots, with a choice of scenes."""

    noun: str
    scenes: list[Scene]
    names: Sequence[str] = ()  # of the scenes, if there are several
    notes: Sequence[str] = ()  # by scene
    first: int = 0  # the scene that the page opens with
    is_to_scale: bool = False


class Cells(NamedTuple):
    """A picture of a matrix, whose cells are items."""

    noun: str
    items: Array  # by cell, as are the next two
    rows: Array
    columns: Array
    row_names: Sequence[str] | Array
    column_names: Sequence[str] | Array
    is_square: bool = False
    note: str = ""


def _as_numbers(cells: list[str]) -> Array:
    import pandas as pd

    bare = pd.Series(cells, dtype=str).str.replace(",", "")
    return pd.to_numeric(bare, errors="coerce").to_numpy(float)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    return "" if value is None else str(value)


def _plain(column: Any) -> list[Any]:
    """As JSON can hold it, with None for what is missing."""
    values = np.asarray(column, object if isinstance(column, list) else None)
    if values.dtype.kind == "f" and not (is_finite := np.isfinite(values)).all():
        words = np.where(np.isnan(values), None, np.where(values > 0, "inf", "-inf"))  # type: ignore[call-overload]
        return np.where(is_finite, values, words).tolist()
    return values.astype(int).tolist() if values.dtype.kind == "b" else values.tolist()


def _table(table: Table) -> dict[str, Any]:
    columns = [
        {"name": name, "values": _plain(values), "numbers": table.numbers.get(name)}
        for name, values in table.columns.items()
    ]
    return {"file": table.file, "title": table.title, "note": table.note, "columns": columns}


def _colouring(colouring: Colouring) -> dict[str, Any]:
    return colouring._asdict() | {"groups": [group._asdict() for group in colouring.groups]}


def _items(items: Items) -> dict[str, Any]:
    return items._asdict() | {
        "table": items.table.file,
        "colourings": [_colouring(colouring) for colouring in items.colourings],
        "refers": items.refers and items.refers._asdict(),
    }


def _scene(scene: Scene, name: str, note: str) -> dict[str, Any]:
    places = scene.places - scene.places.min(axis=0)
    places = np.rint(places * GRID / (places.max() or 1)).astype(int)
    radii = np.sqrt(scene.areas * scene.dot_area) / 2 * PIXELS_A_POINT
    steps = np.ceil(scene.strengths * STRENGTHS).astype(int)
    step_width = scene.line_width * PIXELS_A_POINT / STRENGTHS
    colours = np.array(EDGE) if scene.edge_colours is None else scene.edge_colours
    return {
        "name": name,
        "note": note,
        "items": scene.items,
        "dots": scene.dots,
        "named": scene.named,
        "x": places[:, 0],
        "y": places[:, 1].max() - places[:, 1],
        "radii": radii.round(1),
        "opacity": round(scene.line_opacity, 3),
        "lines": [
            {"width": round(step * step_width, 2), "colour": colour, "ends": ends.ravel()}
            for colour in np.unique(colours).tolist()
            for step in np.unique(steps).tolist()
            if len(ends := scene.edges[(steps == step) & (colours == colour)])
        ],
    }


def _view(view: Dots | Cells) -> dict[str, Any]:
    if isinstance(view, Cells):
        return {"kind": "cells"} | view._asdict()
    blank = [""] * len(view.scenes)
    scenes = list(map(_scene, view.scenes, view.names or blank, view.notes or blank))
    return {
        "kind": "dots",
        "noun": view.noun,
        "scenes": scenes,
        "first": view.first,
        "is_to_scale": view.is_to_scale,
    }


def _outline(marker: str) -> str:
    """Matplotlib's marker as an SVG path, of radius 1."""
    style = MarkerStyle(marker)
    path = style.get_path().transformed(style.get_transform())
    commands = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE4: "C"}
    parts = [
        commands[code]
        + " ".join(f"{x:.3g}" for x in (points.reshape(-1, 2) * (2, -2)).round(2).flat)
        for points, code in path.iter_segments(simplify=False)
        if code in commands
    ]
    return "".join(parts) + "Z"


def packed(tables: list[Table], items: list[Items], views: dict[str, Dots | Cells]) -> str:
    """As compressed JSON in base64, so that no name of the user's can end the page's script."""
    content = {
        "tables": [_table(table) for table in tables],
        "items": [_items(own) for own in items],
        "views": {name: _view(view) for name, view in views.items()},
        "markers": {marker: _outline(marker) for marker in MARKERS},
        "missing": MISSING,
    }
    text = json.dumps(content, default=_plain, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=3, mtime=0)).decode()
