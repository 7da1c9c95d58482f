"""Figures that touch none of pyplot's state, and users' text made safe for them."""

import io
import warnings
from contextlib import AbstractContextManager
from typing import Any

from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9",
    "#7a5195", "#8c6d31", "#444444", "#b5bd00", "#882255", "#332288",
)  # fmt: skip
WIDTH = 9.0


def default_style() -> AbstractContextManager[None]:
    """Matplotlib's own settings, whatever the user's are. Theirs may need LaTeX, for one."""
    return style.context("default")


def label(text: object, most: int = 26) -> str:
    """Short, and never read as a formula."""
    plain = "".join(c if c.isprintable() else " " for c in str(text))
    short = plain if len(plain) <= most else f"{plain[: most - 9]}…{plain[-8:]}"
    return short.replace("$", r"\$")


def grid(
    panels: int, columns: int, height: float, width: float = WIDTH, **sharing: Any
) -> tuple[Figure, list[Any]]:
    """`height` is that of a row."""
    columns = min(columns, panels)
    rows = -(-panels // columns)
    figure = Figure(figsize=(width, height * rows), layout="compressed")
    every = list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())
    for axes in every:
        axes.tick_params(labelsize=9)
        axes.set_title("", size=10, y=1)  # Without y, each layout pass searches for its place.
        axes.spines[["top", "right"]].set_visible(False)
    for axes in every[panels:]:
        axes.remove()
    return figure, every[:panels]


def squares(panels: int) -> tuple[Figure, list[Any]]:
    """For matrices: the fewer, the larger."""
    columns = panels if panels <= 3 else 3 if panels in (5, 6, 9) else 4
    side = min(WIDTH / columns, 5.5)
    return grid(panels, columns, side + 0.5, side * columns + 0.7)


def whole_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def network_ticks(axes: Any, names: Any) -> None:
    """Along x, as many of the names as there is room for."""
    places = range(0, len(names), -(-len(names) // 12))
    slanted = {"rotation": 30, "ha": "right"} if max(map(len, names)) * len(places) > 70 else {}
    axes.set_xticks(places, [label(names[place], 18) for place in places], size=8, **slanted)


def png(figure: Figure) -> bytes:
    """`savefig` would draw it twice."""
    out = io.BytesIO()
    figure.set_dpi(110)
    for axes in figure.axes:  # The layout would measure all ticks again for each spine.
        axes.spines[:].set_in_layout(False)
    with warnings.catch_warnings(action="ignore"):  # of names in scripts that the font lacks
        FigureCanvasAgg(figure).print_png(
            out, metadata={"Software": None}, pil_kwargs={"compress_level": 3}
        )
    return out.getvalue()
