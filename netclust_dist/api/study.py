"""`study`: a grid of scenarios, methods and replicates."""

import os

import pandas as pd

from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.notebook import study_bar
from netclust_dist.options import naming_its_options
from netclust_dist.store.temporary import output_folder
from netclust_dist.studies.grid import read_study
from netclust_dist.studies.running import Observer, start_study


@naming_its_options
def study(
    source: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    quick: bool = False,
    replicates: int | None = None,
    seed: int | None = None,
    overwrite: bool = False,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    progress: Observer | None = None,
) -> pd.DataFrame:
    """Run scenarios × methods × replicates, and score each fit against its truth.

    Args:
        source: A TOML file, or the name of a study that ships, such as "nsbm".
        out: The study's folder or URL. By default a temporary folder. If it holds this very study,
            that is resumed.
        quick: Use the study's quick size.
        replicates: In place of the study's own number.
        seed: In place of the study's own.
        overwrite: Replace a study that is at `out`.
        engine: "ray", or "inline" for this process alone.
        workers: As for `fit`.
        address: Of a Ray cluster to join. By default `RAY_ADDRESS`, or else a Ray of our own.
        progress: It is called with the number of fits that are done, and the number in all.

    Returns:
        summary.csv: the mean and quartiles for each scenario, method, level and metric.

    Examples:
        >>> grid = '[[scenarios]]\\nname = "modes"\\n[[methods]]\\nname = "nclm"'
        >>> with open("grid.toml", "w") as file:
        ...     print(grid, file=file)
        >>> means = nc.study("grid.toml", replicates=2, engine="inline")
        >>> means["replicates"].unique().tolist()
        [2]
    """
    options = EngineOptions.among(locals())
    sizes = {"replicates": replicates, "seed": seed}
    given = {name: size for name, size in sizes.items() if size is not None}
    grid = read_study(os.fspath(source), quick, **given)
    with study_bar(progress) as observer:
        return pd.DataFrame(start_study(grid, output_folder(out), overwrite, options, observer))
