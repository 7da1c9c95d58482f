"""`netclust score`."""

import click

import netclust_dist as nc
from netclust_dist.store.outputs import to_json
from runner import flags, printing


@click.command()
@flags.run
@click.argument("truth", metavar="TRUTH_FOLDER", type=flags.INPUT)
@click.option("--json", is_flag=True, help="Print JSON in place of a table.")
def score(run: str, truth: str, json: bool) -> None:
    """Compare a run with truth_networks.csv and truth_nodes.csv in a folder."""
    scores = nc.score(run, truth)
    click.echo(to_json(scores).decode(), nl=False) if json else printing.scores(scores)
