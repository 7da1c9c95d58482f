"""`netclust contrast`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.api.contrast import contrasted
from netclust_dist.contrasts import words
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.engine.launch import EngineOptions
from runner import flags, printing
from runner.progress import printable

LEADING = 5  # rows of each level


@click.command()
@flags.run
@flags.out
@flags.overwrite
@flags.of(ContrastOptions)
@flags.network_table
@flags.of(EngineOptions)
def contrast(run: str, out: str, overwrite: bool, network_table: str | None, **values: Any) -> None:
    """Test whether, and where, a run's networks differ by a column about them."""
    values = flags.given(values)
    asked = ContrastOptions.take(values)
    found = contrasted(
        nc.open_run(run), asked, network_table, out, overwrite, EngineOptions(**values)
    )
    click.echo(printable(words.answer(found)))
    for level in found.table["level"].unique():
        click.echo()
        printing.table(*words.sheet(found, level, LEADING))
    closing = [words.effect(found), *words.advice(found), f"Open {out}/report.html."]
    click.echo("\n" + printable(" ".join(closing)))
