"""`netclust status`."""

import shlex

import click

import netclust_dist as nc
from netclust_dist.api.status import status as status_of
from netclust_dist.errors import counted, log
from netclust_dist.report import words
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import STUDY
from runner import flags, printing

MOST_ROWS = 20


@click.command()
@flags.run
def status(run: str) -> int:
    """Show a run's progress and diagnostics, also while it is going, and check its chunks."""
    if (folder := open_folder(run)).read(STUDY) is not None:
        from netclust_dist.studies.running import study_status

        click.echo(study_status(folder))
        return 0
    found = status_of(nc.open_run(run))
    sweeps, draws = found.planned
    chains = len(found.draws)
    writer = f" ({found.writer})" if found.writer else ""
    click.echo(
        f"{found.state}{writer}: {sum(found.draws):,} of {counted(chains * draws, 'draw')}\n"
    )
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
