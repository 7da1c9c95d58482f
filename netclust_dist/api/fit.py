"""`fit`: from networks to a finished run."""

import os
from dataclasses import replace
from typing import Any

from netclust_dist.api._completion import complete
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.planning import manifest_for, new_run
from netclust_dist.engine.progress import Observer
from netclust_dist.engine.segments import Job
from netclust_dist.engine.settings import Settings
from netclust_dist.engine.starts import Start, plan_start
from netclust_dist.errors import InputError, log
from netclust_dist.models.base import Model
from netclust_dist.networks import Networks
from netclust_dist.options import naming_its_options
from netclust_dist.run import Run, RunOrPath, as_run, chains_of, labels_of
from netclust_dist.store.temporary import output_folder
from netclust_dist.store.trace import Done, Store


@naming_its_options
def fit(
    networks: Any,
    model: Model[Any],
    out: str | os.PathLike[str] | None = None,
    *,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    thin: int | None = None,
    population: int | None = None,
    seed: int | None = None,
    segment: int | None = None,
    loss: str | None = None,
    similarity_limit: int = Settings.similarity_limit,
    quick: bool = False,
    until_stable: bool = False,
    max_chains: int | None = None,
    start: RunOrPath | None = None,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    report: bool = True,
    progress: Observer | None = None,
) -> Run:
    """Fit a model, and write the run: its draws, tables and report.

    Args:
        networks: `Networks`, or anything that `read_networks` takes.
        model: Such as `NSBM()`.
        out: The run's folder or URL. By default a temporary folder, which lasts as long as this
            process. `Run.save` keeps such a run.
        chains: 4, or up to 24 with `quick`. The first round of `until_stable` has 8 if they have
            no populations.
        warmup: Sweeps before the first draw: 500; 30 with `quick`, and 250 with `until_stable`.
        draws: That each chain keeps: 1000, or 30 with `quick`. With `until_stable` 400, or 100
            with `population=1`.
        thin: Sweeps for each draw: 1, or up to 12 for a small input if no lengths are given.
        population: The searches that each chain crosses to find its start: 8, fewer for a large
            input, and 1 for `NSBM` on a collection. 1 is a single search.
        seed: Drawn and recorded when absent.
        segment: Draws in a segment, the unit of storage. By default it goes by the input's size.
        loss: "vi", "vi-lb" or "binder". By default "vi", unless that contradicts the draws.
        similarity_limit: Similarity matrices are stored for up to so many items.
        quick: Many short chains from single searches: an estimate that repeats, soon, but no
            sample of the posterior. Numbers that are given hold.
        until_stable: Add chains until another seed would give the same estimate.
        max_chains: The limit of that: by default 64, or 16 if they have populations.
        start: An earlier run of this model, on some of these networks. The chains go on from its
            last states in place of a search, and the groups keep its numbers.
        engine: "ray", or "inline" for this process alone. By default "ray"; but a quick fit that
            is given no Ray cluster runs inline, on all CPUs.
        workers: At most so many at once. By default all CPUs, or one with `engine="inline"`.
        address: Of a Ray cluster to join. By default `RAY_ADDRESS`, or else a Ray of our own.
        overwrite: Replace a run that is at `out`.
        report: Whether to draw report.html. `summarize` can add it later.
        progress: It is called after each segment, and each step of a search.

    Examples:
        >>> club = nc.read_networks(nx.karate_club_graph())
        >>> model = nc.DPSBM(communities=2)
        >>> len(nc.fit(club, model, "club", draws=100, seed=1, engine="inline").nodes)
        34
    """
    settings = Settings.among(locals())
    options = EngineOptions.among(locals())
    if not isinstance(model, Model):
        raise InputError(f"The model must be one such as NSBM(), not {model!r}.")
    if not isinstance(networks, Networks):
        from netclust_dist.api.read_networks import read_networks

        networks = read_networks(networks, same_nodes=model.same_nodes)
    networks = model.accept(networks)
    if start is None:
        earlier = None
        manifest = manifest_for(model, networks, settings)
    else:
        earlier = _start_from(as_run(start), model, networks, settings)
        manifest = earlier.manifest
    manifest = replace(manifest, report=report)
    folder = output_folder(out)
    with new_run(folder, overwrite) as claim:
        store = Store.create(folder, manifest, networks, earlier.parts if earlier else None)
        for note in (f"Read {networks}.", *networks.notes):
            log.info(note)
        if earlier:
            log.info(earlier.note)
        done: list[Done] = [{} for _ in range(manifest.plan.chains)]
        job = Job(store, model, networks)
        return complete(job, networks, done, claim, options, progress, report=report)


def _start_from(run: Run, model: Model[Any], networks: Networks, settings: Settings) -> Start:
    labels = zip(("cluster", "community"), labels_of(run), strict=True)
    estimate = {variable: found for variable, found in labels if found is not None}
    return plan_start(chains_of(run).store, estimate, model, networks, settings)
