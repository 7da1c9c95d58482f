"""Filling the cache of kernels ahead of time, by fitting a tiny input."""

import logging
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from netclust_dist.api.fit import fit
from netclust_dist.engine.compiling import in_new_process, mark_compiled
from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.errors import RunError, log
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import MODELS, make_model
from netclust_dist.networks import tiny_networks

# These options have a few kernels of their own.
CAPPED_AND_LEARNED = {"communities": 2, "learn_priors": True, "community_concentration": None}
MOST_PROCESSES = 4  # Each compiler takes about a gigabyte.


def variants(names: Sequence[str], *, everything: bool) -> Iterator[Model[Any]]:
    """Each model's default, or each likelihood and sampler too."""
    for model in (make_model(name, {}) for name in names or MODELS):
        yield model
        if not everything:
            continue
        samplers = next(spec.choices for spec in model.declared() if spec.name == "sampler")
        yield from (make_model(model.name, {"sampler": sampler}) for sampler in samplers[1:])
        yield make_model(model.name, {"weights": "log"})
        if "pairwise" in model.extensions:
            yield make_model(model.name, {"pairwise": True})
        if "degree_corrected" in model.extensions:
            for weights in (None, "log"):
                yield make_model(model.name, {"degree_corrected": True, "weights": weights})


def _fit_each(models: list[Model[Any]]) -> None:
    log.setLevel(logging.ERROR)
    for model in models:
        mark_compiled(model)
        fits = [model]
        if model.sampler == model.default_sampler and "communities" in model.extensions:
            fits.append(make_model(model.name, model.to_dict() | CAPPED_AND_LEARNED))
        for variant in fits:
            with tempfile.TemporaryDirectory() as folder:
                networks = tiny_networks(1 if model.name == "bcdc" else 3)
                fit(networks, variant, folder, chains=2, warmup=0, draws=2, seed=1, engine="inline")


def compile_kernels(models: list[Model[Any]]) -> None:
    n = min(usable_cpus(), len(models), MOST_PROCESSES)
    processes = [in_new_process(partial(_fit_each, models[i::n])) for i in range(n)]
    try:
        if any(process.wait() for process in processes):
            raise RunError("A kernel did not compile. The cause is printed above.")
    finally:
        for process in processes:
            process.kill()
