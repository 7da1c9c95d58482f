"""`resume`: finishing, mending or extending a run."""

from dataclasses import replace

from netclust_dist.api._completion import Observer, complete
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.segments import Job
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError
from netclust_dist.models.catalog import make_model
from netclust_dist.options import naming_its_options
from netclust_dist.run import Run, RunOrPath
from netclust_dist.store.claims import claimed
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import Plan
from netclust_dist.store.trace import Store


def _extended(store: Store, draws: int | None, chains: int | None) -> Plan:
    plan, parts = store.manifest.plan, store.manifest.parts
    for name, total, has in (
        ("draws", draws, plan.draws),
        ("chains", chains, plan.chains // parts),
    ):
        if total is not None and total < has:
            raise InputError(
                f"--{name} is a total, and {store.folder} has {has:,}. Give that or more."
            )
    return replace(plan, draws=draws or plan.draws, chains=(chains or 0) * parts or plan.chains)


@naming_its_options
def resume(
    run: RunOrPath,
    *,
    draws: int | None = None,
    chains: int | None = None,
    engine: str = EngineOptions.engine,
    workers: int | None = None,
    address: str | None = None,
    progress: Observer | None = None,
) -> Run:
    """Finish a run, redo what is damaged, or extend it to these totals."""
    options, folder = EngineOptions.among(locals()), open_folder(run)
    Settings.of(
        {k: v for k, v in (("draws", draws), ("chains", chains)) if v is not None}, "resume"
    )
    Store.open(folder)  # Before the claim, which would write into a folder that is no run.
    with claimed(folder) as claim:
        store = Store.open(folder)
        model, networks = make_model(store.manifest.model, store.manifest.options), store.networks()
        if model.greedy and draws not in (None, store.manifest.plan.draws):
            raise InputError(f"{model.name} has restarts and no draws. Add some with --chains.")
        store = store.amend(networks, plan=_extended(store, draws, chains))
        return complete(
            Job(store, model, networks), networks, store.drop_damage(), claim, options, progress
        )
