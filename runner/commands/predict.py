"""`netclust predict`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.api._placing import read_as_the_run
from netclust_dist.api.predict import read_pairs
from netclust_dist.io.options import Reading
from netclust_dist.store.outputs import to_csv
from runner import flags


@click.command()
@flags.run
@click.argument("inputs", metavar="[INPUT...]", nargs=-1, type=flags.INPUT)
@click.option("--pairs", type=flags.INPUT, metavar="FILE", help="A table [network,]source,target.")
@click.option("--links", default=0, metavar="N", help="The N likeliest edges that the input lacks.")
@click.option("--steps", default=1, metavar="M", help="For cer: how many networks ahead.  [1]")
@click.option(
    "--simulate", default=0, metavar="N", help="Print the edges of N networks drawn from the fit."
)
@flags.seed
@flags.nodes
@flags.of(Reading, without=("directed", "bipartite"))
def predict(
    run: str,
    inputs: tuple[str, ...],
    pairs: str | None,
    links: int,
    steps: int,
    simulate: int,
    seed: int | None,
    **values: Any,
) -> None:
    """Print, as CSV, new networks' clusters, pairs' probabilities, or networks drawn from a run.

    INPUT is read with the options that read the run's input, unless you give others. With nothing
    else, a run of cer gives the chance that k of a cluster's next M networks have each pair.
    """
    opened = nc.open_run(run)
    options = flags.given(values)
    new = read_as_the_run(opened, inputs, **options) if inputs else None
    options.pop("nodes", None)
    asked = None if pairs is None else read_pairs(opened, pairs, **options)
    table = nc.predict(
        opened, new, pairs=asked, links=links, steps=steps, simulate=simulate, seed=seed
    )
    click.echo(to_csv(dict(table.items())).decode(), nl=False)
