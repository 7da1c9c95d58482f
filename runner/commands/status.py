"""`netclust status`."""

import shlex

import click

import netclust_dist as nc
from netclust_dist.api.status import Status
from netclust_dist.errors import log
from netclust_dist.report import words
from runner import flags, printing

MOST_ROWS = 20


@click.command()
@flags.run
def status(run: str) -> int:
    """Show a run's progress and diagnostics, also while it is going, and check its chunks."""
    found = nc.status(run)
    click.echo(str(found))
    if not isinstance(found, Status):
        return 0
    click.echo()
    sweeps, draws = found.planned
    chains = len(found.draws)
    rows = [[c, f"{found.sweeps[c]}/{sweeps}", f"{found.draws[c]}/{draws}"] for c in range(chains)]
    printing.table(["chain", "sweeps", "draws"], rows[:MOST_ROWS], len(rows[MOST_ROWS:]))
    if found.diagnostics:
        click.echo()
        printing.table(*words.convergence(found.diagnostics))
    for warning in found.warnings:
        log.warning(warning)
    if found.state in ("stopped", "damaged"):
        click.echo(f"\nTo go on: netclust resume {shlex.quote(run)}")
    return int(found.state == "damaged")
