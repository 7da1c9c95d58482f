"""From a user's request to a new run's manifest and folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from netclust_dist._version import __version__
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError
from netclust_dist.models.base import Model
from netclust_dist.networks import Networks
from netclust_dist.rng import seed_or_new
from netclust_dist.store.claims import WORK, Claim
from netclust_dist.store.folder import Folder
from netclust_dist.store.layout import TRACE, Manifest, Plan
from netclust_dist.store.outputs import REPORT, SUMMARY, results_in, taken
from netclust_dist.store.trace import ROOT

# In node updates. A segment takes a second or two, of which storing it takes about 2%.
SEGMENT_COST = 10**7
LEAST_SWEEP_COST = 2500  # what any sweep costs, however small the input


def versions() -> dict[str, str]:
    libraries = ("numba", "numpy", "ray", "dask", "zarr")
    return {"netclust-dist": __version__} | {name: version(name) for name in libraries}


def require_draws(model: Model[Any]) -> None:
    if model.greedy:
        raise InputError(
            f"--until-stable pools draws, and {model.name} has only restarts. Add some with "
            "--chains."
        )


def manifest_for(
    model: Model[Any], networks: Networks, settings: Settings, replicate: int = 0
) -> Manifest:
    sweeps = max(int(SEGMENT_COST / (LEAST_SWEEP_COST + model.sweep_cost(networks))), 10)
    length = settings.segment or max(sweeps // settings.thin, 1)
    parts = model.parts(networks)
    seed = seed_or_new(settings.seed)
    chains, warmup, draws = settings.lengths
    if settings.until_stable:
        require_draws(model)
        length = settings.segment or min(length, max(draws, 100))
    plan = Plan(chains * parts, warmup, draws, settings.thin, seed, length, replicate)
    if model.greedy:
        plan = replace(plan, warmup=0, draws=1, thin=1, length=1)
    sizes = {"cluster": len(networks), "community": len(networks.nodes)}
    return Manifest(
        model.name,
        model.to_dict(),
        plan,
        {variable: sizes[variable] for variable in model.variables},
        list(model.moves),
        parts,
        settings.loss or "vi",
        settings.similarity_limit,
        learned=list(model.learned(networks)),
        max_chains=settings.most_chains,
        loss_given=settings.loss is not None,
        versions=versions(),
    )


@contextmanager
def new_run(folder: Folder, overwrite: bool) -> Iterator[Claim]:
    root = folder.read(f"{TRACE}/{ROOT}")
    entries = set(folder.list(deep=False))
    is_run = root is not None and b'"format_version"' in root and b'"plan"' in root
    # A fit that died before it had stored its input has no draws to lose.
    stillborn = (
        root is None and entries == {WORK, TRACE} and not folder.list(f"{TRACE}/checkpoints")
    )
    ours = [*results_in(folder), REPORT, SUMMARY, f"{TRACE}/checkpoints", f"{TRACE}/{ROOT}", TRACE]
    hint = f"To finish or extend it, run `netclust resume {folder}`. "
    with taken(folder, ours if is_run or stillborn else [], overwrite or stillborn, hint) as claim:
        try:
            yield claim
        except BaseException as error:
            # A run that was refused, or cut off before it could be resumed, is not left in the way.
            void = isinstance(error, InputError) or folder.read(f"{TRACE}/{ROOT}") is None
            if void and not folder.list(f"{TRACE}/checkpoints"):
                folder.remove([TRACE])
            raise
