"""`netclust fit`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.settings import Settings
from netclust_dist.io.options import Reading
from netclust_dist.models.catalog import MODELS, make_model
from runner import flags, printing
from runner.progress import following_chains


@click.command(epilog=flags.catalogue(MODELS))
@click.argument("model")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=flags.INPUT)
@flags.out
@flags.overwrite
@flags.of(Settings, EngineOptions)
@flags.of_any(MODELS)
@flags.nodes
@flags.network_table
@click.option("--unobserved", type=flags.INPUT, metavar="FILE", help="Pairs to predict.  [bcdc]")
@click.option(
    "--prior-graph", type=flags.INPUT, metavar="FILE", help="The prior's mode graph.  [cer]"
)
@flags.of(Reading)
def fit(model: str, inputs: tuple[str, ...], out: str, overwrite: bool, **values: Any) -> None:
    """Fit MODEL, one of those below, to the networks in files or folders."""
    values = flags.given(values)
    options = Settings.take(values).to_dict() | EngineOptions.take(values).to_dict()
    reading = Reading.take(values).to_dict()
    reading |= {
        name: values.pop(name, None)
        for name in ("nodes", "network_table", "unobserved", "prior_graph")
    }
    chosen = make_model(model, values)
    networks = nc.read_networks(inputs, same_nodes=chosen.same_nodes, **reading)
    with following_chains(out, "restarts" if chosen.greedy else "sweeps") as progress:
        run = nc.fit(networks, chosen, out, overwrite=overwrite, progress=progress, **options)
    printing.results(run, out)
