"""`netclust summarize`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.settings import LOSSES
from runner import flags, printing


@click.command()
@flags.run
@click.option("--loss", type=click.Choice(LOSSES), help="The default is the run's own.")
@flags.of(EngineOptions)
def summarize(run: str, **values: Any) -> None:
    """Write a run's results from the draws so far, even while it is going."""
    printing.results(nc.summarize(run, **flags.given(values)), run)
