"""Pictures of chains and counts, and those that belong to one model."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from netclust_dist.errors import InputError
from netclust_dist.models.sbm.covariates import read_column
from netclust_dist.posterior.diagnostics import COUNTS, WORDS
from netclust_dist.posterior.fit_checks import WORDS as CHECKED
from netclust_dist.report.canvas import (
    COLOURS,
    grid,
    label,
    legend_beside,
    mark_outliers,
    whole_ticks,
)
from netclust_dist.report.trees import Trees
from netclust_dist.run import Run, chains_of, takes_run
from netclust_dist.store.chains import spread

MOST_POINTS = 600
MOST_LEAVES = 48
MOST_ROWS = 40
MOST_COVARIATES = 6
MOST_CHECKED = 16


def _quantity(name: str) -> str:
    return WORDS[name].removeprefix("the ").removeprefix("number of ")


@takes_run
def traces(run: Run, *, ax: Any = None) -> Figure:
    """The log joint and the numbers of groups, chain by chain.

    Examples:
        >>> figure = nc.plots.traces(run)
    """
    chains = chains_of(run)
    names = ["log_joint", *(COUNTS[v] for v in run.model.variables)]
    chains = chains.only(chains.started[:: chains.store.manifest.parts][: len(COLOURS)])
    figure, panels = grid(len(names), 1, 1.8, ax=ax, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        for colour, (chain, values) in zip(COLOURS, chains.series(name).items(), strict=False):
            at = spread(len(values), MOST_POINTS)
            axes.plot(
                at, values[at], color=colour, linewidth=0.8, alpha=0.8, label=f"chain {chain}"
            )
        axes.set_ylabel(_quantity(name))
        axes.ticklabel_format(useOffset=False, style="plain")
    whole_ticks(panels[-1].xaxis, *(axes.yaxis for axes in panels[1:]))
    panels[-1].set_xlabel("draw")
    legend_beside(panels[0], ncols=1 + len(chains.started) // 7)
    return figure


@takes_run
def group_counts(run: Run, *, ax: Any = None) -> Figure:
    """The posterior of the number of clusters and of communities.

    Examples:
        >>> figure = nc.plots.group_counts(run)
    """
    chains = chains_of(run)
    names = [COUNTS[variable] for variable in run.model.variables]
    figure, panels = grid(len(names), 2, 2.4, 4.5 * len(names), ax=ax)
    for axes, name in zip(panels, names, strict=True):
        values, times = np.unique(np.concatenate(list(chains.batches(name))), return_counts=True)
        axes.bar(values, times / times.sum(), color=COLOURS[0])
        axes.set(xlabel=f"{_quantity(name)} in a draw", ylabel="share of draws")
        axes.set_xlim(values[0] - 1.5, values[-1] + 1.5)
        whole_ticks(axes.xaxis)
    return figure


@takes_run
def dendrogram(run: Run, *, ax: Any = None) -> Figure:
    """The merges of `icl`, and the ICL along them.

    Examples:
        >>> figure = nc.plots.dendrogram(merged)
    """
    from scipy.cluster import hierarchy

    linkage = run.table("linkage").to_numpy(float)
    path = run.table("icl_path")
    names = run.input.names
    if not len(linkage):
        raise InputError("One network has no dendrogram.")
    n = len(names)
    clusters = run.summary["counts"]["clusters"]
    height = 1.6 + 0.16 * min(n, MOST_LEAVES)
    figure, (tree, curve) = grid(2, 2, max(height, 3.2), ax=ax, width_ratios=[2, 1])

    def name(leaf: int) -> str:
        return label(names[leaf], 30) if leaf < n else f"({linkage[leaf - n, 3]:.0f} networks)"

    hierarchy.dendrogram(
        linkage, MOST_LEAVES, "lastp", orientation="right", leaf_label_func=name, leaf_font_size=8,
        link_color_func=lambda k: COLOURS[0] if k - n < n - clusters else "0.6", ax=tree,
    )  # fmt: skip
    tree.axvline(n - clusters + 0.5, color=COLOURS[4], linestyle="--", linewidth=1)
    tree.set(xlabel="merges so far", xlim=(max(n - MOST_LEAVES, 0), n))
    near = path[path["clusters"] <= max(3 * clusters, 12)]
    curve.plot(near["clusters"], near["icl"], ".-", color=COLOURS[0])
    curve.axvline(clusters, color=COLOURS[4], linestyle="--", linewidth=1)
    curve.set(xlabel="clusters", ylabel="ICL")
    whole_ticks(tree.xaxis, curve.xaxis)
    return figure


@takes_run
def layer_shares(run: Run, *, ax: Any = None) -> Figure:
    """Each community's share of each layer of `hsbm`.

    Examples:
        >>> figure = nc.plots.layer_shares(layers)
    """
    names = run.input.names
    shares = run.table("layer_shares")["share"].to_numpy().reshape(len(names), -1)
    rows = spread(len(names), MOST_ROWS)
    most = len(COLOURS)
    figure, (axes,) = grid(1, 1, max(1.0 + 0.25 * len(rows), 2.8), ax=ax)
    colours = Trees(run)[0].colours
    parts = [(str(x), shares[rows, x], colours[x]) for x in range(min(len(colours), most))]
    parts += [("others", shares[rows, most:].sum(axis=1), "0.85")] * (shares.shape[1] > most)
    left = np.zeros(len(rows))
    for name, widths, colour in parts:
        axes.barh(range(len(rows)), widths, left=left, color=colour, ec="white", label=name)
        left = left + widths
    axes.set_yticks(range(len(rows)), [label(name) for name in names[rows]])
    axes.set(xlabel="share of the layer's nodes", xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5))
    legend_beside(axes, title="community")
    return figure


@takes_run
def covariates(run: Run, *, ax: Any = None) -> Figure:
    """The covariates of `bcdc` by community: each node's number, or each category's share.

    Examples:
        >>> figure = nc.plots.covariates(people)
    """
    table = run.table("covariates")
    community = run.table("nodes")["community"].to_numpy()
    by_covariate = table[table["community"] < MOST_ROWS].groupby("covariate", sort=False)
    parts = list(by_covariate)[:MOST_COVARIATES]
    figure, panels = grid(len(parts), 2, 3.0, ax=ax)
    for axes, (name, part) in zip(panels, parts, strict=True):
        if name in run.summary["numeric_covariates"]:
            shown = np.flatnonzero(community < MOST_ROWS)
            shown = shown[spread(len(shown), 3000)]
            jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(shown))
            values = read_column(run.input, name).values[shown]
            axes.plot(community[shown] + jitter, values, ".", color=COLOURS[0], alpha=0.45)
            axes.hlines(part["mean"], part["community"] - 0.4, part["community"] + 0.4, COLOURS[4])
        else:
            shares = part.pivot(index="community", columns="level", values="mean")
            levels = shares.sum().nlargest(len(COLOURS)).index
            below = np.zeros(len(shares))
            bars = []
            for colour, level in zip(COLOURS, levels, strict=False):
                bars.append(axes.bar(shares.index, shares[level], bottom=below, color=colour))
                below = below + shares[level].to_numpy()
            names = [label(level, 14) for level in levels]
            legend_beside(axes, bars, names)
        axes.set(xlabel="community", ylabel=label(name))
        whole_ticks(axes.xaxis)
    return figure


@takes_run
def fit_checks(run: Run, *, ax: Any = None) -> Figure:
    """Each network's statistics, beside the central 95% of networks drawn from the fit.

    Examples:
        >>> figure = nc.plots.fit_checks(run)
    """
    table = run.table("fit_checks")
    names = table["network"].unique()
    row_of = {name: row for row, name in enumerate(names[spread(len(names), MOST_CHECKED)])}
    parts = list(table[table["network"].isin(row_of)].groupby("statistic", sort=False))
    figure, panels = grid(len(parts), 5, 1.0 + 0.2 * len(row_of), ax=ax, sharey=True)
    for axes, (statistic, part) in zip(panels, parts, strict=True):
        rows = part["network"].map(row_of).to_numpy(int)
        inside = part["observed"].between(part["low"], part["high"]).to_numpy()
        axes.hlines(rows, part["low"], part["high"], "0.75", linewidth=6)
        mark_outliers(axes, part["observed"], rows, ~inside)
        axes.set_title(CHECKED[statistic], size=10)
        axes.locator_params("x", nbins=3)
    panels[0].set_yticks(range(len(row_of)), [label(name, 20) for name in row_of], size=8)
    panels[0].set_ylim(len(row_of) - 0.5, -0.5)
    if len(row_of) < len(names):
        panels[0].set_ylabel(f"{len(row_of)} of the {len(names):,} that were checked")
    return figure
