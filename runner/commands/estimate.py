"""`netclust estimate`."""

from typing import Any

import click
import numpy as np

from netclust_dist.api.estimate import EstimateOptions
from netclust_dist.api.estimate import estimate as point_estimate
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.planning import versions
from netclust_dist.errors import counted
from netclust_dist.io.draw_tables import read_draws
from netclust_dist.store.folder import open_folder
from netclust_dist.store.outputs import SUMMARY, results_in, taken, to_csv, to_json
from runner import flags

LABELS = "labels.csv"


@click.command()
@click.argument("draws", type=flags.INPUT)
@flags.out
@flags.overwrite
@flags.of(EstimateOptions)
@click.option("--engine", metavar="NAME", help="Where the work runs.  [inline (default), ray]")
@flags.of(EngineOptions, without=("engine",))
def estimate(draws: str, out: str, overwrite: bool, **values: Any) -> None:
    """Find the partition of least expected loss. DRAWS has a row a draw, and no header."""
    values = flags.given(values)
    folder = open_folder(out)
    searching = EstimateOptions.take(values).to_dict()
    EngineOptions(**values)
    labels = read_draws(draws)
    with taken(folder, [LABELS, SUMMARY] if results_in(folder) == [LABELS] else [], overwrite):
        found = point_estimate(labels, **searching, **values)
        sizes = np.bincount(found.labels)
        items = np.arange(len(found.labels))
        summary = {
            "settings": searching | {"loss": found.loss},
            "counts": {"draws": len(labels), "items": len(items), "groups": len(sizes)},
            "expected_loss": found.expected_loss,
            "versions": versions(),
            "files": [LABELS],
        }
        table = {"item": items, "label": found.labels, "confidence": found.confidence}
        folder.write({SUMMARY: to_json(summary), LABELS: to_csv(table)})
    shown = ", ".join(map(str, sizes[:10])) + ", ..." * (len(sizes) > 10)
    click.echo(f"{counted(len(sizes), 'group')} of {shown} items, in {out}/{LABELS}.")
    click.echo(f"Expected loss ({found.loss}): {found.expected_loss:.6f}")
