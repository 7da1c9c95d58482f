"""The commands that simulate."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import Machines
from netclust_dist.run import labels_of
from netclust_dist.scoring import compare
from netclust_dist.store.folder import open_folder
from netclust_dist.studies.grid import Study, read_study, shipped
from netclust_dist.studies.running import resume_study, start_study
from netclust_dist.studies.scenarios import SCENARIOS, make_scenario
from netclust_dist.studies.simulating import simulate_into, simulated
from runner import flags, interruption, printing
from runner.progress import meter
from runner.runs import following

seed = click.option("--seed", type=click.IntRange(0), metavar="N", help="For the same data again.")


@click.command(epilog=flags.catalogue(SCENARIOS))
@click.argument("scenario")
@flags.out
@flags.overwrite
@seed
@flags.of_any(SCENARIOS)
def simulate(scenario: str, out: str, overwrite: bool, seed: int | None, **values: Any) -> None:
    """Write networks from SCENARIO, one of those below, with their true labels."""
    chosen = make_scenario(scenario, flags.given(values))
    sample, seed = simulate_into(open_folder(out), chosen, seed, overwrite)
    click.echo(f"{sample.networks}, from seed {seed}, in {out}.")


def conduct(study: Study | None, out: str, overwrite: bool, machines: Machines) -> None:
    """Start a study, or resume the one that is there."""
    with meter("fits") as shown:

        def observe(done: int, total: int) -> None:
            interruption.can_resume(out)
            shown.update("study", 1, done, total)

        folder = open_folder(out)
        if study:
            summary = start_study(study, folder, overwrite, machines, observe)
        else:
            summary = resume_study(folder, machines, observe)
    printing.means(summary, out)


@click.command(epilog=f"Studies that ship: {', '.join(shipped())}.")
@click.argument("source", metavar="STUDY", type=flags.INPUT)
@flags.out
@flags.overwrite
@click.option("--quick", is_flag=True, help="Use the study's quick size.")
@click.option("--replicates", type=int, metavar="N", help="In place of the study's own number.")
@seed
@flags.of(Machines)
def study(source: str, out: str, overwrite: bool, quick: bool, **values: Any) -> None:
    """Run scenarios × methods × replicates. STUDY is a TOML file, or the name of one that ships."""
    values = flags.given(values)
    machines = Machines.take(values)
    conduct(read_study(source, quick, **values), out, overwrite, machines)


@click.command()
@click.option("-o", "--out", type=flags.PLACE, metavar="FOLDER", help="The run.  [netclust-demo]")
@flags.overwrite
@flags.of(Machines)
def demo(out: str | None, overwrite: bool, **values: Any) -> None:
    """Simulate three kinds of network, fit nsbm to them, and score the result."""
    sample = simulated(make_scenario("nested", {"networks": 18, "nodes": 80, "degree": 14}), 1)
    place, options = out or "netclust-demo", {"seed": 1} | flags.given(values)
    with following(place) as progress:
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
