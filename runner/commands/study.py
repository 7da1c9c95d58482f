"""`netclust study`."""

from typing import Any

import click

from netclust_dist.engine.launch import EngineOptions
from netclust_dist.store.folder import open_folder
from netclust_dist.studies.grid import read_study, shipped
from netclust_dist.studies.running import start_study
from runner import flags, printing
from runner.progress import following_study


@click.command(epilog=f"Studies that ship: {', '.join(shipped())}.")
@click.argument("source", metavar="STUDY", type=flags.INPUT)
@flags.out
@flags.overwrite
@click.option("--quick", is_flag=True, help="Use the study's quick size.")
@click.option("--replicates", type=int, metavar="N", help="In place of the study's own number.")
@flags.seed
@flags.of(EngineOptions)
def study(source: str, out: str, overwrite: bool, quick: bool, **values: Any) -> None:
    """Run scenarios × methods × replicates. STUDY is a TOML file, or the name of one that ships."""
    values = flags.given(values)
    options = EngineOptions.take(values)
    chosen = read_study(source, quick, **values)
    with following_study(out) as progress:
        summary = start_study(chosen, open_folder(out), overwrite, options, progress)
    printing.means(summary, out)
