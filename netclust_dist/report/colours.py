"""The colours and shapes of groups. The still pictures and the page's script both use these."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from netclust_dist.columns import Column
from netclust_dist.networks import Array
from netclust_dist.posterior.confidence import SURE
from netclust_dist.report.canvas import COLOURS

MARKERS = "os^Dvph<>XPd"  # Shapes repeat what colours say, for print and for the colour-blind.
EDGE = "#4d4d4d"
MISSING = "#c8cdd3"
GOLDEN = 0.618  # Multiples of this fill the range from 0 to 1 evenly, and never repeat.
CONFIDENCE_BOUNDS = (SURE, 0.8, 0.95, 0.99)
MOST_RANGES = 6


class Group(NamedTuple):
    label: str  # in a legend, such as "3"
    title: str  # on its own, such as "community 3 of cluster 0"
    colour: str
    marker: str = "o"
    description: str = ""


class Colouring(NamedTuple):
    """One way to divide items into coloured groups."""

    name: str
    codes: Array  # by item: the index of its group, or −1 if it has none
    groups: list[Group]
    doubtful: Array | None = None  # by item: whether it is drawn hollow
    note: str = ""
    measure: str | None = None  # the column that a list of a group's members shows beside each

    @property
    def colours(self) -> Array:
        """By item."""
        return np.array([*(group.colour for group in self.groups), MISSING])[self.codes]


def colour_of(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def marker_of(number: int) -> str:
    """The first 144 numbers each have their own pair of a colour and a marker."""
    return MARKERS[(number + number // len(COLOURS)) % len(MARKERS)]


def shade_of(colour: str, number: int) -> str:
    """Shade 0 is the colour itself. The others have up to 40% of black, or 60% of white, in it."""
    share = (0.4 + number * GOLDEN) % 1 - 0.4
    red, green, blue = (part + abs(share) * ((share > 0) - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def categories(name: str, codes: Array, labels: Sequence[str]) -> Colouring:
    groups = [
        Group(label, f"{name}: {label}", colour_of(number), marker_of(number))
        for number, label in enumerate(labels)
    ]
    return Colouring(name, codes, groups)


def ranges(
    name: str, values: Array, bounds: Sequence[float], colours: Sequence[str] | None = None
) -> Colouring:
    """A group below the first bound, one between each two, and one from the last."""
    words = [f"{bound:.6g}" for bound in bounds]
    between = [f"{low} to {high}" for low, high in pairwise(words)]
    labels = [f"under {words[0]}", *between, f"{words[-1]} or more"]
    colours = colours or ramp("viridis", len(labels), 0.92, 0.05)
    groups = [
        Group(label, f"{name}: {label}", colour)
        for label, colour in zip(labels, colours, strict=True)
    ]
    codes = np.where(np.isnan(values), -1, np.digitize(values, bounds))
    return Colouring(name, codes, groups, measure=name)


def ramp(colour_map: str, steps: int, first: float, last: float) -> list[str]:
    return [to_hex(colour) for colour in colormaps[colour_map](np.linspace(first, last, steps))]


def by_confidence(confidence: Array) -> Colouring:
    """The less sure an item is, the more it stands out."""
    colours = ramp("magma", len(CONFIDENCE_BOUNDS), 0.15, 0.8)
    return ranges("confidence", confidence, CONFIDENCE_BOUNDS, [*colours, "#a9c4d6"])


def by_numbers(name: str, values: Array) -> Colouring:
    """Ranges that hold about as many items each, with bounds as round as keeps them apart."""
    known = values[~np.isnan(values)]
    shares = np.arange(1, MOST_RANGES) / MOST_RANGES
    exact = np.unique(np.quantile(known, shares, method="higher"))
    exact = exact[exact > known.min()] if exact[-1] > known.min() else known.max(keepdims=True)
    for digits in range(2, 7):
        bounds = sorted({float(f"{bound:.{digits}g}") for bound in exact})
        if len(bounds) == len(exact) and known.min() < bounds[0] and bounds[-1] <= known.max():
            break
    return ranges(name, values, bounds)


def by_column(column: Column) -> Colouring:
    if column.levels is None:
        colouring = by_numbers(column.name, column.values)
    else:
        codes = np.where(column.known, column.values, -1).astype(int)
        colouring = categories(column.name, codes, column.levels.tolist())
    return colouring._replace(note=" ".join(column.notes))
