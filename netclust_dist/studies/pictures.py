"""A study's plots. Both take rows of summary.csv, of one metric."""

import re
from typing import Any

import numpy as np

from netclust_dist.report.canvas import COLOURS, grid, label, png
from netclust_dist.report.colours import MARKERS

MOST_PANELS = 24


def scores(shown: list[tuple[Any, ...]]) -> bytes:
    """For each level, each method's mean NMI in each scenario, with its quartiles."""
    scenarios, methods, levels = (list(dict.fromkeys(row[j] for row in shown)) for j in range(3))
    height = 1.5 + min(len(scenarios) * (0.25 + 0.1 * len(methods)), 60)
    figure, panels = grid(max(len(levels), 1), 3, height, width=11, sharey=True)
    marks = {}
    for scenario, method, level, _, _, mean, low, _, high in shown:
        m = methods.index(method)
        axes = panels[levels.index(level)]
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


def curves(shown: list[tuple[Any, ...]]) -> bytes | None:
    """The same against a scenario's last axis, wherever that has three numbers or more."""
    sweeps: dict[tuple[str, str, str], dict[str, list[tuple[float, ...]]]] = {}
    for scenario, method, level, _, _, mean, low, _, high in shown:
        if found := re.fullmatch(r"(.*) (\w+)=(-?[\d.]+)", scenario):
            points = sweeps.setdefault((found[1], found[2], level), {}).setdefault(method, [])
            points.append((float(found[3]), mean, low, high))
    long = [(key, swept) for key, swept in sweeps.items() if max(map(len, swept.values())) > 2]
    if not (long := long[:MOST_PANELS]):
        return None
    methods = list(dict.fromkeys(row[1] for row in shown))
    marks = {}
    figure, panels = grid(len(long), 3, 3.2, width=11, sharey=True)
    for axes, ((scenario, parameter, level), lines) in zip(panels, long, strict=True):
        for method, points in lines.items():
            x, mean, low, high = np.array(sorted(points)).T
            m = methods.index(method) % len(COLOURS)
            axes.fill_between(x, low, high, color=COLOURS[m], alpha=0.15, linewidth=0)
            (marks[label(method, 40)],) = axes.plot(
                x, mean, color=COLOURS[m], marker=MARKERS[m], markersize=4
            )
        title = f"{label(scenario, 30)}: {level.replace('_', ' ')}"
        axes.set(title=title, xlabel=parameter, ylabel="NMI", ylim=(-0.03, 1.03))
    figure.legend(
        list(marks.values()), list(marks), loc="outside lower center", ncols=4, frameon=False
    )
    return png(figure)
