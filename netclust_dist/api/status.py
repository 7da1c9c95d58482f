"""How far a run has come, without disturbing it."""

from typing import Any, NamedTuple

from netclust_dist.posterior.diagnostics import diagnose, statistics_of
from netclust_dist.posterior.verdict import concerns
from netclust_dist.run import Run, chains_of, takes_run
from netclust_dist.store.claims import writer_of
from netclust_dist.store.outputs import read_summary


class Status(NamedTuple):
    state: str  # "running", "damaged", "stopped" or "complete"
    writer: str | None
    sweeps: list[int]  # by chain
    draws: list[int]
    planned: tuple[int, int]  # sweeps and draws, of each chain
    diagnostics: dict[str, Any]
    warnings: list[str]


@takes_run
def status(run: Run) -> Status:
    """It checks every chunk, so that damage shows."""
    chains = chains_of(run)
    store = chains.store
    plan = chains.store.manifest.plan
    done = list(chains.done.values())
    writer = writer_of(store.folder)
    draws = list(chains.counts.values())
    sweeps = [
        plan.warmup + n * plan.thin if n else plan.sweeps_through(max(segments, default=0))
        for n, segments in zip(draws, done, strict=True)
    ]
    warnings = list(map(str, chains.damage().values()))
    diagnostics = {}
    summarised = read_summary(store.folder).get("counts", {}).get("draws")
    finished = sum(draws) == summarised == plan.chains * plan.draws
    state = (
        "running" if writer else "damaged" if warnings else "complete" if finished else "stopped"
    )
    if any(draws) and not warnings and not run.model.greedy:
        diagnostics = diagnose(statistics_of(chains), store.manifest)
        warnings = concerns(diagnostics, can_breed=plan.population > 1)
    planned = plan.sweeps, plan.draws
    return Status(state, writer, sweeps, draws, planned, diagnostics, warnings)
