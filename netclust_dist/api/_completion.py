"""What `fit`, `resume` and `summarize` share: running the missing segments, and writing results."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netclust_dist.engine.chains import chain_tasks, missing, progress_before
from netclust_dist.engine.compiling import compiling_beside
from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.engine.inline import InlineEngine
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.notebook import chains_bar
from netclust_dist.engine.progress import Forecast, Observer, Progress
from netclust_dist.engine.segments import Job
from netclust_dist.engine.tasks import Engine, in_turn
from netclust_dist.errors import log
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import NO_PAIRS, Networks
from netclust_dist.posterior.draws import HeldDraws
from netclust_dist.posterior.estimates import Estimator
from netclust_dist.posterior.fit_checks import statistics
from netclust_dist.posterior.results import Results, analyse, store_similarity
from netclust_dist.posterior.rounds import Round, close_round
from netclust_dist.posterior.similarity import similarity
from netclust_dist.run import Run
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import Claim
from netclust_dist.store.outputs import REPORT, SUMMARY, read_summary, to_csv, to_json
from netclust_dist.store.trace import Done


def _sample(
    job: Job, networks: Networks, done: list[Done], claim: Claim, engine: Engine, observer: Observer
) -> bool:
    """Run one round's missing segments. Returns whether there were any."""
    manifest = job.store.manifest
    plan = manifest.plan
    forecast = Forecast(plan.chains, plan.population, job.model.sweep_cost(networks))

    def observe(at: Progress) -> None:
        observer(at._replace(seconds_left=forecast.seconds_left(at, engine.cpus)))

    todo = [chain for chain in range(plan.chains) if missing(job, done[chain])]
    for chain in range(plan.chains):
        observe(progress_before(job, chain, done[chain]))
    sequences = [chain_tasks(job, chain, done[chain], claim, observe) for chain in todo]
    # CPUs that this round leaves idle run chains of the next. Those count only if it comes.
    spare = -len(todo) % (engine.cpus // plan.population or 1) if todo else 0
    for chain in range(
        plan.chains, min(plan.chains + spare, (manifest.max_chains or 0) * manifest.parts)
    ):
        sequences.append(chain_tasks(job, chain, {}, claim, lambda _: None))
    engine.drive(sequences, len(sequences))
    return bool(todo)


def _later_kernels(model: Model[Any]) -> None:
    """Call the kernels that a chain's start does not need."""
    estimator = Estimator(HeldDraws(np.eye(2, dtype=np.int32)), np.zeros(2, np.int64), "vi", 0)
    estimator.assess(in_turn, estimator.quickly())
    model.rehearse()
    statistics(np.arange(2), NO_PAIRS, directed=False)
    similarity([np.eye(2, dtype=np.int32)], slice(None), slice(None))


def complete(
    job: Job,
    networks: Networks,
    done: list[Done],
    claim: Claim,
    options: EngineOptions,
    progress: Observer | None,
    *,
    report: bool = True,
) -> Run:
    """Run what is not `done`, in as many rounds as the run asks for, and write the results."""
    later = partial(_later_kernels, make_model(job.model.name, job.store.manifest.options))
    if job.store.manifest.quick:
        options = options.for_brief_work()
    with chains_bar(progress) as observer:
        with compiling_beside(job.model, later, options.workers), launched(options) as engine:
            results = _in_rounds(job, networks, done, claim, engine, observer)
        claim.confirm()
        return write(results, report=report)


def _in_rounds(
    job: Job, networks: Networks, done: list[Done], claim: Claim, engine: Engine, observer: Observer
) -> Results:
    seconds = 0.0
    while True:
        started = time.perf_counter()
        if _sample(job, networks, done, claim, engine, observer):
            seconds += time.perf_counter() - started
        chains = StoredChains.of(job.store)
        judged, extended = close_round(chains, networks, _suited(engine, chains).gather)
        if not judged or not extended:
            break
        stability = judged.stability or 0
        log.info(f"The stability is {stability:.2f}. Going on to {judged.chains} chains.")
        job = replace(job, store=extended)
        done = job.store.done()
    if judged:
        job.store.drop_extra_chains()
    return summarise(chains, networks, engine, claim, seconds, judged)


def _suited(engine: Engine, chains: StoredChains) -> Engine:
    """Few draws are summarised here, in less time than Dask's workers would take to start."""
    return InlineEngine(min(engine.cpus, usable_cpus())) if chains.are_few else engine


def summarise(
    chains: StoredChains,
    networks: Networks,
    engine: Engine,
    claim: Claim | None,
    sampled: float = 0.0,
    last_round: Round | None = None,
) -> Results:
    """Only with a claim does it add the similarity matrices to the trace."""
    log.info("Summarising the draws.")
    engine = _suited(engine, chains)
    started = time.perf_counter()
    before = read_summary(chains.store.folder).get("times", {})
    results = analyse(chains, networks, engine.gather, last_round)
    if claim:
        store_similarity(results, engine.gather)
    results.summary["times"] = {
        "sampling": round(before.get("sampling", 0.0) + sampled, 3),
        "summaries": round(time.perf_counter() - started, 3),
    }
    return results


def write(results: Results, *, report: bool = True) -> Run:
    folder = results.chains.store.folder
    if report:
        results.summary["files"].append(REPORT)
    folder.write({f"{name}.csv": to_csv(table) for name, table in results.tables.items()})
    folder.write({SUMMARY: to_json(results.summary)})
    for warning in results.summary["warnings"]:
        log.warning(warning)
    if report:
        from netclust_dist.report.page import render

        page = render(Run(folder, results.chains, results.networks))
        folder.write({REPORT: page.encode()})
    return Run(folder)
