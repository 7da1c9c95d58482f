"""`netclust features`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.io.options import Reading
from netclust_dist.store.outputs import to_csv
from runner import flags


@click.command()
@flags.run
@click.argument("inputs", metavar="[INPUT...]", nargs=-1, type=flags.INPUT)
@flags.nodes
@flags.of(Reading, without=("directed", "bipartite"))
def features(run: str, inputs: tuple[str, ...], **values: Any) -> None:
    """Print, as CSV, a row of numbers for each network of the run, or of INPUT.

    A row has five descriptors and the probability of each cluster. With msbm it also has each
    block's density or mean weight, and each community's share of the nodes.

    INPUT is read with the options that read the run's input, unless you give others.
    """
    table = nc.features(run, inputs or None, **flags.given(values))
    click.echo(to_csv(dict(table.items())).decode(), nl=False)
