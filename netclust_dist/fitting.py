"""`fit`, `resume` and `summarize`."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from netclust_dist.engine.base import Engine
from netclust_dist.engine.chains import Progress, chain_strand, missing
from netclust_dist.engine.launch import Machines, launched
from netclust_dist.engine.segments import Job
from netclust_dist.errors import InputError, log
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import make_model
from netclust_dist.networks.collection import Networks
from netclust_dist.posterior.estimates import Estimator
from netclust_dist.results import Results
from netclust_dist.run import Run
from netclust_dist.settings import Settings
from netclust_dist.starting import checked, manifest_for, new_run
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import Claim, claimed, writer_of
from netclust_dist.store.folder import open_folder
from netclust_dist.store.outputs import read_summary
from netclust_dist.store.trace import Done, Store

Location = str | os.PathLike[str]
Observer = Callable[[Progress], None]


def fit(
    networks: Any,
    model: Model[Any],
    out: Location,
    *,
    overwrite: bool = False,
    progress: Observer | None = None,
    **options: Any,
) -> Run:
    """Fit a model to `Networks`, or to anything that `read_networks` takes.

    `out` is the run's folder or URL. The options are those of `netclust fit` that concern the
    chains (`chains`, `warmup`, `draws`, `thin`, `seed`, `segment`, `loss`, `similarity_limit`) and
    the machines (`engine`, `workers`, `address`). `progress` is called after each segment.
    """
    machines = Machines.take(options)
    settings = Settings.of(options, "fit")
    if not isinstance(model, Model):
        raise InputError(f"The model must be one such as NSBM(), not {model!r}.")
    if not isinstance(networks, Networks):
        from netclust_dist.networks.reading import read_networks

        networks = read_networks(networks, same_nodes=model.same_nodes)
    networks, folder = checked(model, networks), open_folder(out)
    manifest = manifest_for(model, networks, settings)
    with new_run(folder, overwrite) as claim:
        job = Job(Store.create(folder, manifest, networks), model, networks)
        for note in (f"Read {networks}.", *networks.notes):
            log.info(note)
        return _finish(job, networks, job.store.done(), claim, machines, progress)


def resume(
    run: Location,
    *,
    draws: int | None = None,
    chains: int | None = None,
    progress: Observer | None = None,
    **options: Any,
) -> Run:
    """Finish a run, redo what is damaged, or extend it to these totals. Options: the machines."""
    machines, folder = Machines.of(options, "resume"), open_folder(run)
    Settings.of(
        {k: v for k, v in (("draws", draws), ("chains", chains)) if v is not None}, "resume"
    )
    Store.open(folder)
    with claimed(folder) as claim:
        store = Store.open(folder)
        manifest, networks = store.manifest, store.networks()
        model, plan = make_model(manifest.model, manifest.options), manifest.plan
        if model.greedy and draws not in (None, plan.draws):
            raise InputError(f"{model.name} has restarts and no draws. Add some with --chains.")
        totals = {
            "draws": draws or plan.draws,
            "chains": (chains or 0) * manifest.parts or plan.chains,
        }
        for name, total in totals.items():
            if total < getattr(plan, name):
                has = getattr(plan, name) // (manifest.parts if name == "chains" else 1)
                raise InputError(
                    f"--{name} is a total, and {folder} has {has:,}. Give that or more."
                )
        store = store.amend(networks, plan=replace(plan, **totals))
        return _finish(
            Job(store, model, networks), networks, store.drop_damage(), claim, machines, progress
        )


def _finish(
    job: Job,
    networks: Networks,
    done: list[Done],
    claim: Claim,
    machines: Machines,
    progress: Observer | None,
) -> Run:
    report, plan = progress or (lambda _: None), job.store.manifest.plan
    todo = {chain: gaps[0] for chain in range(plan.chains) if (gaps := missing(job, done[chain]))}
    for chain in range(plan.chains):
        sweeps = plan.sweeps_through(todo[chain] - 1) if chain in todo else plan.sweeps
        report(Progress(chain, plan.chains, sweeps, plan.sweeps))
    with launched(machines) as engine:
        started = time.perf_counter()
        engine.drive((chain_strand(job, c, done[c], claim, report) for c in todo), len(todo))
        seconds = time.perf_counter() - started if todo else 0.0
        results = _summarise(job.store, networks, engine, claim, seconds)
    claim.confirm()
    return results.write()


def _summarise(
    store: Store, networks: Networks, engine: Engine, claim: Claim | None, sampled: float = 0.0
) -> Results:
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


def summarize(run: Location, *, loss: str | None = None, **options: Any) -> Run:
    """Write a run's results from the draws stored so far. Options: the machines.

    Of a run that is still going, the trace is left as it is.
    """
    machines, folder = Machines.of(options, "summarize"), open_folder(run)
    loss = Settings(loss=loss or Store.open(folder).manifest.loss).loss
    if not StoredChains.of(Store.open(folder)).started:
        raise InputError(f"{folder} has no draws yet. Wait for some, or resume it.")
    with ExitStack() as stack:
        claim = None if writer_of(folder) else stack.enter_context(claimed(folder))
        store = Store.open(folder)
        networks, before = store.networks(), read_summary(folder)
        store = (
            store.amend(networks, loss=loss)
            if claim
            else Store(folder, replace(store.manifest, loss=loss))
        )
        with launched(machines) as engine:
            results = _summarise(store, networks, engine, claim)
        if not claim and (now := read_summary(folder)) != before and now.get("complete"):
            log.info("The run finished meanwhile, so its own results stand.")
            return Run(folder)
        return results.write()
