"""`contrast`: whether, and where, groups of networks differ."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from netclust_dist.contrasts import words
from netclust_dist.contrasts.features import share_nodes
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.contrasts.plan import Fitted, plan_contrast
from netclust_dist.contrasts.result import Contrast
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.planning import versions
from netclust_dist.errors import log
from netclust_dist.options import naming_its_options
from netclust_dist.report.contrast import render
from netclust_dist.run import Run, RunOrPath, as_run, labels_of
from netclust_dist.store.claims import WORK
from netclust_dist.store.folder import Folder, open_folder
from netclust_dist.store.outputs import REPORT, SUMMARY, results_in, taken, to_csv, to_json

if TYPE_CHECKING:
    from netclust_dist.api.contrast_table import ContrastTable

TABLE = "contrast.csv"
COMPONENTS = "components.csv"
DRAFTS = f"{WORK}/drafts"
QUICK = 2 * 10**10  # networks × features × permutations, which take less time than starting Ray


def _fitted(run: Run) -> Fitted:
    has_homes = "homes.csv" in run.summary["files"]
    return Fitted(
        run.input,
        same_nodes=run.model.same_nodes or has_homes or share_nodes(run.input),
        seed=run.summary["settings"]["seed"],
        cluster=labels_of(run)[0],
        homes=run.table("homes")["community"].to_numpy() if has_homes else None,
        has_order=run.model.has_order,
    )


@contextmanager
def _claimed(out: Any, overwrite: bool) -> Iterator[Folder]:
    """An earlier contrast stays in the folder until the new one is whole."""
    folder = open_folder(out)
    with taken(folder, [DRAFTS] if TABLE in results_in(folder) else [], overwrite):
        yield folder


def _write(folder: Folder, found: Contrast, asked: ContrastOptions) -> None:
    files = {
        TABLE: to_csv({name: column.to_numpy() for name, column in found.table.items()}),
        COMPONENTS: to_csv(found.component_pairs()),
        REPORT: render(found).encode(),
    }
    summary = {
        "answer": words.answer(found),
        "settings": asked.to_dict() | {"permutations": found.permutations, "seed": found.seed},
        "warnings": found.warnings,
        "notes": found.notes,
        "methods": words.methods(found),
        "versions": versions(),
        "files": list(files),
    }
    files[SUMMARY] = to_json(summary)
    # All are drafted first, so that a full disk leaves no part of a result.
    (folder / DRAFTS).write(files)
    folder.move({f"{DRAFTS}/{name}": name for name in files})


def contrasted(
    run: Run,
    asked: ContrastOptions,
    network_table: Any,
    out: Any,
    overwrite: bool,
    options: EngineOptions,
) -> Contrast:
    """With all that the command prints."""
    plan = plan_contrast(_fitted(run), asked, network_table)
    is_quick = plan.work <= QUICK and not options.address
    with nullcontext() if out is None else _claimed(out, overwrite) as folder:
        for note in plan.notes:
            log.info(note)
        for warning in plan.warnings:
            log.warning(warning)
        with launched(EngineOptions(engine="inline") if is_quick else options) as engine:
            found = plan.carried_out(engine.gather)
        if folder is not None:
            _write(folder, found, asked)
    return found


@naming_its_options
def contrast(
    run: RunOrPath,
    by: str,
    out: str | os.PathLike[str] | None = None,
    *,
    groups: str | Sequence[Any] = (),
    adjust: str | Sequence[str] = (),
    within: str | None = None,
    independent: bool = False,
    categorical: str | Sequence[str] = (),
    numeric: str | Sequence[str] = (),
    component_threshold: float = ContrastOptions.component_threshold,
    permutations: int = ContrastOptions.permutations,
    network_table: Any = None,
    network_key: str | None = None,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
) -> "ContrastTable":
    """Test whether, and where, a run's networks differ by a column about them.

    Residuals are permuted as by Freedman and Lane (1983), and corrected as by Westfall and Young
    (1993). The level `component` is the network-based statistic of Zalesky et al. (2010).

    Args:
        run: A `Run`, or its folder or URL.
        by: The column: two groups, several, or numbers. "group:session" tests an interaction.
        out: A folder or URL for the table and its page. By default nothing is written.
        groups: Compare only these groups of `by`. The effect is the second less the first.
        adjust: Columns to allow for, or descriptors such as "density".
        within: A column, such as the person, whose networks are repeated measures.
        independent: Count networks that share an id in the table as independent. By default they
            are repeated measures.
        categorical: Columns that are categories, though they hold numbers.
        numeric: Columns that are numbers, though they hold only a few small whole ones.
        component_threshold: The |t| above which pairs are joined into components.
        permutations: How many, unless fewer are all there are.
        network_table: A table about the networks, beside any that the run was fitted with.
        network_key: Its column that names the networks. By default the one that fits.
        seed: Of the permutations. By default the run's.
        engine: "ray", or "inline" for this process alone. A small test always runs here.
        workers: As for `fit`.
        address: As for `fit`.
        overwrite: Replace a contrast that is at `out`.

    Returns:
        A DataFrame of `level, feature, effect, statistic, p, lower, upper`. Each p is corrected
        within its level, and the last two are the effect's 95% interval. It also has the sentences
        `answer`, `methods` and `notes`, the table `components`, and the method `picture()`.

    Examples:
        >>> table = nc.contrast(run, "kind")
        >>> table["level"].unique().tolist()
        ['overall', 'descriptor', 'cluster', 'component', 'node', 'pair']
        >>> "differ by kind" in table.answer
        True
    """
    from netclust_dist.api.contrast_table import ContrastTable

    groups = groups if isinstance(groups, str) else list(map(str, groups))
    asked = ContrastOptions.among(locals())
    options = EngineOptions.among(locals())
    return ContrastTable.of(contrasted(as_run(run), asked, network_table, out, overwrite, options))
