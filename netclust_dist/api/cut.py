"""`cut`: a run at a coarser level, from the draws that it has."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from netclust_dist.api._completion import summarise, write
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.planning import new_run
from netclust_dist.errors import InputError, counted, log
from netclust_dist.options import Options, naming_its_options, option
from netclust_dist.posterior.diagnostics import diagnose, statistics_of
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.levels.block_sums import Groups
from netclust_dist.posterior.levels.cuts import Cut, Cutter
from netclust_dist.posterior.levels.modules import find_modules
from netclust_dist.posterior.levels.tree import groups_of_tree, network_points
from netclust_dist.run import Run, RunOrPath, as_run, chains_of, labels_of, node_scopes
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.derived import store_cut
from netclust_dist.store.temporary import output_folder


@dataclass(frozen=True, kw_only=True)
class CutLevel(Options):
    communities: int | None = option(
        None, "Merge down to so many communities: in each cluster, and on each side.", metavar="K"
    )
    modules: bool = option(False, "Merge the communities into their modules.")
    clusters: int | None = option(None, "Merge down to so many clusters.", metavar="K")

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.given_options()) != 1:
            raise InputError("Give one of --communities K, --modules and --clusters K.")

    def given_options(self) -> dict[str, Any]:
        given = {name: value for name, value in self.to_dict().items() if value is not None}
        return {name: value for name, value in given.items() if value is not False}


def _require_range(flag: str, count: int, most: int) -> None:
    if not 1 <= count <= most:
        span = f"from 1 to {most:,}" if most > 1 else "only 1"
        raise InputError(
            f"{flag} {count}: this run can give {span}, since a cut only merges its groups. "
            "Choose K in that range."
        )


def _to_communities(run: Run, cutter: Cutter, count: int) -> Cut:
    if run.nodes is None:
        raise InputError(f"{run.model.name} has no communities to merge. Give --clusters K.")
    side = 0 if run.input.side is None else run.input.side
    groups = Groups.of(cutter.estimate["community"], 2 * node_scopes(run) + side)
    _require_range("--communities", count, int(groups.counts.max()))
    return cutter.to_communities(count)


def _to_modules(run: Run, cutter: Cutter) -> Cut:
    other = "--clusters K" if run.nodes is None else "--communities K"
    if not run.model.has_modules:
        raise InputError(f"{run.model.name} has no modules. Give {other}.")
    modules = find_modules(cutter.chains, run.input, node_scopes(run), cutter.gather)
    if not modules.n_modules:
        raise InputError(
            "This run has no modules to speak of: its communities reach a modularity of only "
            f"{max(modules.modularity.max(), 0):.2f}. Give {other}."
        )
    return cutter.to_modules(modules)


def _to_clusters(run: Run, cutter: Cutter, count: int) -> Cut:
    model = run.model
    if run.networks is None:
        raise InputError(f"{model.name} has no clusters to merge. Give --communities K.")
    groups = cutter.estimate["cluster"]
    if tree := run.summary.get("tree"):  # Earlier releases have none, and fold no clusters.
        groups = groups_of_tree(run.table("cluster_tree").to_numpy(), tree["groups"])
    _require_range("--clusters", count, len(np.unique(groups)))
    points = network_points(run.input, same_nodes=model.same_nodes, scale=model.weights)
    return cutter.to_clusters(points, groups, count)


def _cutter(run: Run, chains: StoredChains, gather: Gather) -> Cutter:
    labels = zip(("cluster", "community"), labels_of(run), strict=True)
    estimate = {variable: found for variable, found in labels if found is not None}
    return Cutter(chains, run.input, run.model, estimate, gather)


def _merged(run: Run, cutter: Cutter, level: CutLevel) -> Cut:
    if level.communities is not None:
        return _to_communities(run, cutter, level.communities)
    if level.clusters is not None:
        return _to_clusters(run, cutter, level.clusters)
    return _to_modules(run, cutter)


def _record(run: Run, cutter: Cutter, level: CutLevel) -> dict[str, Any]:
    """For the manifest. The cut of a cut names the first fit, and all levels in their order."""
    store = cutter.chains.store
    earlier = store.manifest.cut or {
        "of": str(store.folder),
        "fit": {
            "plan": asdict(store.manifest.plan),
            "diagnostics": diagnose(statistics_of(cutter.chains), store.manifest),
            "misfit": run.summary.get("misfit", []),
        },
    }
    given = level.given_options() | ({"likelihood": cutter.likelihood} if level.communities else {})
    return {key: value for key, value in earlier.items() if key not in given} | given


@naming_its_options
def cut(
    run: RunOrPath,
    out: str | os.PathLike[str] | None = None,
    *,
    communities: int | None = None,
    modules: bool = False,
    clusters: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    report: bool = True,
) -> Run:
    """The run at a coarser level. It merges some of the stored draws, and samples nothing.

    Give one of `communities`, `modules` and `clusters`.

    Args:
        run: A `Run`, or its folder or URL.
        out: The folder or URL of the new run. By default a temporary one, as for `fit`.
        communities: Merge down to so many communities: in each cluster, and on each side.
        modules: Merge the communities into their modules.
        clusters: Merge down to so many clusters, by the tree of the networks.
        engine: "inline" unless Ray is asked for, since starting it takes longer than most cuts.
        workers: As for `fit`.
        address: As for `fit`.
        overwrite: Replace a run that is at `out`.
        report: Whether to draw report.html.

    Returns:
        A run like any other, with the coarser labels. It cannot be resumed.

    Examples:
        >>> nc.cut(run, clusters=1).networks["cluster"].unique().tolist()
        [0]
    """
    engine = engine or ("ray" if address else "inline")
    level = CutLevel.among(locals())
    options = EngineOptions.among(locals())
    run = as_run(run)
    chains = chains_of(run)
    folder = output_folder(out)
    if folder.is_same(chains.store.folder):
        raise InputError(f"{folder} has the draws that are to be merged. Choose another folder.")
    with launched(options) as started:
        cutter = _cutter(run, chains, started.gather)
        draws, estimate = _merged(run, cutter, level)
        with new_run(folder, overwrite, is_resumable=False) as claim:
            store = store_cut(
                claim, chains, run.input, _record(run, cutter, level), draws, estimate
            )
            log.info(f"Merged {counted(len(draws) * store.manifest.plan.draws, 'draw')}.")
            results = summarise(StoredChains.of(store), run.input, started, claim)
            return write(results, report=report)
