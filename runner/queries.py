"""The commands that only read."""

import shlex
from typing import Any

import click

import netclust_dist as nc
from netclust_dist import status as statuses
from netclust_dist.errors import counted, log
from netclust_dist.networks.collection import count_pairs
from netclust_dist.networks.options import Reading
from netclust_dist.report import words
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import STUDY
from netclust_dist.store.outputs import to_csv, to_json
from runner import flags, printing
from runner.progress import printable

MOST_ROWS = 20


@click.command()
@flags.run
def status(run: str) -> int:
    """Show a run's progress and diagnostics, also while it is going, and check its chunks."""
    if (folder := open_folder(run)).read(STUDY) is not None:
        from netclust_dist.studies.running import study_status

        click.echo(study_status(folder))
        return 0
    found = statuses.status(nc.open_run(run))
    (sweeps, draws), chains = found.planned, len(found.draws)
    writer = f" ({found.writer})" if found.writer else ""
    click.echo(
        f"{found.state}{writer}: {sum(found.draws):,} of {counted(chains * draws, 'draw')}\n"
    )
    rows = [[c, f"{found.sweeps[c]}/{sweeps}", f"{found.draws[c]}/{draws}"] for c in range(chains)]
    printing.table(["chain", "sweeps", "draws"], rows[:MOST_ROWS], len(rows[MOST_ROWS:]))
    if found.diagnostics:
        click.echo()
        printing.table(*words.convergence(found.diagnostics))
    for warning in found.warnings:
        log.warning(warning)
    if found.state in ("stopped", "damaged"):
        click.echo(f"\nTo go on: netclust resume {shlex.quote(run)}")
    return int(found.state == "damaged")


@click.command()
@flags.run
@click.argument("truth", metavar="TRUTH_FOLDER", type=flags.INPUT)
@click.option("--json", is_flag=True, help="Print JSON in place of a table.")
def score(run: str, truth: str, json: bool) -> None:
    """Compare a run with truth_networks.csv and truth_nodes.csv in a folder."""
    scores = nc.score(nc.open_run(run), truth)
    click.echo(to_json(scores).decode(), nl=False) if json else printing.scores(scores)


@click.command()
@flags.run
@click.argument("inputs", metavar="[INPUT...]", nargs=-1, type=flags.INPUT)
@click.option("--steps", default=1, metavar="M", help="How many networks ahead.  [1]")
@flags.nodes
@flags.of(Reading, without=("directed",))
def predict(run: str, inputs: tuple[str, ...], steps: int, **values: Any) -> None:
    """Print, as CSV, new networks' predictive density and cluster under a run of cer.

    Without INPUT: for each cluster and pair, the chance that k of its next M networks have it.
    """
    opened, new = nc.open_run(run), None
    if inputs:
        new = nc.read_networks(
            inputs, directed=opened.input.directed, same_nodes=True, **flags.given(values)
        )
        for note in new.notes:
            log.info(note)
    click.echo(to_csv(dict(nc.predict(opened, new, steps=steps).items())).decode(), nl=False)


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=flags.INPUT)
@flags.nodes
@flags.of(Reading)
def inspect(inputs: tuple[str, ...], **values: Any) -> None:
    """Show what `fit` would read from these files or folders."""
    networks, rows = nc.read_networks(inputs, **flags.given(values)), []
    click.echo(f"{networks}\n")
    for j, (name, size) in enumerate(zip(networks.names[:MOST_ROWS], networks.sizes, strict=False)):
        edges, first = networks.edges_of(j), networks.nodes[networks.starts[j] :][: min(size, 3)]
        density = float(len(edges) / max(count_pairs(size, networks.directed), 1))
        isolated = size - len(set(edges.ravel().tolist()))
        rows.append([name, size, len(edges), density, isolated, "; ".join(first)])
    header = ["network", "nodes", "edges", "density", "isolated", "first nodes"]
    printing.table(header, rows, len(networks) - len(rows))
    covariates = [f"Covariates: {', '.join(networks.covariates)}."] if networks.covariates else []
    for i, note in enumerate([*covariates, *networks.notes]):
        click.echo("\n" * (i == 0) + printable(note))
