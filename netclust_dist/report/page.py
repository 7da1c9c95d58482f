"""report.html: the answer and how far to trust it, then its details, and the diagnostics last."""

from collections.abc import Callable
from functools import partial
from typing import Any

from netclust_dist.errors import InputError
from netclust_dist.posterior.verdict import R_HAT
from netclust_dist.report import methods, plots, views, words
from netclust_dist.report.captions import CAPTIONS
from netclust_dist.report.content import Cells, Dots, Items, Table, packed
from netclust_dist.report.descriptions import descriptions
from netclust_dist.report.drawing import drawn
from netclust_dist.report.groups import against_columns
from netclust_dist.report.items import kept_nodes, network_items, node_items
from netclust_dist.report.levels import UserColumns
from netclust_dist.report.scenes import Drawings
from netclust_dist.report.templates import Picture, filled, still
from netclust_dist.run import Run

MOST_ROWS = 5000  # of a table other than the nodes and the networks
LEVELS = {"cluster": "clusters", "module": "modules", "community": "communities"}
# The plots of each section. One that does not apply to a run is left out.
OVER_TIME = ("changes", "community_sizes")
ANSWER = ("cluster_tree", "mode_differences", "layer_shares")
BLOCKS = (
    "adjacency", "edge_probabilities", "edge_weights", "community_tree", "mode_graphs",
    "dendrogram",
)  # fmt: skip
FILES = {
    "homes": "Each node's home",
    "changes": "Changes, network by network",
    "cluster_profiles": "What each cluster is like",
    "module_profiles": "What each module is like",
    "community_profiles": "What each community is like",
    "markers": "What marks each group",
}


def _picture(run: Run, name: str, plot: Callable[[], Any] | None = None) -> Picture | None:
    return still(name, *CAPTIONS[name], plot or partial(getattr(plots, name), run))


def _pictures(run: Run, *names: str) -> list[Picture]:
    return [picture for name in names if (picture := _picture(run, name))]


def _leading(
    run: Run, drawings: Drawings | None, columns: UserColumns
) -> tuple[list[Picture], list[Items], dict[str, Dots | Cells]]:
    """The interactive pictures, with the one for the first screen first, and what they show."""
    said = descriptions(run)
    pictures = _pictures(run, "node_histories", "network_map")
    names = [picture.name for picture in pictures]
    items = []
    found: dict[str, Dots | Cells] = {}
    if len(run.input) > 1 or drawings is None:
        items.append(network_items(run, said, columns.of_networks))
    if "network_map" in names:
        found["network_map"] = views.network_map(run)
    if drawings is None:
        return pictures, items, found
    kept = kept_nodes(drawings)
    items.append(node_items(drawings, kept, said, columns.of_nodes))
    if "node_histories" in names and (histories := views.histories(drawings, kept)):
        found["node_histories"] = histories
    # The still drawing comes first, so that its networks are laid out by force.
    typical = _picture(
        run, "network" if len(run.input) == 1 else "networks", partial(drawn, drawings)
    )
    assert typical is not None
    found["network"] = views.drawing(drawings, kept)
    if len(run.input) > 1:
        pictures.append(Picture("network", *CAPTIONS["network"], None))
    pictures.append(typical)
    # A picture of a single group makes a poor first screen.
    level_of = {"network_map": "clusters"}
    counts = run.summary["counts"]
    pictures.sort(key=lambda picture: counts[level_of.get(picture.name, "communities")] == 1)
    return pictures, items, found


def _stored(run: Run, name: str, title: str, by: str | None = None) -> Table | None:
    try:
        frame = run.table(name)
    except InputError:
        return None
    if by is not None:
        frame = frame.sort_values(by, ascending=False, kind="stable")
    return Table.of_frame(title, name, frame, MOST_ROWS) if len(frame) else None


def _further_tables(run: Run) -> list[Table]:
    sheets = {
        "groups": ("The groups and their surest members", words.groups(run, MOST_ROWS, 6)),
        "undecided": ("Undecided", words.undecided(run, MOST_ROWS)),
        "relevance": ("Which covariates matter", words.relevance(run, MOST_ROWS)),
    }
    tables = [Table.of_sheet(title, name, own) for name, (title, own) in sheets.items() if own]
    return tables + [own for name, title in FILES.items() if (own := _stored(run, name, title))]


def render(run: Run) -> str:
    drawings = None if run.nodes is None else Drawings(run)
    columns = UserColumns.of(run)
    leading, items, interactive = _leading(run, drawings, columns)
    tables = [own.table for own in items] + _further_tables(run)
    moves = _stored(run, "moves", "The moves, with the surest first", by="probability")
    lifetimes = _stored(run, "lifetimes", "When each community appears and ends")
    timed_tables = [table for table in (moves, lifetimes) if table]
    misfit = run.summary.get("misfit", [])
    answer = _pictures(run, *ANSWER)
    if "homes.csv" not in run.summary["files"]:  # Histories show all that the flows would.
        answer += _pictures(run, "layer_flows")
    if known := _picture(run, "known_labels", partial(against_columns, run, columns)):
        answer.insert(0, known)
    convergence = Table.of_sheet(
        "Convergence", "convergence", words.convergence(run.summary["diagnostics"])
    )
    headline, _, over_time_said = words.headline(run).partition(". ")
    shows_convergence = words.shows_convergence(run)
    return filled(
        "page.html",
        model=run.model,
        summary=run.summary,
        read=words.data(run),
        headline=headline,
        over_time_said=over_time_said,
        trust=words.trust(run),
        warnings=[text for text in run.summary["warnings"] if text not in misfit],
        misfit=misfit,
        figures=words.figures(run),
        leading=leading,
        levels=[
            (plural, own.noun, colouring)
            for level, plural in LEVELS.items()
            for own in items
            for colouring in own.colourings
            if colouring.name == level and any(group.description for group in colouring.groups)
        ],
        over_time=_pictures(run, *OVER_TIME),
        timed_tables=timed_tables,
        answer=answer,
        column_notes=[note for part in columns for column in part for note in column.notes],
        blocks=_pictures(run, *BLOCKS),
        tables=tables,
        convergence=convergence if shows_convergence else None,
        r_hat=R_HAT,
        doubts=_pictures(
            run, "similarity", *(("traces", "group_counts") if shows_convergence else ())
        ),
        fit=_pictures(run, "fit_checks"),
        methods=methods.methods(run),
        command=methods.command(run),
        content=packed([*tables, convergence, *timed_tables], items, interactive),
    )
