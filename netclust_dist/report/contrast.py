"""The page of a contrast, and its words."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import Normalize

from netclust_dist.contrasts.design import Design
from netclust_dist.errors import counted
from netclust_dist.report.canvas import default_style, grid, png, whole_ticks
from netclust_dist.report.references import METHODS
from netclust_dist.report.templates import filled, picture
from netclust_dist.report.words import Sheet

LEVEL = 0.05
LEADING = 10  # rows of each level
TITLES = {
    "overall": "Overall",
    "descriptor": "Descriptors of whole networks",
    "component": "Connected sets of pairs",
    "cluster": "Clusters: the share of networks in each",
    "block": "Blocks of the home communities",
    "node": "The leading nodes",
    "pair": "The leading pairs",
}


class Contrast(NamedTuple):
    table: Any  # a DataFrame
    design: Design
    adjust: tuple[str, ...]
    permutations: int  # that were made
    is_exact: bool  # whether those are all
    is_weighted: bool
    seed: int
    warnings: list[str]


def answer(contrast: Contrast) -> str:
    table = contrast.table
    name = contrast.design.column.name
    counts = (
        table[(table["p"] <= LEVEL) & (table["level"] != "overall")]
        .groupby("level", sort=False)
        .size()
    )
    found = ", ".join(counted(int(n), str(level)) for level, n in counts.items())
    overall = table["p"][table["level"] == "overall"].to_numpy()
    p = f" (p = {overall[0]:.2g})" if len(overall) else ""
    if len(overall) and overall[0] <= LEVEL:
        return f"The networks differ by {name}{p}" + (
            f", in {found}." if found else ", though no single feature does."
        )
    if found:
        return f"By {name}, the networks differ in {found}" + (
            f", but not overall{p}." if p else "."
        )
    return f"There is no evidence that the networks differ by {name}{p}."


def effect(contrast: Contrast) -> str:
    column = contrast.design.column
    if column.levels is None:
        return f"An effect is the change for one unit more of {column.name}."
    if len(column.levels) == 2:
        return (
            f"An effect is the mean where {column.name} is {column.levels[1]}, less that where it "
            f"is {column.levels[0]}."
        )
    return f"An effect is the highest of the {len(column.levels)} groups' means, less the lowest."


def sheet(contrast: Contrast, level: str, most: int) -> Sheet:
    part = contrast.table[contrast.table["level"] == level]
    rows = [
        [
            row.feature,
            f"{row.effect:.3g}",
            f"{row.statistic:.2f}",
            f"{row.p:.2g}" + " *" * (row.p <= LEVEL),
        ]
        for row in part.head(most).itertuples()
    ]
    statistic = "F" if contrast.design.n_tested > 1 else "t²" if level == "overall" else "t"
    return Sheet([level, "effect", statistic, "p"], rows, len(part) - len(rows))


def _methods(contrast: Contrast) -> str:
    design = contrast.design
    adjusted = f", adjusted for {', '.join(contrast.adjust)}" if contrast.adjust else ""
    count = (
        f"all {contrast.permutations:,} distinct"
        if contrast.is_exact
        else f"{contrast.permutations:,} random"
    )
    said = (
        f"On {counted(int((design.unit >= 0).sum()), 'network')}, each feature was fitted by a "
        f"linear model of {design.column.name}{adjusted}. The residuals of the model without "
        f"{design.column.name} went through {count} permutations [1] (seed {contrast.seed}), and "
        "each statistic was compared with the largest of its level, which controls the chance of "
        "any false finding there [2]. Any clusters and communities were fitted without "
        f"{design.column.name}."
    )
    if "pair" not in set(contrast.table["level"]):
        return said
    value = "weight, or 0" if contrast.is_weighted else "presence"
    return (
        f"{said} A pair's feature is its edge's {value}, a node's the sum over its pairs, and a "
        "block's the mean. The overall statistic is the mean of t², or of F, over the pairs that "
        "vary."
    )


def _blocks(contrast: Contrast) -> list[dict[str, str]]:
    if (part := contrast.table[contrast.table["level"] == "block"]).empty:
        return []
    x, joint, y = zip(*part["feature"].str.split(), strict=True)
    ends = np.array([x, y], int)
    effects = np.full((ends.max() + 1,) * 2, np.nan)
    most = np.abs(part["effect"]).max() or 1.0
    with default_style():
        figure, (axes,) = grid(1, 1, 4.8, 6.2)
        for rows, columns in (ends, ends[::-1]) if joint[0] == "--" else (ends,):
            effects[rows, columns] = part["effect"]
            is_found = (part["p"] <= LEVEL).to_numpy()
            axes.plot(
                columns[is_found],
                rows[is_found],
                "k*",
                markersize=min(12, 200 / len(effects)),
                markeredgecolor="white",
            )
        image = axes.imshow(effects, cmap="PuOr", norm=Normalize(-most, most))
        figure.colorbar(
            image,
            label="effect on the mean weight" if contrast.is_weighted else "effect on the density",
        )
        axes.set(xlabel="home community", ylabel="home community")
        whole_ticks(axes.xaxis, axes.yaxis)
        return [picture(f"Each block's effect. A star marks a p of at most {LEVEL}.", png(figure))]


def render(contrast: Contrast) -> str:
    levels = contrast.table["level"].unique()
    return filled(
        "contrast.html",
        column=contrast.design.column.name,
        answer=answer(contrast),
        effect=effect(contrast),
        warnings=contrast.warnings,
        blocks=_blocks(contrast),
        sheets=[(TITLES[level], sheet(contrast, level, LEADING)) for level in levels],
        methods=_methods(contrast),
        references=[METHODS["permuted residuals"], METHODS["corrected p"]],
        notes=contrast.design.notes,
    )
