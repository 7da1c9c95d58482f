"""Figures that touch none of pyplot's state, and users' text made safe for them."""

import io
import math
import warnings
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from matplotlib import rc_context, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from netclust_dist.errors import InputError, counted

COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9",
    "#7a5195", "#8c6d31", "#444444", "#b5bd00", "#882255", "#332288",
)  # fmt: skip
WIDTH = 9.0  # inches
MOST_VECTOR_MARKS = 4000  # in one figure of a page, at about 150 bytes each
TEXT_AS_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42}  # 42 is TrueType.


def default_style() -> AbstractContextManager[None]:
    """Matplotlib's own settings, whatever the user's are. Theirs may need LaTeX, for one."""
    return style.context("default")


def label(text: object, most: int = 26) -> str:
    """Short, and never read as a formula."""
    plain = "".join(c if c.isprintable() else " " for c in str(text))
    short = plain if len(plain) <= most else f"{plain[: most - 9]}…{plain[-8:]}"
    return short.replace("$", r"\$")


class Plot(Figure):
    """A figure that shows in a notebook without pyplot, and whose saved text stays text."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context(TEXT_AS_TEXT):  # type: ignore[arg-type]
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        return png(self)


def grid(
    panels: int, columns: int, height: float, width: float = WIDTH, ax: Any = None, **sharing: Any
) -> tuple[Figure, list[Any]]:
    """A new figure with rows of this height; or the user's own axes `ax`, and their figure."""
    if ax is not None:
        return _given(ax, panels)
    columns = min(columns, panels)
    rows = math.ceil(panels / columns)
    figure = Plot(figsize=(width, height * rows), layout="compressed")
    every = list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())
    for axes in every:
        axes.tick_params(labelsize=9)
        axes.set_title("", size=10, y=1)  # Without y, each layout pass searches for its place.
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_in_layout(False)  # Or the layout measures all ticks for each spine.
    for axes in every[panels:]:
        axes.remove()
    return figure, every[:panels]


def _given(ax: Any, panels: int) -> tuple[Figure, list[Any]]:
    given = list(np.ravel(ax))
    if not all(isinstance(axes, Axes) for axes in given):
        raise InputError("`ax` must be matplotlib's Axes, such as plt.subplots() gives.")
    if len(given) != panels:
        raise InputError(
            f"This plot has {counted(panels, 'panel')}, and `ax` holds {len(given)}. Give one "
            "Axes for each panel, or leave `ax` out."
        )
    return given[0].get_figure(root=True), given


def squares(panels: int, ax: Any = None) -> tuple[Figure, list[Any]]:
    """Square panels, for matrices. The fewer there are, the larger each is."""
    columns = panels if panels <= 3 else 3 if panels in (5, 6, 9) else 4
    side = min(WIDTH / columns, 5.5)
    return grid(panels, columns, side + 0.5, side * columns + 0.7, ax)


def legend_beside(axes: Any, *entries: Any, **options: Any) -> None:
    axes.legend(
        *entries, frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), **options
    )


def whole_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def network_ticks(axes: Any, names: Any) -> None:
    """Along x, as many of the names as there is room for."""
    places = range(0, len(names), math.ceil(len(names) / 12))
    slanted = {"rotation": 30, "ha": "right"} if max(map(len, names)) * len(places) > 70 else {}
    axes.set_xticks(places, [label(names[place], 18) for place in places], size=8, **slanted)


def mark_outliers(axes: Any, x: Any, y: Any, is_outside: Any) -> None:
    """A value is a dot, or a cross if it is outside the range that the fit expects."""
    axes.plot(x[~is_outside], y[~is_outside], "o", color=COLOURS[0], markersize=5)
    axes.plot(x[is_outside], y[is_outside], "x", color=COLOURS[4], markersize=6, mew=1.6)


def png(figure: Figure) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # of names in scripts that the font lacks
        figure.savefig(out, format="png", dpi=110, metadata={"Software": None})
    return out.getvalue()


def svg(figure: Figure) -> bytes:
    """Layers of very many marks become pixels, which keeps the file small."""
    for axes in figure.axes:
        marks = sum(
            max(len(own.get_paths()), np.size(own.get_offsets()) // 2) for own in axes.collections
        )
        if marks > MOST_VECTOR_MARKS / len(figure.axes):
            for collection in axes.collections:
                collection.set_rasterized(True)
    out = io.BytesIO()
    # Without a salt and with a date, no two files would be the same.
    with warnings.catch_warnings(action="ignore"), rc_context({"svg.hashsalt": "netclust"}):
        figure.savefig(out, format="svg", dpi=144, metadata={"Date": None, "Creator": None})
    return out.getvalue()
