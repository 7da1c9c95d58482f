"""report.html: the answer first, then whether to trust it."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jinja2 import Environment

from netclust_dist.report import plots, words
from netclust_dist.report.canvas import png
from netclust_dist.run import Run

# A picture is shown where the run has the table that it draws from.
OWN = {
    "linkage": (plots.dendrogram, "The order of the merges. The dashed line is where they stop."),
    "mode_graphs": (plots.mode_graphs, "The graph that each of the largest clusters copies."),
    "layer_shares": (plots.layer_shares, "How each layer divides among the communities."),
    "covariates": (plots.covariates, "The covariates by community. A line marks a mean."),
    "nodes": (plots.adjacency, "Edges, with the nodes sorted by community."),
    "edge_probabilities": (
        plots.edge_probabilities,
        "Edge probabilities. Grey blocks have no pairs.",
    ),
}
SIMILARITY = "Dark blocks with pale surroundings mean that the draws agree on which {} go together."
COUNTS = "The number of groups. Draws often have a few tiny ones that the estimate leaves out."


def _picture(plot: Callable[..., Any], caption: str, *arguments: Any) -> dict[str, str]:
    return {"caption": caption, "data": base64.b64encode(png(plot(*arguments))).decode()}


def render(run: Run) -> str:
    summary, model = run.summary, run.model
    tables = {name.removesuffix(".csv") for name in summary["files"]}
    tables -= {"linkage"} if len(run.input) < 2 else set()
    answer = [_picture(*OWN[name], run) for name in OWN if name in tables]
    trust = [
        _picture(plots.similarity, SIMILARITY.format(of), run, of)
        for of in ("networks", "nodes")
        if of in tables and len(getattr(run, of)) > 1 and not (model.greedy and of == "nodes")
    ]
    if not model.greedy:
        trust.append(_picture(plots.traces, "If the chains agree, these lines overlap.", run))
        trust.append(_picture(plots.group_counts, COUNTS, run))
    template = Environment(autoescape=True).from_string(
        Path(__file__).with_name("page.html").read_text("utf-8")
    )
    return template.render(
        model=model,
        summary=summary,
        read=repr(run.input),
        headline=words.headline(run),
        figures=words.figures(run),
        groups=words.groups(run, 20, 8),
        convergence=words.convergence(summary["diagnostics"]),
        answer=answer,
        trust=trust,
    )
