"""What each cluster, community and module is, in a sentence or two from the run's tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netclust_dist.errors import counted, joined, quoted
from netclust_dist.posterior.profiles import MEASURES
from netclust_dist.run import Run

MOST_MARKERS = 3  # that a sentence names
MOST_GROUPS = 5000  # of a level. The tables describe the rest.

Key = tuple[int, int]  # a group's scope and label


def _number(value: float) -> str:
    """To three digits, without an exponent where people would not write one, or a year's comma."""
    if abs(value) < 100:
        return f"{value:.3g}"
    return f"{value:.0f}" if abs(value) < 10_000 else f"{value:,.0f}"


def _percent(share: float) -> str:
    """No share is rounded to all or to none."""
    if 0 < share < 0.095:
        return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}%"
    return f"{min(share, 0.99) if share < 1 else 1:.0%}"


def _is_measure(row: Any) -> bool:
    return row.level == "cluster" and row.column in MEASURES


def _marker(row: Any) -> str:
    if row.value:
        shares = f"{_percent(row.inside)} of its members, against {_percent(row.outside)}"
        return f"{quoted(row.column)} being {quoted(row.value)} ({shares} of the others)"
    name = MEASURES[row.column] if _is_measure(row) else quoted(row.column)
    higher, lower = ("more", "fewer") if name == "nodes" else ("a higher", "a lower")
    means = f"a mean of {_number(row.inside)}, against {_number(row.outside)}"
    return f"{higher if row.inside > row.outside else lower} {name} ({means})"


def _marks(run: Run, rows: Sequence[Any]) -> str:
    """The user's own columns come first, since they say more than the networks' measures."""
    if not rows:
        return ""
    marks = joined(map(_marker, sorted(rows, key=_is_measure)[:MOST_MARKERS]))
    if rows[0].level != "cluster" and run.model.same_nodes and len(run.input) > 1:
        return f" With each node in its commonest {rows[0].level}, it is marked by {marks}."
    return f" It is marked by {marks}."


def _cluster(run: Run, row: Any) -> str:
    name = quoted(row.typical_network)
    who = f"is the network {name}, with"
    if row.networks > 1:
        who = (
            f"has {row.networks:,} networks, of which {name} is the most typical. On average they "
            "have"
        )
    measures = [f"{_number(row.nodes)} nodes", f"a mean degree of {_number(row.mean_degree)}"]
    if run.input.side is None:  # Two kinds of node make no triangles.
        measures.append(f"a transitivity of {row.transitivity:.2f}")
    return f"Cluster {row.cluster} {who} {joined(measures)}."


def _of_nodes(run: Run, level: str, row: Any) -> str:
    title = f"{level.capitalize()} {int(getattr(row, level))}"
    if run.model.scope == "cluster":
        title += f" of cluster {row.cluster}"
    elif run.model.scope == "network" and len(run.input) > 1:
        title += f" of {quoted(row.network)}"
    size = counted(row.nodes, "node")
    if row.networks > 1:
        mean = _number(row.nodes / row.networks)
        nodes = "1 node" if mean == "1" else f"on average {mean} nodes"
        size = f"{nodes} in each of the {row.networks:,} networks that have it"
    densities = [
        f"{_percent(density)} of the pairs {where}"
        for where, density in (
            ("inside it", row.density_inside),
            ("between it and the other nodes", row.density_outside),
        )
        if not np.isnan(density)
    ]
    said = f"{title} has {size}."
    if densities:
        said += f" Edges join {joined(densities)}."
    lead = "Its node is" if row.nodes == 1 else "Its nodes with the most edges:"
    return f"{said} {lead} {row.leading_nodes}."


def descriptions(run: Run) -> dict[str, dict[Key, str]]:
    """By level, and then by the group's scope and label. A cluster's scope is 0."""
    files = run.summary["files"]
    markers: dict[tuple[str, int, int], list[Any]] = {}
    for row in run.table("markers").itertuples() if "markers.csv" in files else ():
        markers.setdefault((row.level, row.scope, row.group), []).append(row)
    network_number = {name: number for number, name in enumerate(run.input.names)}

    def scope_of(level: str, row: Any) -> int:
        if level == "cluster" or run.model.scope == "all":
            return 0
        return row.cluster if run.model.scope == "cluster" else network_number[row.network]

    found: dict[str, dict[Key, str]] = {}
    for level in ("cluster", "community", "module"):
        if f"{level}_profiles.csv" not in files:
            continue
        found[level] = {}
        for row in run.table(f"{level}_profiles").head(MOST_GROUPS).itertuples():
            key = int(scope_of(level, row)), int(getattr(row, level))
            said = _cluster(run, row) if level == "cluster" else _of_nodes(run, level, row)
            found[level][key] = said + _marks(run, markers.get((level, *key), []))
    return found
