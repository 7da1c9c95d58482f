"""From a user's request to a new run's manifest and folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from netclust_dist._version import __version__
from netclust_dist.engine.settings import (
    FIRST_BRED_ROUND,
    FIRST_ROUND,
    QUICK,
    USUAL,
    Lengths,
    Settings,
)
from netclust_dist.errors import InputError
from netclust_dist.models.base import Model
from netclust_dist.models.search import Budget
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
# Chains times the cost of a sweep. A large input gets fewer quick chains, each with a long search.
QUICK_WORK = 200_000
FEWEST_QUICK_CHAINS = 2  # One chain has no other to be compared with.


def versions() -> dict[str, str]:
    libraries = ("numba", "numpy", "ray", "dask", "zarr")
    return {"netclust-dist": __version__} | {name: version(name) for name in libraries}


def require_draws(model: Model[Any]) -> None:
    if model.greedy:
        raise InputError(
            f"--until-stable pools draws, and {model.name} has only restarts. Add some with "
            "--chains."
        )


def _search_budget(model: Model[Any], networks: Networks, settings: Settings) -> Budget:
    population = settings.population or (1 if settings.quick else None)
    budget = model.search_budget(networks, population)
    if population not in (None, budget.population):
        raise InputError(
            "--population is for the default samplers of the block models, from a searched start. "
            f"This {model.name} has none: leave it out, or add --chains."
        )
    return budget


def _usual_lengths(
    model: Model[Any], networks: Networks, settings: Settings, *, bred: bool
) -> Lengths:
    if model.greedy:
        return USUAL
    if settings.quick:
        affordable = int(QUICK_WORK / model.sweep_cost(networks))
        return QUICK._replace(chains=min(QUICK.chains, max(affordable, FEWEST_QUICK_CHAINS)))
    if settings.until_stable:
        return FIRST_BRED_ROUND if bred else FIRST_ROUND
    return USUAL


def plan_for(model: Model[Any], networks: Networks, settings: Settings, replicate: int) -> Plan:
    budget = _search_budget(model, networks, settings)
    usual = _usual_lengths(model, networks, settings, bred=budget.population > 1)
    chains, warmup, draws = settings.lengths(usual)
    seed = seed_or_new(settings.seed)
    if settings.until_stable:
        require_draws(model)
    if model.greedy:
        return Plan(chains * model.parts(networks), 0, 1, 1, seed, 1, replicate)
    thin = settings.thin or (1 if settings.has_lengths else model.usual_thinning(networks))
    sweeps = max(int(SEGMENT_COST / (LEAST_SWEEP_COST + model.sweep_cost(networks))), 10)
    length = max(sweeps // thin, 1)
    if settings.until_stable or settings.quick:
        length = min(length, max(draws, 100))
    chains *= model.parts(networks)
    segment = settings.segment or length
    return Plan(
        chains, warmup, draws, thin, seed, segment, replicate, budget.population, budget.steps
    )


def manifest_for(
    model: Model[Any], networks: Networks, settings: Settings, replicate: int = 0
) -> Manifest:
    sizes = {"cluster": len(networks), "community": len(networks.nodes)}
    plan = plan_for(model, networks, settings, replicate)
    return Manifest(
        model.name,
        model.to_dict(),
        plan,
        {variable: sizes[variable] for variable in model.variables},
        list(model.moves),
        model.parts(networks),
        settings.loss or "vi",
        settings.similarity_limit,
        learned=list(model.learned(networks)),
        max_chains=settings.most_chains(bred=plan.population > 1),
        loss_given=settings.loss is not None,
        quick=settings.quick and not model.greedy,
        versions=versions(),
    )


@contextmanager
def new_run(folder: Folder, overwrite: bool, *, is_resumable: bool = True) -> Iterator[Claim]:
    root = folder.read(f"{TRACE}/{ROOT}")
    entries = set(folder.list(deep=False))
    is_run = root is not None and b'"format_version"' in root and b'"plan"' in root
    # A fit that died before it had stored its input has no draws to lose.
    stillborn = (
        root is None and entries == {WORK, TRACE} and not folder.list(f"{TRACE}/checkpoints")
    )
    ours = [*results_in(folder), REPORT, SUMMARY, f"{TRACE}/checkpoints", f"{TRACE}/{ROOT}", TRACE]
    hint = f"To finish or extend it, run `netclust resume {folder}`. " if is_resumable else ""
    with taken(folder, ours if is_run or stillborn else [], overwrite or stillborn, hint) as claim:
        try:
            yield claim
        except BaseException as error:
            # A run that was refused, or cut off before it could be resumed, is not left in the way.
            void = isinstance(error, InputError) or folder.read(f"{TRACE}/{ROOT}") is None
            if void and not folder.list(f"{TRACE}/checkpoints"):
                folder.remove([TRACE])
            raise
