"""The simulation designs, by name."""

from collections.abc import Mapping
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.studies.scenarios import blocks, copies, covariates, histories, realistic
from netclust_dist.studies.scenarios.base import Scenario

SCENARIOS: dict[str, type[Scenario]] = {
    scenario.name: scenario
    for scenario in (
        blocks.Nested, blocks.NestedHard, blocks.Schools, blocks.Multiplex,
        covariates.Continuous, covariates.Categorical, covariates.Dirichlet, covariates.Mixed,
        covariates.Sparse, covariates.Homophily,
        copies.Modes, copies.CorePeriphery, blocks.Directed, blocks.Planted,
        realistic.Hubs, realistic.Weighted, realistic.TwoMode, histories.Homes, histories.Drifting,
    )
}  # fmt: skip


def make_scenario(name: str, options: Mapping[str, Any]) -> Scenario:
    if name not in SCENARIOS:
        raise InputError(
            f"No scenario is named {quoted(name)}. Choose from {', '.join(SCENARIOS)}."
        )
    return SCENARIOS[name].of(options, name)
