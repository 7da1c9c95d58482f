"""`netclust simulate`."""

from typing import Any

import click

from netclust_dist.store.folder import open_folder
from netclust_dist.studies.scenarios import SCENARIOS, make_scenario
from netclust_dist.studies.simulating import simulate_into
from runner import flags


@click.command(epilog=flags.catalogue(SCENARIOS))
@click.argument("scenario")
@flags.out
@flags.overwrite
@flags.seed
@flags.of_any(SCENARIOS)
def simulate(scenario: str, out: str, overwrite: bool, seed: int | None, **values: Any) -> None:
    """Write networks from SCENARIO, one of those below, with their true labels."""
    chosen = make_scenario(scenario, flags.given(values))
    sample, seed = simulate_into(open_folder(out), chosen, seed, overwrite)
    click.echo(f"{sample.networks}, from seed {seed}, in {out}.")
