"""Results on standard output."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from netclust_dist.partitions import SCORES
from netclust_dist.report import words
from netclust_dist.run import Run
from netclust_dist.store.folder import open_folder
from netclust_dist.store.outputs import REPORT, read_summary
from runner.progress import printable

WIDEST = 60


def table(header: Sequence[str], rows: Sequence[Sequence[Any]], more: int = 0) -> None:
    def cell(value: Any) -> str:
        text = f"{value:.3f}" if isinstance(value, float) else printable(str(value))
        return text if len(text) <= WIDEST else text[: WIDEST - 3] + "..."

    lines = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(map(str.ljust, line, widths)).rstrip())
    if more:
        click.echo(f"and {more:,} more")


def results(run: Run, place: object) -> None:
    click.echo(f"{words.headline(run)}.\n")
    table(*words.groups(run, 10, 2))
    converged = (
        words.convergence(run.summary["diagnostics"]) if words.shows_convergence(run) else None
    )
    for sheet in filter(None, (words.undecided(run, 5), words.relevance(run, 5), converged)):
        click.echo()
        table(*sheet)
    if answers := words.trust(run):
        click.echo("\n" + "\n".join(printable(answer.answer) for answer in answers))
    click.echo("\n" + "".join(f"{name}: {value}. " for name, value in words.figures(run)).strip())
    where = (
        f"Open {place}/{REPORT}" if REPORT in run.summary["files"] else f"The tables are in {place}"
    )
    click.echo(f"Seed {run.summary['settings']['seed']}. {where}.")


def scores(by_level: Mapping[str, Mapping[str, float]]) -> None:
    table(
        ["level", *SCORES],
        [[level, *(found[s] for s in SCORES)] for level, found in by_level.items()],
    )


def means(summary: Mapping[str, Sequence[Any]], place: object) -> None:
    names = "scenario", "method", "level", "replicates", "mean", "q1", "q3"
    rows = zip(summary["metric"], *(summary[name] for name in names), strict=True)
    click.echo("NMI over the joint entropy:\n")
    table(names, [row for metric, *row in rows if metric == "nmi_joint"])
    click.echo(f"\nAll scores are in {place}/summary.csv and results.csv.")


def comparison(ranked: Mapping[str, Sequence[Any]], place: str) -> None:
    table(list(ranked), list(zip(*ranked.values(), strict=True)))
    summary = read_summary(open_folder(place))
    why = (
        "The best"
        if len(summary["tied"]) == 1
        else f"The simplest of the {len(summary['tied'])} that tie for best"
    )
    if notes := summary.get("notes"):
        click.echo("\n" + "\n".join(map(printable, notes)))
    click.echo(f"\nThe plot is {place}/comparison.png. {why}:\n\n{summary['command']}")
