"""What `fit`, `resume` and `summarize` share: running the missing segments, and writing results."""

import time
from collections.abc import Callable

from netclust_dist.engine.chains import Progress, chain_strand, missing
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.segments import Job
from netclust_dist.engine.tasks import Engine
from netclust_dist.errors import log
from netclust_dist.networks import Networks
from netclust_dist.posterior.estimates import Estimator
from netclust_dist.posterior.results import Results
from netclust_dist.run import Run
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import Claim
from netclust_dist.store.outputs import REPORT, SUMMARY, read_summary, to_csv, to_json
from netclust_dist.store.trace import Done, Store

Observer = Callable[[Progress], None]


def complete(
    job: Job,
    networks: Networks,
    done: list[Done],
    claim: Claim,
    options: EngineOptions,
    progress: Observer | None,
) -> Run:
    report, plan = progress or (lambda _: None), job.store.manifest.plan
    todo = {
        chain: segments[0]
        for chain in range(plan.chains)
        if (segments := missing(job, done[chain]))
    }
    for chain in range(plan.chains):
        sweeps = plan.sweeps_through(todo[chain] - 1) if chain in todo else plan.sweeps
        report(Progress(chain, plan.chains, sweeps, plan.sweeps))
    with launched(options) as engine:
        started = time.perf_counter()
        engine.drive((chain_strand(job, c, done[c], claim, report) for c in todo), len(todo))
        seconds = time.perf_counter() - started if todo else 0.0
        results = summarise(job.store, networks, engine, claim, seconds)
    claim.confirm()
    return write(results)


def summarise(
    store: Store, networks: Networks, engine: Engine, claim: Claim | None, sampled: float = 0.0
) -> Results:
    """Only with a claim does it add the similarity matrices to the trace."""
    log.info("Summarising the draws.")
    engine.warm_up(Estimator.__module__)
    started, before = time.perf_counter(), read_summary(store.folder).get("times", {})
    results = Results(StoredChains.of(store), networks, engine.gather)
    if claim:
        results.store_similarity()
    results.summary["times"] = {
        "sampling": round(before.get("sampling", 0.0) + sampled, 3),
        "summaries": round(time.perf_counter() - started, 3),
    }
    return results


def write(results: Results) -> Run:
    from netclust_dist.report.page import render

    folder = results.store.folder
    folder.write({f"{name}.csv": to_csv(table) for name, table in results.tables.items()})
    folder.write({SUMMARY: to_json(results.summary)})
    for warning in results.warnings:
        log.warning(warning)
    run = Run(folder)
    folder.write({REPORT: render(run).encode()})
    return run
