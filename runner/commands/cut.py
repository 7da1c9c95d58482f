"""`netclust cut`."""

from typing import Any

import click

from netclust_dist.api.cut import CutLevel
from netclust_dist.api.cut import cut as cut_run
from netclust_dist.engine.launch import EngineOptions
from runner import flags, printing


@click.command()
@flags.run
@flags.out
@flags.of(CutLevel)
@flags.overwrite
@click.option("--no-report", is_flag=True, help="Skip report.html, which `summarize` can add.")
@click.option("--engine", metavar="NAME", help="Where the work runs.  [inline (default), ray]")
@flags.of(EngineOptions, without=("engine",))
def cut(run: str, out: str, no_report: bool, **values: Any) -> None:
    """Merge a run down to fewer communities or clusters, without fitting again."""
    printing.results(cut_run(run, out, report=not no_report, **flags.given(values)), out)
