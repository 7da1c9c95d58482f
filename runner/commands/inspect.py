"""`netclust inspect`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.io.options import Reading
from runner import flags, printing
from runner.progress import printable

MOST_ROWS = 20


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=flags.INPUT)
@flags.nodes
@flags.network_table
@flags.of(Reading)
def inspect(inputs: tuple[str, ...], **values: Any) -> None:
    """Show what `fit` would read from these files or folders."""
    networks = nc.read_networks(inputs, **flags.given(values))
    rows = []
    click.echo(f"{networks}\n")
    for j, (name, size) in enumerate(zip(networks.names[:MOST_ROWS], networks.sizes, strict=False)):
        edges = networks.edges_of(j)
        first = networks.nodes[networks.starts[j] :][: min(size, 3)]
        density = float(len(edges) / max(networks.pair_counts[j], 1))
        isolated = size - len(set(edges.ravel().tolist()))
        rows.append([name, size, len(edges), density, isolated, "; ".join(first)])
    header = ["network", "nodes", "edges", "density", "isolated", "first nodes"]
    printing.table(header, rows, len(networks) - len(rows))
    covariates = [f"Covariates: {', '.join(networks.covariates)}."] if networks.covariates else []
    about = (
        [f"About the networks: {', '.join(networks.attributes)}."] if networks.attributes else []
    )
    for i, note in enumerate([*covariates, *about, *networks.notes]):
        click.echo("\n" * (i == 0) + printable(note))
