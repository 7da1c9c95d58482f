"""A study's results: a tidy table, and means with quartiles."""

from typing import Any

import numpy as np

from netclust_dist.models.base import Columns
from netclust_dist.partitions import SCORES
from netclust_dist.store.folder import Folder
from netclust_dist.store.outputs import to_csv
from netclust_dist.studies.grid import Cell, Study
from netclust_dist.studies.pictures import curves, scores

FILES = ("results.csv", "summary.csv", "scores.png", "curves.png")
KEYS = ("scenario", "method", "level", "metric")
FIGURES = ("clusters", "communities", "r_hat", "stability", "seconds")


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
            (level, m, scores[m])
            for level, scores in outcome.get("scores", {}).items()
            for m in SCORES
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
    shown = [row for row in means if row[3] == "nmi_joint"]
    files = zip(
        FILES, (to_csv(results), to_csv(summary), scores(shown), curves(shown)), strict=True
    )
    folder.write({name: content for name, content in files if content})
    return summary
