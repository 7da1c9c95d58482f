"""`netclust compare`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.api.compare import CompareOptions
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.io.options import Reading
from netclust_dist.studies.candidates import as_models
from runner import flags, printing
from runner.progress import following_study


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=flags.INPUT)
@flags.out
@flags.overwrite
@click.option(
    "--candidate",
    multiple=True,
    metavar="WORDS",
    help='Such as "dpsbm --degree-corrected", any number of times.  [those that suit the input]',
)
@flags.of(CompareOptions, EngineOptions)
@flags.nodes
@flags.network_table
@flags.of(Reading)
def compare(
    inputs: tuple[str, ...], out: str, overwrite: bool, candidate: tuple[str, ...], **values: Any
) -> None:
    """Rank models and options by how well they predict a hidden tenth of the edges."""
    values = flags.given(values)
    options = CompareOptions.take(values).to_dict() | EngineOptions.take(values).to_dict()
    models = as_models(candidate)
    same_nodes = any(model.same_nodes for model in models)
    networks = nc.read_networks(inputs, same_nodes=same_nodes, **values)
    with following_study(out) as progress:
        table = nc.compare(
            networks, out, candidates=models, overwrite=overwrite, progress=progress, **options
        )
    printing.comparison(dict(table.items()), out)
