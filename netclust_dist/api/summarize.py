"""`summarize`: a run's results from the draws so far."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from netclust_dist.api._completion import summarise, write
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError, log
from netclust_dist.options import naming_its_options
from netclust_dist.run import Run, RunOrPath
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import claimed, writer_of
from netclust_dist.store.folder import open_folder
from netclust_dist.store.outputs import read_summary
from netclust_dist.store.trace import Store


@naming_its_options
def summarize(
    run: RunOrPath,
    *,
    loss: str | None = None,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
) -> Run:
    """Write a run's results from the draws so far. The trace of a live run is left as it is.

    Args:
        run: A `Run`, or its folder or URL.
        loss: "vi", "vi-lb" or "binder". By default the run's.
        engine: "ray", or "inline" for this process alone.
        workers: As for `fit`.
        address: Of a Ray cluster to join. By default `RAY_ADDRESS`, or else a Ray of our own.

    Examples:
        >>> nc.summarize(run, loss="binder", engine="inline").summary["settings"]["loss"]
        'binder'
    """
    options = EngineOptions.among(locals())
    folder = open_folder(run)
    changes: dict[str, Any] = {"loss": Settings(loss=loss).loss, "loss_given": True} if loss else {}
    Store.open(folder)  # Before the claim, which would write into a folder that is no run.
    with ExitStack() as stack:
        claim = None if writer_of(folder) else stack.enter_context(claimed(folder))
        store = Store.open(folder)
        if not (chains := StoredChains.of(store)).started:
            raise InputError(f"{folder} has no draws yet. Wait for some, or resume it.")
        for place, error in chains.damage().items():
            if place.rows:
                raise error
        networks = store.networks()
        before = read_summary(folder)
        store = (
            store.amend(networks, **changes)
            if claim
            else Store(folder, replace(store.manifest, **changes))
        )
        with launched(options) as started:
            results = summarise(replace(chains, store=store), networks, started, claim)
        if not claim and (now := read_summary(folder)) != before and now.get("complete"):
            log.info("The run finished meanwhile, so its own results stand.")
            return Run(folder)
        return write(results)
