"""`resume`: finishing, mending or extending a run."""

from dataclasses import replace

from netclust_dist.api._completion import complete
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.planning import require_draws
from netclust_dist.engine.progress import Observer
from netclust_dist.engine.segments import Job
from netclust_dist.engine.settings import LIMIT_WITHOUT_ROUNDS, Settings
from netclust_dist.errors import InputError
from netclust_dist.models.catalog import make_model
from netclust_dist.options import naming_its_options
from netclust_dist.run import Run, RunOrPath
from netclust_dist.store.chains import drop_damage
from netclust_dist.store.claims import claimed
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import Plan
from netclust_dist.store.outputs import REPORT, read_summary
from netclust_dist.store.trace import Store


def _extended(store: Store, draws: int | None, chains: int | None) -> Plan:
    plan = store.manifest.plan
    parts = store.manifest.parts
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
    until_stable: bool = False,
    max_chains: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    progress: Observer | None = None,
) -> Run:
    """Finish a run, redo what is damaged, or extend it. A run without a report gets none.

    Args:
        run: A `Run`, or its folder or URL.
        draws: A new total for each chain.
        chains: A new total.
        until_stable: Add chains of the run's own length until the estimate is stable.
        max_chains: The limit of that: by default as before, or as in `fit`.
        engine: As for `fit`.
        workers: As for `fit`.
        address: Of a Ray cluster to join. By default `RAY_ADDRESS`, or else a Ray of our own.
        progress: It is called after each segment.

    Examples:
        >>> nc.resume(run, chains=3, engine="inline").summary["settings"]["chains"]
        3
    """
    options = EngineOptions.among(locals())
    folder = open_folder(run)
    asked = Settings(draws=draws, chains=chains, until_stable=True, max_chains=max_chains)
    # Opened before the claim, which would write into a folder that is no run.
    if cut := Store.open(folder).manifest.cut:
        raise InputError(
            f"{folder} was cut from {cut['of']}, and has no chains of its own to resume. "
            "Resume that run, and cut it again."
        )
    with claimed(folder) as claim:
        store = Store.open(folder)
        model = make_model(store.manifest.model, store.manifest.options)
        networks = store.networks()
        if model.greedy and draws not in (None, store.manifest.plan.draws):
            raise InputError(f"{model.name} has restarts and no draws. Add some with --chains.")
        plan = _extended(store, draws, chains)
        most = store.manifest.max_chains
        if until_stable or (max_chains and most):
            require_draws(model)
            most = max_chains or most or asked.most_chains(bred=store.manifest.plan.population > 1)
        elif max_chains:
            raise InputError(LIMIT_WITHOUT_ROUNDS)
        elif draws or chains:  # The user has taken over.
            most = None
        files = read_summary(folder).get("files")  # `summarize` may have added a report since.
        report = REPORT in files if files else store.manifest.report
        store = store.amend(networks, plan=plan, max_chains=most)
        job = Job(store, model, networks)
        return complete(job, networks, drop_damage(store), claim, options, progress, report=report)
