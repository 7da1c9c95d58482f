"""report.html: the answer first, then whether to trust it."""

from collections.abc import Callable
from typing import Any

from netclust_dist.errors import InputError
from netclust_dist.posterior.stability import REPEATS
from netclust_dist.report import methods, plots, words
from netclust_dist.report.canvas import default_style, png
from netclust_dist.report.templates import filled, picture
from netclust_dist.run import Run

Plot = Callable[[Run], Any]
# A plot that does not apply to a run says so, and is left out.
FIRST: dict[Plot, str] = {
    plots.node_histories: "Each node's community, network by network. White: absent.",
    plots.changes: "The clusters along time, where they change, and how many nodes move.",
    plots.network: "Nodes by community. Hollow ones are in doubt.",
    plots.mode_differences: "Where a cluster has more (blue) or less (orange) than the rest.",
}
ANSWER: dict[Plot, str] = {
    plots.known_labels: "How the groups line up with your own columns.",
    plots.network_map: "Networks that the draws put together are close. Hollow: in doubt.",
    plots.dendrogram: "The order of the merges. The dashed line is where they stop.",
    plots.mode_graphs: "The graph that each of the largest clusters copies.",
    plots.layer_flows: "How nodes move between communities from layer to layer.",
    plots.layer_shares: "How each layer divides among the communities.",
    plots.community_tree: "The communities' tree. The higher a merge, the more its sides differ.",
    plots.adjacency: "Edges, with the nodes sorted by community, in the order of the tree.",
    plots.edge_probabilities: "How dense each block is. Grey ones have no pairs.",
    plots.edge_weights: "The typical weight of an edge in each block.",
}
SIMILARITY = "Dark blocks with pale surroundings mean that the draws agree on which {} go together."
CHECKS = "The data (dots, or crosses if outside) against 95% of the networks drawn from the fit."
COUNTS = "The number of groups. Draws often have a few tiny ones that the estimate leaves out."


def _image(run: Run, plot: Plot) -> bytes | None:
    try:
        with default_style():
            return png(plot(run))
    except InputError:
        return None


def _pictures(run: Run) -> dict[str, list[dict[str, str]]]:
    """By section of the page."""
    sections: dict[str, dict[Plot, str]] = {
        "first": FIRST,
        "answer": ANSWER,
        "fit": {plots.fit_checks: CHECKS},
        "trust": _doubts(run),
    }
    every = [plot for captions in sections.values() for plot in captions]
    images = {plot: _image(run, plot) for plot in every}
    return {
        name: [
            picture(caption, image) for plot, caption in captions.items() if (image := images[plot])
        ]
        for name, captions in sections.items()
    }


def _doubts(run: Run) -> dict[Plot, str]:
    of = "nodes" if run.networks is None else "networks"
    found: dict[Plot, str] = (
        {plots.similarity: SIMILARITY.format(of)} if len(getattr(run, of)) > 1 else {}
    )
    if run.model.greedy:
        return found
    return found | {
        plots.traces: "If the chains agree, these lines overlap.",
        plots.group_counts: COUNTS,
    }


def render(run: Run) -> str:
    summary = run.summary
    return filled(
        "page.html",
        model=run.model,
        summary=summary,
        read=repr(run.input),
        headline=words.headline(run),
        repeats=(summary.get("stability") or 0) >= REPEATS,
        figures=words.figures(run),
        groups=words.groups(run, 12, 6),
        undecided=words.undecided(run, 10),
        relevance=words.relevance(run, 10),
        convergence=words.convergence(summary["diagnostics"]),
        **_pictures(run),
        methods=methods.methods(run),
        command=methods.command(run),
    )
