"""A study's results: a tidy table, means with quartiles, and a plot."""

from typing import Any

import numpy as np

from netclust_dist.models.base import Columns
from netclust_dist.partitions import SCORES
from netclust_dist.report.canvas import COLOURS, grid, label, png
from netclust_dist.store.folder import Folder
from netclust_dist.store.outputs import to_csv
from netclust_dist.studies.grid import Cell, Study

FILES = ("results.csv", "summary.csv", "scores.png")
KEYS = ("scenario", "method", "level", "metric")
FIGURES = ("clusters", "communities", "r_hat", "seconds")


def _columns(names: tuple[str, ...], rows: list[tuple[Any, ...]]) -> Columns:
    return {name: [row[j] for row in rows] for j, name in enumerate(names)}


def write_results(study: Study, outcomes: dict[Cell, dict[str, Any]], folder: Folder) -> Columns:
    rows: list[tuple[Any, ...]] = []
    groups: dict[tuple[str, ...], list[float]] = {}
    for cell, outcome in sorted(outcomes.items()):
        names = (
            study.spec["scenarios"][cell.scenario]["label"],
            study.spec["methods"][cell.method]["label"],
        )
        values = [
            (level, m, own[m]) for level, own in outcome.get("scores", {}).items() for m in SCORES
        ]
        values += [
            ("run", name, outcome[name]) for name in FIGURES if outcome.get(name) is not None
        ]
        for level, metric, value in values:
            rows.append((*names, level, metric, cell.replicate, float(value), ""))
            groups.setdefault((*names, level, metric), []).append(value)
        if "error" in outcome:
            rows.append((*names, "run", "failed", cell.replicate, 1.0, outcome["error"]))
    means = [
        (*key, len(v), np.mean(v), *np.quantile(v, [0.25, 0.5, 0.75])) for key, v in groups.items()
    ]
    summary = _columns((*KEYS, "replicates", "mean", "q1", "median", "q3"), means)
    results = _columns((*KEYS, "replicate", "value", "error"), rows)
    folder.write(dict(zip(FILES, (to_csv(results), to_csv(summary), _plot(means)), strict=True)))
    return summary


def _plot(means: list[tuple[Any, ...]]) -> bytes:
    """For each level, each method's mean NMI in each scenario, with its quartiles."""
    shown = [row for row in means if row[3] == "nmi_joint"]
    scenarios, methods, levels = (list(dict.fromkeys(row[j] for row in shown)) for j in range(3))
    height = 1.5 + min(len(scenarios) * (0.25 + 0.1 * len(methods)), 60)
    figure, panels = grid(max(len(levels), 1), 3, height, width=11, sharey=True)
    marks = {}
    for scenario, method, level, _, _, mean, low, _, high in shown:
        m, axes = methods.index(method), panels[levels.index(level)]
        y = scenarios.index(scenario) + 0.8 * ((m + 0.5) / len(methods) - 0.5)
        colour = COLOURS[m % len(COLOURS)]
        axes.plot([low, high], [y, y], color=colour, linewidth=2, alpha=0.6)
        (marks[method],) = axes.plot(mean, y, "o", color=colour, markersize=5)
    for axes, level in zip(panels, levels, strict=False):
        axes.set(
            title=level.replace("_", " "), xlabel="NMI: mean and quartiles", xlim=(-0.03, 1.03)
        )
        axes.set_yticks(range(len(scenarios)), [label(name, 40) for name in scenarios])
        axes.set_ylim(len(scenarios) - 0.5, -0.5)
        axes.hlines(np.arange(1, len(scenarios)) - 0.5, -1, 2, color="0.9", linewidth=1)
    if marks:
        figure.legend(
            list(marks.values()),
            [label(m, 40) for m in marks],
            loc="outside lower center",
            ncols=4,
            frameon=False,
        )
    return png(figure)
