"""`netclust resume`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.errors import InputError
from netclust_dist.options import flag
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import STUDY
from runner import flags, printing
from runner.progress import following_chains, following_study


@click.command()
@flags.run
@click.option("--draws", type=int, metavar="N", help="Extend each chain to this total.")
@click.option("--chains", type=int, metavar="N", help="Extend the run to this total.")
@click.option(
    "--until-stable", is_flag=True, default=None, help="Add chains until the estimate is stable."
)
@click.option(
    "--max-chains", type=int, metavar="N", help="But have at most this many.  [as in fit]"
)
@flags.of(EngineOptions)
def resume(run: str, **values: Any) -> None:
    """Finish a run, a study or a comparison, redo what is damaged, or extend a run."""
    values = flags.given(values)
    if open_folder(run).read(STUDY) is not None:
        from netclust_dist.studies.running import resume_study

        options = EngineOptions.take(values)
        if values:
            raise InputError(f"{flag(next(iter(values)))} extends a run, and this is a study.")
        with following_study(run) as progress:
            summary = resume_study(open_folder(run), options, progress)
        return (printing.comparison if "candidate" in summary else printing.means)(summary, run)
    with following_chains(run) as progress:
        finished = nc.resume(run, progress=progress, **values)
    printing.results(finished, run)
