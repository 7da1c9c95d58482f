"""`netclust demo`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.posterior.scores import compare
from netclust_dist.run import labels_of
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from runner import flags, printing
from runner.progress import following_chains


@click.command()
@click.option("-o", "--out", type=flags.PLACE, metavar="FOLDER", help="The run.  [netclust-demo]")
@flags.overwrite
@flags.of(EngineOptions)
def demo(out: str | None, overwrite: bool, **values: Any) -> None:
    """Simulate three kinds of network, fit nsbm to them, and score the result."""
    sample = simulated(make_scenario("nested", {"networks": 18, "nodes": 80, "degree": 14}), 1)
    place = out or "netclust-demo"
    options: dict[str, Any] = {"seed": 1} | flags.given(values)
    with following_chains(place) as progress:
        run = nc.fit(
            sample.networks,
            nc.NSBM(),
            place,
            overwrite=overwrite or not out,
            progress=progress,
            **options,
        )
    printing.results(run, place)
    click.echo("\nAgainst the labels that were simulated:\n")
    printing.scores(compare(sample, *labels_of(run)))
    click.echo(
        "\nnodes_overall also asks which community of one network is which of another. It is lower "
        "where\nthe communities are alike in size and density, since the edges then cannot tell."
    )
