"""`contrast`: whether, and where, groups of networks differ."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netclust_dist.contrasts.design import Design, make_design
from netclust_dist.contrasts.features import Features
from netclust_dist.contrasts.levels import contrast_table, levels_of
from netclust_dist.contrasts.permutations import distinct_count, least_p
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.planning import versions
from netclust_dist.errors import InputError, log
from netclust_dist.io.network_tables import read_attributes
from netclust_dist.io.options import Reading
from netclust_dist.models.shared_nodes import SAME_NODES, overlap
from netclust_dist.options import Options, naming_its_options, option
from netclust_dist.report.contrast import LEVEL, Contrast, answer, render
from netclust_dist.run import Run, RunOrPath, as_run, labels_of
from netclust_dist.store.folder import open_folder
from netclust_dist.store.outputs import REPORT, SUMMARY, results_in, taken, to_csv, to_json

if TYPE_CHECKING:
    from pandas import DataFrame

TABLE = "contrast.csv"
QUICK = 2 * 10**10  # networks × features × permutations, which take less time than starting Ray
NOT_EXCHANGEABLE = (
    "These networks follow one another in time, so they are not exchangeable, and the p values may "
    "be far too small."
)


@dataclass(frozen=True, kw_only=True)
class ContrastOptions(Options):
    by: str = option("", "The column to test: two groups, several, or numbers.", metavar="COLUMN")
    adjust: tuple[str, ...] = option((), "Columns to allow for: numbers or categories.")
    within: str | None = option(
        None, "A column, such as the person, of repeated measures.", metavar="COLUMN"
    )
    permutations: int = option(
        5000, "How many, unless fewer are all there are.", at_least=1, at_most=10**7
    )
    seed: int | None = option(None, "Of the permutations (default: the run's).", at_least=0)


def _levels(run: Run) -> dict[str, Features]:
    home = (
        run.table("homes")["community"].to_numpy() if "homes.csv" in run.summary["files"] else None
    )
    same_nodes = run.model.same_nodes or overlap(run.input) >= SAME_NODES
    if not (levels := levels_of(run.input, labels_of(run)[0], home, same_nodes=same_nodes)):
        raise InputError(
            f"{run.model.name} has no clusters, and these networks do not share their nodes, so "
            "there is nothing to compare them by. Fit nsbm."
        )
    return levels


def _design(run: Run, asked: ContrastOptions, network_table: Any) -> Design:
    if not asked.by:
        raise InputError("Name the column to test, with --by.")
    attributes = dict(run.input.attributes)
    notes: list[str] = []
    if network_table is not None:
        attributes |= read_attributes(network_table, run.input.names, Reading(), notes)
    for note in notes:
        log.info(note)
    return make_design(attributes, run.input.names, asked.by, asked.adjust, asked.within)


def _warnings(run: Run, design: Design, permutations: int, *, is_exact: bool) -> list[str]:
    found = [NOT_EXCHANGEABLE] if getattr(run.model, "ordered", False) else []

    least = least_p(design, permutations)
    if least > LEVEL:
        cure = "Only more networks can help." if is_exact else "Give more --permutations."
        found.append(
            f"The least p that the permutations allow is {least:.2g}, so nothing can be found at "
            f"{LEVEL}. {cure}"
        )
    return found


def contrasted(
    run: Run,
    asked: ContrastOptions,
    network_table: Any,
    out: Any,
    overwrite: bool,
    options: EngineOptions,
) -> Contrast:
    """With all that the command prints."""
    from pandas import DataFrame

    design = _design(run, asked, network_table)
    levels = _levels(run)
    seed = run.summary["settings"]["seed"] if asked.seed is None else asked.seed
    distinct = distinct_count(design)
    is_exact = distinct <= asked.permutations
    count = min(distinct, asked.permutations)
    work = len(design.unit) * sum(len(names) for names, _ in levels.values()) * count
    with ExitStack() as stack:
        if out is not None:
            folder = open_folder(out)
            ours = [TABLE, REPORT, SUMMARY] if TABLE in results_in(folder) else []
            stack.enter_context(taken(folder, ours, overwrite))
        is_quick = work <= QUICK and not options.address
        engine = stack.enter_context(
            launched(EngineOptions(engine="inline") if is_quick else options)
        )
        table = contrast_table(levels, design, asked.permutations, seed, engine.gather)
        warnings = _warnings(run, design, asked.permutations, is_exact=is_exact)

        found = Contrast(
            DataFrame(table),
            design,
            asked.adjust,
            count,
            is_exact,
            run.input.weights is not None,
            seed,
            warnings,
        )
        if out is not None:
            summary = {
                "answer": answer(found),
                "settings": asked.to_dict() | {"permutations": count, "seed": seed},
                "warnings": warnings,
                "notes": design.notes,
                "versions": versions(),
                "files": [TABLE, REPORT],
            }
            folder.write(
                {TABLE: to_csv(table), REPORT: render(found).encode(), SUMMARY: to_json(summary)}
            )
    for note in design.notes:
        log.info(note)
    for warning in warnings:
        log.warning(warning)
    return found


@naming_its_options
def contrast(
    run: RunOrPath,
    by: str,
    out: str | os.PathLike[str] | None = None,
    *,
    adjust: str | Sequence[str] = (),
    within: str | None = None,
    permutations: int = ContrastOptions.permutations,
    network_table: Any = None,
    seed: int | None = None,
    engine: str = EngineOptions.engine,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
) -> "DataFrame":
    """Test whether, and where, a run's networks differ by a column about them.

    Returns `level, feature, effect, statistic, p`, with each p corrected within its level.
    Residuals are permuted as by Freedman and Lane (1983), and corrected as by Westfall and Young
    (1993).

    Args:
        run: A `Run`, or its folder or URL.
        by: The column: two groups, several, or numbers.
        out: A folder or URL for the table and its page. By default nothing is written.
        adjust: Columns to allow for: numbers or categories.
        within: A column, such as the person, whose networks are repeated measures.
        permutations: How many, unless fewer are all there are.
        network_table: A table about the networks, beside any that the run was fitted with.
        seed: Of the permutations. By default the run's.
        engine: "ray", or "inline" for this process alone. A small test always runs here.
        workers: As for `fit`.
        address: As for `fit`.
        overwrite: Replace a contrast that is at `out`.

    Examples:
        >>> nc.contrast(run, "kind")["level"].unique().tolist()
        ['overall', 'cluster', 'node', 'pair']
    """
    asked = ContrastOptions.among(locals())
    options = EngineOptions.among(locals())
    return contrasted(as_run(run), asked, network_table, out, overwrite, options).table
