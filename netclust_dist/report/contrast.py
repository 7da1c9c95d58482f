"""The page of a contrast, and its still pictures."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from netclust_dist.contrasts import words
from netclust_dist.contrasts.result import LEVEL, Contrast
from netclust_dist.report import contrast_views as views
from netclust_dist.report.canvas import grid, label, legend_beside
from netclust_dist.report.colours import Colouring
from netclust_dist.report.content import Cells, Dots, Items, packed
from netclust_dist.report.drawing import draw_scene, legend_entries
from netclust_dist.report.references import METHODS
from netclust_dist.report.scenes import Scene
from netclust_dist.report.templates import filled, still
from netclust_dist.store.chains import spread

LEADING = 8  # features of each level, in the picture of the effects
MOST_TICKS = 30
CAPTIONS = {
    "node": (
        "Where the networks differ",
        "Nodes are placed by the edges of all networks, and are larger the stronger their "
        "statistic is. A line joins each pair that differs.",
    ),
    "block": ("The blocks", "Each cell holds the pairs between two home communities."),
    "pair": ("The pairs", "Each cell is a pair of nodes. It is white if no network joins them."),
    "effects": (
        "The leading effects",
        f"A coloured mark has a corrected p of at most {LEVEL}. A line is a 95% interval, which is "
        "not corrected.",
    ),
}


def _effects(axes: Any, contrast: Contrast, level: str) -> None:
    """Descriptors have different units, so they are compared by their statistics."""
    rows = contrast.rows(level).head(LEADING)
    value = "statistic" if level == "descriptor" or rows["effect"].isna().all() else "effect"
    if value == "effect":
        axes.hlines(range(len(rows)), rows["lower"], rows["upper"], "0.55")
    finding = views.by_finding(contrast, rows)
    for row, (x, code) in enumerate(zip(rows[value], finding.codes, strict=True)):
        group = finding.groups[code]
        axes.plot(x, row, group.marker, color=group.colour, markeredgecolor="0.3", mew=0.5)
    axes.axvline(0, color="0.3", linewidth=0.7)
    axes.set_yticks(range(len(rows)), [label(name, 24) for name in rows["feature"]], size=8)
    axes.set(xlabel=value, ylim=(len(rows) - 0.5, -0.5))
    axes.locator_params("x", nbins=4)
    axes.set_title(f"{level}s", size=10)


def picture(contrast: Contrast, ax: Any = None) -> Figure:
    """The leading features of each level, with their intervals."""
    levels = contrast.table["level"].unique().tolist()
    levels = [level for level in levels if level not in ("overall", "component")] or levels
    figure, panels = grid(len(levels), 2, 2.5, 9.0 if len(levels) > 1 else 5.5, ax)
    for axes, level in zip(panels, levels, strict=True):
        _effects(axes, contrast, level)
    return figure


def _legend(axes: Any, colouring: Colouring, marker: str | None = None) -> None:
    groups = [colouring.groups[code] for code in np.unique(colouring.codes)]
    legend_beside(axes, handles=legend_entries(groups, marker))


def _drawing(scene: Scene, nodes: Items) -> Figure:
    figure, (axes,) = grid(1, 1, 4.8, 8.0)
    draw_scene(axes, scene, nodes.colourings[0])
    for dot in scene.named:
        name = label(nodes.table.columns["node"][dot], 20)
        axes.annotate(name, scene.places[dot], (7, -3), textcoords="offset points", size=8)
    _legend(axes, nodes.colourings[0])
    return figure


def _matrix(cells: Cells, colouring: Colouring) -> Figure:
    figure, (axes,) = grid(1, 1, 5.2, 7.0)
    image = np.ones((len(cells.row_names), len(cells.column_names), 4))
    image[cells.rows, cells.columns] = to_rgba_array([own.colour for own in colouring.groups])[
        colouring.codes[cells.items]
    ]
    axes.imshow(image, interpolation="nearest")
    for axis, names in (axes.yaxis, cells.row_names), (axes.xaxis, cells.column_names):
        ticks = spread(len(names), MOST_TICKS)
        axis.set_ticks(ticks, [label(names[tick], 16) for tick in ticks], size=7)
    axes.tick_params(axis="x", rotation=90 if cells.noun == "pair" else 0)
    _legend(axes, colouring, "s")
    return figure


def render(contrast: Contrast) -> str:
    levels = contrast.table["level"].unique().tolist()
    items = {
        level: views.level_items(contrast, level)
        for level in ("node", "block", "pair")
        if level in levels
    }
    tables = [
        items[level].table if level in items else views.level_table(contrast, level)
        for level in levels
    ]
    interactive: dict[str, Dots | Cells] = {}
    plots = {}
    for level, own in items.items():
        if level == "node":
            scene = views.node_scene(contrast)
            is_whole = len(scene.items) == len(contrast.ends[level])
            note = "" if is_whole else f"Only the {len(scene.items):,} leading nodes are drawn."
            interactive[level] = Dots(level, [scene], notes=[note])
            plots[level] = partial(_drawing, scene, own)
        else:
            interactive[level] = cells = views.level_cells(contrast, level)
            plots[level] = partial(_matrix, cells, own.colourings[0])
    pictures = [still(level, *CAPTIONS[level], plot) for level, plot in plots.items()]
    pictures.insert(1, still("effects", *CAPTIONS["effects"], partial(picture, contrast)))
    headline, *details = words.answer_sentences(contrast)
    return filled(
        "contrast.html",
        name=contrast.name,
        headline=headline,
        details=[*details, *words.advice(contrast)],
        effect=words.effect(contrast),
        warnings=contrast.warnings,
        notes=contrast.notes,
        figures=pictures,
        tables=tables,
        methods=words.methods(contrast),
        references=[METHODS[key] for key in words.references(contrast)],
        content=packed(tables, list(items.values()), interactive),
    )
