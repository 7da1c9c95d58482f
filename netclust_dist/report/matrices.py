"""Pictures of matrices: similarity, adjacency, and what the blocks hold."""

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, PowerNorm
from matplotlib.figure import Figure

from netclust_dist.errors import InputError, counted
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array
from netclust_dist.posterior.draws import draws_of
from netclust_dist.posterior.similarity import similarity as together
from netclust_dist.report.canvas import grid, label, squares
from netclust_dist.report.drawing import network_title
from netclust_dist.report.scenes import typical_networks
from netclust_dist.report.trees import Trees, scope_name
from netclust_dist.run import Run, chains_of, node_scopes, takes_run
from netclust_dist.store.chains import spread

MOST_ITEMS = 300
MOST_NAMES = 40
MOST_PANELS = 8
PIXELS = 240
MOST_MODES = 64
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
def similarity(run: Run, of: str | None = None, *, ax: Any = None) -> Figure:
    """How often two "networks" or two "nodes" are together, in the estimate's order.

    Examples:
        >>> figure = nc.plots.similarity(run, "nodes")
    """
    of = of or ("nodes" if run.networks is None else "networks")
    table = _labels(run, of)
    variable = "cluster" if of == "networks" else "community"
    groups = table[variable].to_numpy()
    groups = (
        groups if of == "networks" else node_scopes(run) * (groups.max() + 1) + Trees(run).ranks()
    )
    order = np.lexsort((-table["confidence"].to_numpy(), groups))
    shown = order[spread(len(order), MOST_ITEMS)]
    draws = draws_of(chains_of(run), variable, run.model, run.input)
    sample = draws.sample(max(SIMILARITY_LABELS // len(order), 100))
    named = len(shown) <= MOST_NAMES
    figure, (axes,) = grid(1, 1, 5.6, 8.4 if named else 6.8, ax=ax)
    image = _heat(axes, together([sample], shown, shown))
    figure.colorbar(image, ax=axes, label="share of draws together", shrink=0.7)
    _borders(axes, groups[shown])
    names = [label(name, 32) for name in table[of[:-1]].to_numpy()[shown]] if named else []
    axes.set_yticks(range(len(names)), names, fontsize=9 if len(names) < 25 else 7.5)
    part = f"{len(shown)} of " if len(shown) < len(order) else ""
    axes.set(xticks=[], xlabel=f"{part}{len(order):,} {of}, by {variable}")
    return figure


def _binned(ends: Array, weights: Array | None, nodes: int, directed: bool) -> Array:
    side = min(nodes, PIXELS)
    bins = np.arange(nodes) * side // nodes
    image = np.zeros((side, side))
    np.add.at(image, tuple(bins[ends].T), 1.0 if weights is None else weights)
    widths = np.bincount(bins)
    return (image if directed else image + image.T) / np.outer(widths, widths)


@takes_run
def adjacency(run: Run, networks: list[str] | None = None, *, ax: Any = None) -> Figure:
    """Adjacency matrices with the nodes sorted by community: of these networks, or of a few.

    Examples:
        >>> figure = nc.plots.adjacency(run, ["0", "1"])
    """
    community = Trees(run).ranks()
    whole = run.input
    chosen = typical_networks(run, networks, MOST_PANELS)
    figure, panels = squares(len(chosen), ax)
    for axes, j in zip(panels, chosen.tolist(), strict=True):
        ranks = community[whole.starts[j] : whole.starts[j + 1]]
        edges = whole.edges_of(j)
        order = np.lexsort((-np.bincount(edges.ravel(), minlength=len(ranks)), ranks))
        image = _binned(np.argsort(order)[edges], None, len(ranks), whole.directed)
        _heat(axes, image, image.max() or 1.0)
        _borders(axes, ranks[order], len(image) / len(ranks))
        axes.set_title(network_title(run, j), size=10)
        axes.set(xticks=[], yticks=[], xlabel=counted(len(ranks), "node"))
    return figure


def _blocks(run: Run, table: Any, value: str, norm: Any, legend: str, ax: Any) -> Figure:
    """A matrix for each of the first scopes, with its communities in the order of their tree."""
    trees = Trees(run)
    key = next((name for name in ("cluster", "network") if name in table), None)
    parts = list(table.groupby(key, sort=False))[:MOST_PANELS] if key else [(0, table)]
    figure, panels = squares(len(parts), ax)
    for axes, (name, part) in zip(panels, parts, strict=True):
        scope = run.input.names.tolist().index(name) if key == "network" else name
        rank = trees[0 if run.model.scope == "all" else scope].rank
        values = np.full((len(rank), len(rank)), np.nan)
        k = len(rank)
        values[rank[part["from_community"]], rank[part["to_community"]]] = part[value]
        image = _heat(axes, values)
        image.set_norm(norm)
        for (x, y), cell in np.ndenumerate(values if k <= 14 / min(len(parts), 3) + 1 else []):
            text = f"{cell:.2f}".replace("nan", "")
            colour = "white" if norm(cell) > 0.6 else "black"
            axes.text(y, x, text, ha="center", va="center", color=colour, size=8)
        ticks = spread(k, 36 // min(len(parts), 3))
        for set_ticks in (axes.set_xticks, axes.set_yticks):
            set_ticks(ticks, np.argsort(rank)[ticks], size=7)
        axes.set_title(f"cluster {name}" if key == "cluster" else scope_name(run, scope), size=10)
        axes.set_xlabel("community")
    figure.colorbar(image, ax=panels, label=legend, shrink=0.7)
    return figure


@takes_run
def edge_probabilities(run: Run, *, ax: Any = None) -> Figure:
    """The posterior mean of η between the estimate's communities.

    Examples:
        >>> figure = nc.plots.edge_probabilities(run)
    """
    table = run.table("edge_probabilities").query("pairs > 0")
    if table.empty:
        raise InputError("The networks have no pairs.")
    legend = (
        "edges a pair" if run.summary["settings"].get("degree_corrected") else "edge probability"
    )
    return _blocks(run, table, "mean", PowerNorm(0.5, 0, table["mean"].max()), legend, ax)


@takes_run
def edge_weights(run: Run, *, ax: Any = None) -> Figure:
    """The typical weight between the estimate's communities, in a fit with `weights`.

    Examples:
        >>> figure = nc.plots.edge_weights(weighted)
    """
    table = run.table("edge_weights")
    scale = LogNorm if run.model.weights == "log" else Normalize
    return _blocks(
        run, table, "weight", scale(table["weight"].min(), table["weight"].max()), "weight", ax
    )


def _mode_images(run: Run) -> tuple[Any, Array]:
    """The clusters' table, and a matrix for each. Weights are on the model's scale."""
    clusters = run.table("clusters")
    pairs = run.table("mode_graphs")
    pairs = pairs[pairs["cluster"] < MOST_MODES]
    shared = SharedNodes(run.input)
    values = pairs["weight" if run.model.weights else "mode_probability"].to_numpy()
    if run.model.weights == "log" and run.input.weights is not None:
        values = np.log1p(values / run.input.weights.min())
    numbered = list(enumerate(shared.names))
    cut = shared.sources
    sides = numbered[: cut or None], numbered[cut:]
    ends = np.column_stack([
        pairs[end].map({name: i for i, name in nodes}).to_numpy(int)
        for end, nodes in zip(("source", "target"), sides, strict=True)
    ])  # fmt: skip
    owns = (pairs["cluster"].to_numpy() == c for c in clusters["cluster"][:MOST_MODES])
    return clusters, np.array(
        [_binned(ends[rows], values[rows], len(numbered), run.input.directed) for rows in owns]
    )


def _by_cluster(clusters: Any, images: Array, legend: str, ax: Any, **colouring: Any) -> Figure:
    figure, panels = squares(min(len(images), MOST_PANELS), ax)
    for axes, cluster, matrix in zip(panels, clusters.itertuples(), images, strict=False):
        (image := _heat(axes, matrix)).set(**colouring)
        axes.set_title(
            f"cluster {cluster.cluster}: {counted(cluster.networks, 'network')}", size=10
        )
        axes.set(xticks=[], yticks=[], xlabel=f"noise {cluster.noise:.3f}")
    figure.colorbar(image, ax=panels, label=legend, shrink=0.7)
    return figure


@takes_run
def mode_graphs(run: Run, *, ax: Any = None) -> Figure:
    """For each cluster of `cer`: the probability that its mode graph has each edge, or its weight.

    Examples:
        >>> figure = nc.plots.mode_graphs(scans)
    """
    clusters, images = _mode_images(run)
    legend = f"weight, {run.model.weights} scale" if run.model.weights else "in the mode graph"
    return _by_cluster(clusters, images, legend, ax, norm=Normalize(images.min(), images.max()))


@takes_run
def mode_differences(run: Run, *, ax: Any = None) -> Figure:
    """For each cluster of `cer`: its mode graph, less the mean of the other networks' mode graphs.

    Examples:
        >>> figure = nc.plots.mode_differences(scans)
    """
    clusters, images = _mode_images(run)
    if len(images) < 2:
        raise InputError("One cluster differs from no other.")
    sizes = clusters["networks"].to_numpy()[: len(images), None, None]
    differences = images - ((sizes * images).sum(axis=0) - sizes * images) / (sizes.sum() - sizes)
    most = np.abs(differences).max() or 1.0
    shades = LinearSegmentedColormap.from_list("signed", ["#e66100", "white", "#003c78"])
    return _by_cluster(
        clusters, differences, "over the rest", ax, norm=Normalize(-most, most), cmap=shades
    )
