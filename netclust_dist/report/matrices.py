"""Pictures of matrices: similarity, adjacency, edge probabilities and mode graphs."""

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from netclust_dist.errors import InputError, counted
from netclust_dist.models.mode_graphs.alignment import SharedNodes
from netclust_dist.networks import Array
from netclust_dist.posterior.draws import draws_of
from netclust_dist.posterior.similarity import similarity as together
from netclust_dist.report.canvas import grid, label, squares, whole_ticks
from netclust_dist.run import Run, chains_of, node_scopes, takes_run
from netclust_dist.store.chains import spread

MOST_ITEMS, MOST_NAMES, MOST_PANELS, PIXELS = 300, 40, 8, 240
SIMILARITY_LABELS = 2 * 10**7


def _heat(axes: Any, matrix: Array, top: float = 1.0, gamma: float = 1.0) -> Any:
    axes.spines[:].set(visible=True, color="0.7")
    axes.set_facecolor("0.9")  # where there are no pairs
    return axes.imshow(matrix, cmap="Blues", norm=PowerNorm(gamma, 0, top), interpolation="nearest")


def _borders(axes: Any, groups: Array, scale: float = 1.0) -> None:
    """Lines between the groups, where one of the two is wide enough to see."""
    cuts = np.flatnonzero(np.diff(groups)) + 1
    sizes = np.diff(cuts, prepend=0, append=len(groups))
    cuts = cuts[np.maximum(sizes[:-1], sizes[1:]) > len(groups) / 60] * scale - 0.5
    for draw in (axes.hlines, axes.vlines):
        draw(
            cuts,
            -0.5,
            len(groups) * scale - 0.5,
            color="#d55e00",
            linewidth=0.6,
            alpha=0.8 if len(cuts) < 8 else 0.35,
        )


def _labels(run: Run, of: str) -> Any:
    if (table := {"networks": run.networks, "nodes": run.nodes}.get(of)) is None:
        raise InputError(f"{run.model.name} does not cluster {of}.")
    return table


@takes_run
def similarity(run: Run, of: str | None = None) -> Figure:
    """How often two "networks" or two "nodes" are together, in the estimate's order."""
    of = of or ("nodes" if run.networks is None else "networks")
    table, variable = _labels(run, of), "cluster" if of == "networks" else "community"
    groups = table[variable].to_numpy()
    groups = groups if of == "networks" else node_scopes(run) * (groups.max() + 1) + groups
    order = np.lexsort((-table["confidence"].to_numpy(), groups))
    shown = order[spread(len(order), MOST_ITEMS)]
    draws = draws_of(chains_of(run), variable, run.model, run.input)
    sample = draws.sample(max(SIMILARITY_LABELS // len(order), 100))
    named = len(shown) <= MOST_NAMES
    figure, (axes,) = grid(1, 1, 5.6, 8.4 if named else 6.8)
    image = _heat(axes, together([sample], shown, shown))
    figure.colorbar(image, label="share of draws together", shrink=0.7)
    _borders(axes, groups[shown])
    names = [label(name, 32) for name in table[of[:-1]].to_numpy()[shown]] if named else []
    axes.set_yticks(range(len(names)), names, fontsize=9 if len(names) < 25 else 7.5)
    part = f"{len(shown)} of " if len(shown) < len(order) else ""
    axes.set(xticks=[], xlabel=f"{part}{len(order):,} {of}, by {variable}")
    return figure


def _examples(run: Run) -> Array:
    """A few networks, from each cluster in turn, the surest and largest first."""
    if run.networks is None:
        return spread(len(run.input), MOST_PANELS)
    table = run.networks.assign(size=run.input.sizes, sure=run.networks["confidence"].round(1))
    table = table.sort_values(["sure", "size"], ascending=False, kind="stable")
    table["turn"] = table.groupby("cluster").cumcount()
    chosen = table.sort_values(["turn", "cluster"]).head(MOST_PANELS)
    return chosen.sort_values(["cluster", "turn"]).index.to_numpy()


def _binned(ends: Array, weights: Array | None, nodes: int, directed: bool) -> Array:
    side = min(nodes, PIXELS)
    bins, image = np.arange(nodes) * side // nodes, np.zeros((side, side))
    np.add.at(image, tuple(bins[ends].T), 1.0 if weights is None else weights)
    widths = np.bincount(bins)
    return (image if directed else image + image.T) / np.outer(widths, widths)


@takes_run
def adjacency(run: Run, networks: list[str] | None = None) -> Figure:
    """Adjacency matrices with the nodes sorted by community: of these networks, or of a few."""
    community, whole = _labels(run, "nodes")["community"].to_numpy(), run.input
    chosen = _examples(run) if networks is None else np.flatnonzero(np.isin(whole.names, networks))
    if not len(chosen):
        raise InputError("The run has none of these networks.")
    figure, panels = squares(len(chosen))
    for axes, j in zip(panels, chosen.tolist(), strict=True):
        own, edges = community[whole.starts[j] : whole.starts[j + 1]], whole.edges_of(j)
        order = np.lexsort((-np.bincount(edges.ravel(), minlength=len(own)), own))
        image = _binned(np.argsort(order)[edges], None, len(own), whole.directed)
        _heat(axes, image, image.max() or 1.0)
        _borders(axes, own[order], len(image) / len(own))
        home = "" if run.networks is None else f"cluster {run.networks['cluster'][j]}, "
        axes.set_title(label(whole.names[j]), size=10)
        axes.set(xticks=[], yticks=[], xlabel=home + counted(len(own), "node"))
    return figure


@takes_run
def edge_probabilities(run: Run) -> Figure:
    """The posterior mean of η between the estimate's communities."""
    table = run.table("edge_probabilities")
    key = next((name for name in ("cluster", "network") if name in table), None)
    parts = list(table.groupby(key, sort=False))[:MOST_PANELS] if key else [("", table)]
    figure, panels = squares(len(parts))
    for axes, (name, part) in zip(panels, parts, strict=True):
        eta = np.full((k := part["from_community"].max() + 1, k), np.nan)
        eta[part["from_community"], part["to_community"]] = part["mean"].where(part["pairs"] > 0)
        image = _heat(axes, eta, gamma=0.5)
        for (x, y), value in np.ndenumerate(eta if k <= 14 / min(len(parts), 3) + 1 else []):
            text, colour = f"{value:.2f}".replace("nan", ""), "white" if value > 0.35 else "black"
            axes.text(y, x, text, ha="center", va="center", color=colour, size=8)
        axes.set_title(f"{key} {label(name, 20)}" if key else "", size=10)
        axes.set_xlabel("community")
        whole_ticks(axes.xaxis, axes.yaxis)
    figure.colorbar(
        image, ax=panels, label="edge probability", shrink=0.7, ticks=[0, 0.05, 0.2, 0.5, 1]
    )
    return figure


@takes_run
def mode_graphs(run: Run) -> Figure:
    """For each cluster of `cer`, the probability that its mode graph has each edge."""
    clusters, pairs = run.table("clusters").head(MOST_PANELS), run.table("mode_graphs")
    names, value = (
        SharedNodes(run.input).names,
        "weight" if run.model.weights else "mode_probability",
    )
    number = {name: i for i, name in enumerate(names)}
    figure, panels = squares(len(clusters))
    for axes, cluster in zip(panels, clusters.itertuples(), strict=True):
        own = pairs[pairs["cluster"] == cluster.cluster]
        ends = np.column_stack([own[end].map(number).to_numpy(int) for end in ("source", "target")])
        image = _heat(axes, _binned(ends, own[value].to_numpy(), len(names), run.input.directed))
        axes.set_title(
            f"cluster {cluster.cluster}: {counted(cluster.networks, 'network')}", size=10
        )
        axes.set(xticks=[], yticks=[], xlabel=f"noise {cluster.noise:.3f}")
    figure.colorbar(image, ax=panels, label="in the mode graph", shrink=0.7)
    return figure
