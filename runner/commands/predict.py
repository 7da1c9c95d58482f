"""`netclust predict`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.api.predict import read_as_the_run
from netclust_dist.io.options import Reading
from netclust_dist.store.outputs import to_csv
from runner import flags


@click.command()
@flags.run
@click.argument("inputs", metavar="[INPUT...]", nargs=-1, type=flags.INPUT)
@click.option("--steps", default=1, metavar="M", help="How many networks ahead.  [1]")
@click.option(
    "--simulate", default=0, metavar="N", help="Print the edges of N networks drawn from the fit."
)
@flags.seed
@flags.nodes
@flags.of(Reading, without=("directed", "bipartite"))
def predict(
    run: str, inputs: tuple[str, ...], steps: int, simulate: int, seed: int | None, **values: Any
) -> None:
    """Print, as CSV, new networks' predictive density and cluster under a run of cer.

    Without INPUT: for each cluster and pair, the chance that k of its next M networks have it.
    INPUT is read with the run's own --threshold or --density, unless one is given.
    """
    opened = nc.open_run(run)
    new = read_as_the_run(opened, inputs, **flags.given(values)) if inputs else None
    click.echo(
        to_csv(
            dict(nc.predict(opened, new, steps=steps, simulate=simulate, seed=seed).items())
        ).decode(),
        nl=False,
    )
