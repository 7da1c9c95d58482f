"""`fit`: from networks to a finished run."""

import os
from typing import Any

from netclust_dist.api._completion import Observer, complete
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.planning import manifest_for, new_run
from netclust_dist.engine.segments import Job
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError, log
from netclust_dist.models.base import Model
from netclust_dist.networks import Networks
from netclust_dist.options import naming_its_options
from netclust_dist.run import Run
from netclust_dist.store.folder import open_folder
from netclust_dist.store.trace import Store


@naming_its_options
def fit(
    networks: Any,
    model: Model[Any],
    out: str | os.PathLike[str],
    *,
    chains: int = Settings.chains,
    warmup: int = Settings.warmup,
    draws: int = Settings.draws,
    thin: int = Settings.thin,
    seed: int | None = None,
    segment: int | None = None,
    loss: str | None = None,
    similarity_limit: int = Settings.similarity_limit,
    engine: str = EngineOptions.engine,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    progress: Observer | None = None,
) -> Run:
    """Fit a model to `Networks`, or to anything that `read_networks` takes.

    `out` is the run's folder or URL. The options are those of `netclust fit`. `progress` is called
    after each segment.
    """
    settings, options = Settings.among(locals()), EngineOptions.among(locals())
    if not isinstance(model, Model):
        raise InputError(f"The model must be one such as NSBM(), not {model!r}.")
    if not isinstance(networks, Networks):
        from netclust_dist.api.read_networks import read_networks

        networks = read_networks(networks, same_nodes=model.same_nodes)
    networks, folder = model.accept(networks), open_folder(out)
    manifest = manifest_for(model, networks, settings)
    with new_run(folder, overwrite) as claim:
        job = Job(Store.create(folder, manifest, networks), model, networks)
        for note in (f"Read {networks}.", *networks.notes):
            log.info(note)
        return complete(job, networks, job.store.done(), claim, options, progress)
