"""`simulate`: networks from one of the papers' designs, with their true labels."""

import os
from dataclasses import dataclass, field
from typing import Any

from netclust_dist.engine.settings import Settings
from netclust_dist.networks import Array, Networks
from netclust_dist.store.temporary import output_folder
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulate_into


@dataclass(frozen=True, eq=False)
class Simulation:
    """As a path it is its folder, so `score` takes it as the truth."""

    networks: Networks
    cluster: Array | None = field(repr=False)  # the truth, by network
    community: Array | None = field(repr=False)  # by node
    seed: int
    folder: str

    def __fspath__(self) -> str:
        return self.folder


def simulate(
    scenario: str,
    out: str | os.PathLike[str] | None = None,
    *,
    seed: int | None = None,
    overwrite: bool = False,
    **parameters: Any,
) -> Simulation:
    """Draw networks from a scenario, and write them with their true labels.

    Args:
        scenario: Such as "nested" or "drifting". `netclust simulate --help` lists them all.
        out: The folder or URL for the tables. By default a temporary folder.
        seed: Drawn and recorded when absent.
        overwrite: Replace a simulation that is at `out`.
        **parameters: The scenario's own, such as `networks=12`.

    Returns:
        The `networks`, each one's true `cluster`, each node's true `community`, the `seed` and
        the `folder`. A truth that the scenario lacks is None. `score` takes the whole as its truth.

    Examples:
        >>> truth = nc.simulate("modes", networks=12, noise=0.1, seed=1)
        >>> found = nc.fit(truth.networks, nc.CER(), draws=50, seed=1, engine="inline")
        >>> nc.score(found, truth)["networks"]["ari"]
        1.0
    """
    design = make_scenario(scenario, parameters)
    folder = output_folder(out)
    sample, seed = simulate_into(folder, design, Settings(seed=seed).seed, overwrite)
    return Simulation(*sample, seed, folder.url)
