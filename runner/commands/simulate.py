"""`netclust simulate`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.studies.scenarios import SCENARIOS
from runner import flags


@click.command(epilog=flags.catalogue(SCENARIOS))
@click.argument("scenario")
@flags.out
@flags.overwrite
@flags.seed
@flags.of_any(SCENARIOS)
def simulate(scenario: str, out: str, overwrite: bool, seed: int | None, **values: Any) -> None:
    """Write networks from SCENARIO, one of those below, with their true labels."""
    found = nc.simulate(scenario, out, seed=seed, overwrite=overwrite, **flags.given(values))
    click.echo(f"{found.networks}, from seed {found.seed}, in {out}.")
