"""How far a run has come, without disturbing it."""

import os
from typing import TYPE_CHECKING, Any, NamedTuple

from netclust_dist.errors import as_written, counted
from netclust_dist.posterior.diagnostics import diagnose, statistics_of
from netclust_dist.posterior.verdict import concerns
from netclust_dist.run import Run, RunOrPath, as_run, chains_of, has_chains
from netclust_dist.store.claims import writer_of
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import STUDY
from netclust_dist.store.outputs import read_summary

if TYPE_CHECKING:
    from netclust_dist.studies.running import StudyStatus


class Status(NamedTuple):
    state: str  # "running", "damaged", "stopped" or "complete"
    writer: str | None
    sweeps: list[int]  # by chain
    draws: list[int]
    planned: tuple[int, int]  # sweeps and draws, of each chain
    diagnostics: dict[str, Any]
    warnings: list[str]

    def __str__(self) -> str:
        writer = f" ({self.writer})" if self.writer else ""
        planned = counted(len(self.draws) * self.planned[1], "draw")
        return f"{self.state}{writer}: {sum(self.draws):,} of {planned}"


def status(run: RunOrPath) -> "Status | StudyStatus":
    """How far a run or a study has come, also while it is going. It checks a run's every chunk.

    Args:
        run: A `Run`, or the folder or URL of a run, a study or a comparison.

    Returns:
        A named tuple that prints as one line. Its `state` is "running", "stopped", "complete" or,
        for a run, "damaged". A run's also has the `sweeps` and `draws` of each chain, `diagnostics`
        and `warnings`. A study's has the numbers of fits that are `done`, `failed` and `planned`.

    Examples:
        >>> nc.status(run).state
        'complete'
    """
    if isinstance(run, str | os.PathLike) and (folder := open_folder(run)).read(STUDY) is not None:
        from netclust_dist.studies.running import study_status

        return study_status(folder)
    return _run_status(as_run(run))


def _run_status(run: Run) -> Status:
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
    warnings = list(map(as_written, chains.damage().values()))
    diagnostics = {}
    summarised = read_summary(store.folder).get("counts", {}).get("draws")
    finished = sum(draws) == summarised == plan.chains * plan.draws
    state = (
        "running" if writer else "damaged" if warnings else "complete" if finished else "stopped"
    )
    if has_chains(run) and any(draws) and not warnings:
        diagnostics = diagnose(statistics_of(chains), store.manifest)
        can_breed = plan.population > 1 and store.manifest.input["networks"] == 1
        warnings = concerns(diagnostics, can_breed=can_breed, is_quick=store.manifest.quick)
    planned = plan.sweeps, plan.draws
    return Status(state, writer, sweeps, draws, planned, diagnostics, warnings)
