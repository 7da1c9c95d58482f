"""One sample of a scenario, as files."""

from netclust_dist.engine.planning import versions
from netclust_dist.io.truth import Sample
from netclust_dist.rng import SIMULATING, seed_or_new, stream
from netclust_dist.store.folder import Folder
from netclust_dist.store.outputs import SUMMARY, results_in, taken, to_csv, to_json
from netclust_dist.studies.scenarios.base import Scenario


def simulated(scenario: Scenario, seed: int) -> Sample:
    return scenario.sample(stream(seed, SIMULATING))


def simulate_into(
    folder: Folder, scenario: Scenario, seed: int | None, overwrite: bool
) -> tuple[Sample, int]:
    seed = seed_or_new(seed)
    before = results_in(folder)
    sample = simulated(scenario, seed)
    files = {f"{name}.csv": to_csv(table) for name, table in sample.tables().items()}
    settings = {"scenario": scenario.name, "seed": seed} | scenario.to_dict()
    with taken(folder, [*before, SUMMARY] if "edges.csv" in before else [], overwrite):
        summary = {"settings": settings, "versions": versions(), "files": list(files)}
        folder.write({SUMMARY: to_json(summary)} | files)
    return sample, seed
