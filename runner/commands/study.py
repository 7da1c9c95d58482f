"""`netclust study`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.studies.grid import shipped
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
def study(source: str, out: str, **values: Any) -> None:
    """Run scenarios × methods × replicates. STUDY is a TOML file, or the name of one that ships."""
    with following_study(out) as progress:
        means = nc.study(source, out, progress=progress, **flags.given(values))
    printing.means({str(name): column.tolist() for name, column in means.items()}, out)
