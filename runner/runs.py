"""The commands that write a run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from netclust_dist import fitting
from netclust_dist.engine.chains import Progress
from netclust_dist.engine.launch import Machines
from netclust_dist.errors import InputError
from netclust_dist.models.catalog import MODELS, make_model
from netclust_dist.networks.options import Reading
from netclust_dist.networks.reading import read_networks
from netclust_dist.settings import LOSSES, Settings
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import STUDY
from runner import flags, interruption, printing
from runner.progress import meter


@contextmanager
def following(place: str, unit: str = "sweeps") -> Iterator[fitting.Observer]:
    with meter(unit) as shown:

        def observe(p: Progress) -> None:
            interruption.can_resume(place)
            note = "" if p.log_joint is None else f"log joint {p.log_joint:,.1f}"
            shown.update(f"chain {p.chain}", p.chains, p.sweeps, p.total, note)

        yield observe


@click.command(epilog=flags.catalogue(MODELS))
@click.argument("model")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=flags.INPUT)
@flags.out
@flags.overwrite
@flags.of(Settings, Machines)
@flags.of_any(MODELS)
@flags.nodes
@click.option("--unobserved", type=flags.INPUT, metavar="FILE", help="Pairs to predict.  [bcdc]")
@click.option(
    "--prior-graph", type=flags.INPUT, metavar="FILE", help="The prior's mode graph.  [cer]"
)
@flags.of(Reading)
def fit(model: str, inputs: tuple[str, ...], out: str, overwrite: bool, **values: Any) -> None:
    """Fit MODEL, one of those below, to the networks in files or folders."""
    values = flags.given(values)
    options = Settings.take(values).to_dict() | Machines.take(values).to_dict()
    reading = Reading.take(values).to_dict()
    reading |= {name: values.pop(name, None) for name in ("nodes", "unobserved", "prior_graph")}
    chosen = make_model(model, values)
    networks = read_networks(inputs, same_nodes=chosen.same_nodes, **reading)
    with following(out, "restarts" if chosen.greedy else "sweeps") as progress:
        run = fitting.fit(networks, chosen, out, overwrite=overwrite, progress=progress, **options)
    printing.results(run, out)


@click.command()
@flags.run
@click.option("--draws", type=int, metavar="N", help="Extend each chain to this total.")
@click.option("--chains", type=int, metavar="N", help="Extend the run to this total.")
@flags.of(Machines)
def resume(run: str, **values: Any) -> None:
    """Finish a run or a study, redo what is damaged, or extend a run."""
    values = flags.given(values)
    if open_folder(run).read(STUDY) is not None:
        from runner.studies import conduct

        machines = Machines.take(values)
        if values:
            raise InputError("--draws and --chains extend a run, and this is a study.")
        return conduct(None, run, False, machines)
    with following(run) as progress:
        finished = fitting.resume(run, progress=progress, **values)
    printing.results(finished, run)


@click.command()
@flags.run
@click.option("--loss", type=click.Choice(LOSSES), help="The default is the run's own.")
@flags.of(Machines)
def summarize(run: str, **values: Any) -> None:
    """Write a run's results from the draws so far, even while it is going."""
    printing.results(fitting.summarize(run, **flags.given(values)), run)
