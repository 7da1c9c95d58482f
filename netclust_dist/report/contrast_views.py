"""A contrast's nodes, pairs and blocks: their tables, their colours, and the pictures of them."""

from typing import Any

import numpy as np

from netclust_dist.contrasts.result import LEVEL, Contrast
from netclust_dist.contrasts.words import TITLES, sheet
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import NO_PAIRS, Array
from netclust_dist.report.canvas import COLOURS
from netclust_dist.report.colours import (
    MISSING,
    Colouring,
    Group,
    by_numbers,
    categories,
    ramp,
    ranges,
)
from netclust_dist.report.content import Cells, Items, Reference, Table
from netclust_dist.report.scenes import MOST_EDGES, MOST_NODES, Scene, common_places

MOST_ROWS = 50_000  # of one level, at about 50 bytes each
MOST_ACROSS = 300  # nodes along a side of the matrix of pairs
MOST_NAMED = 15  # of the nodes that differ, in their drawing
P_BOUNDS = (0.001, 0.01, LEVEL, 0.2)
NOT_FOUND = Group("not found", "no difference found", MISSING)
NOT_TESTED = Group("not tested", "not tested", "#eef0f2", "s")
DIFFERS = Group("differs", "differs", COLOURS[0], "D")
HIGHER = Group("positive", "a positive effect", COLOURS[0], "^")
LOWER = Group("negative", "a negative effect", COLOURS[4], "v")


def level_table(contrast: Contrast, level: str) -> Table:
    """Without the columns that the level leaves empty."""
    rows = contrast.rows(level).rename(columns={"feature": level})
    rows = rows[[level, "effect", "lower", "upper", "statistic", "p"]]
    table = Table.of_frame(TITLES[level], level, rows.dropna(axis="columns", how="all"), MOST_ROWS)
    *_, statistic, _ = sheet(contrast, level, 0)[0]
    table.note = f"Statistic: {statistic}. {table.note}"
    return table


def by_finding(contrast: Contrast, rows: Any) -> Colouring:
    """Among three groups or more, an effect has no sign."""
    found = HIGHER if contrast.design.n_tested == 1 else DIFFERS
    cases = [rows["statistic"].isna(), rows["p"] > LEVEL, rows["effect"] < 0]
    codes = np.select(cases, [3, 2, 1], 0)
    return Colouring("finding", codes, [found, LOWER, NOT_FOUND, NOT_TESTED], measure="p")


def _by_effect(effects: Array) -> Colouring | None:
    """Signed effects get ranges that are symmetric about 0."""
    known = effects[~np.isnan(effects)]
    if not len(known) or not np.ptp(known):
        return None
    if known.min() >= 0:
        return by_numbers("effect", effects)
    step = float(f"{np.abs(known).max() / 7:.1g}")
    bounds = step * np.array([-5, -3, -1, 1, 3, 5])
    return ranges("effect", effects, bounds.tolist(), ramp("RdBu", len(bounds) + 1, 0.05, 0.95))


def _node_rows(contrast: Contrast) -> Array:
    """By shared node: its row in the page's table of nodes, or −1."""
    nodes = contrast.ends["node"].ravel()[:MOST_ROWS]
    rows = np.full(len(SharedNodes(contrast.networks).names), -1)
    rows[nodes] = np.arange(len(nodes))
    return rows


def _numbered(name: str, codes: Array) -> Colouring:
    colouring = categories(name, codes, [str(number) for number in range(codes.max() + 1)])
    groups = [group._replace(title=f"{name} {group.label}") for group in colouring.groups]
    return colouring._replace(groups=groups, measure="p")


def level_items(contrast: Contrast, level: str) -> Items:
    table = level_table(contrast, level)
    rows = contrast.rows(level).head(MOST_ROWS)
    ends = contrast.ends[level][:MOST_ROWS]
    finding = by_finding(contrast, rows)._replace(note=f"Found means a p of at most {LEVEL}.")
    table.columns["finding"] = np.array([own.label for own in finding.groups])[finding.codes]
    p_colours = [*ramp("magma", len(P_BOUNDS), 0.15, 0.85), MISSING]
    colourings = [
        finding,
        *filter(None, [_by_effect(rows["effect"].to_numpy())]),
        ranges("p", rows["p"].to_numpy(), P_BOUNDS, p_colours),
    ]
    refers = None
    if level == "node" and contrast.homes is not None:
        table.columns["home"] = contrast.homes[ends.ravel()]
        colourings.append(_numbered("home", table.columns["home"]))
    if level == "pair":
        refers = Reference("node", list(_node_rows(contrast)[ends].T))
        if (component := contrast.component[:MOST_ROWS]).max() >= 0:
            table.columns["component"] = np.where(component >= 0, component, np.nan)
            colourings.append(_numbered("component", component))
    return Items(level, table, colourings, np.arange(len(rows)), ("effect", "p"), refers)


def node_scene(contrast: Contrast) -> Scene:
    """The leading nodes, placed by the networks' edges, and joined by the pairs that differ."""
    networks = contrast.networks
    numbers = SharedNodes(networks).numbers(networks)
    homes = np.zeros(numbers.max() + 1, int) if contrast.homes is None else contrast.homes
    nodes = contrast.ends["node"].ravel()[:MOST_NODES]
    places = common_places(networks, numbers, homes)[nodes]
    sizes = np.nan_to_num(np.abs(contrast.rows("node")["statistic"].to_numpy()[: len(nodes)]))
    areas = 0.7 + 2 * sizes.clip(max=100) / (sizes.clip(max=100).max() or 1)
    pairs = contrast.rows("pair")
    ends = _node_rows(contrast)[contrast.ends.get("pair", NO_PAIRS)]
    is_shown = ((ends >= 0) & (ends < len(nodes))).all(axis=1) & (pairs["p"] <= LEVEL).to_numpy()
    shown = np.flatnonzero(is_shown)[:MOST_EDGES]
    colours = by_finding(contrast, pairs).colours[shown]
    items = np.arange(len(nodes))
    found = np.flatnonzero(contrast.rows("node")["p"].head(MOST_NAMED) <= LEVEL)
    scene = Scene(items, places, areas, ends[shown], np.ones(len(shown)))
    return scene._replace(edge_colours=colours, named=tuple(found.tolist()))


def level_cells(contrast: Contrast, level: str) -> Cells:
    """The matrix of the pairs or of the blocks. Nodes of one home are together."""
    networks = contrast.networks
    ends = contrast.ends[level][:MOST_ROWS]
    names = SharedNodes(networks).names if level == "pair" else np.arange(ends.max() + 1)
    homes = contrast.homes if level == "pair" else None
    # The rows are in order of strength, so the first ends to appear are the leading ones.
    distinct, firsts = np.unique(ends, return_index=True)
    leading = distinct[np.argsort(firsts)[:MOST_ACROSS]]
    items = np.flatnonzero(np.isin(ends, leading).all(axis=1))
    ends = ends[items]
    if not networks.directed and networks.side is None:
        apart = ends[:, 0] != ends[:, 1]
        items = np.append(items, items[apart])
        ends = np.vstack([ends, ends[apart, ::-1]])
    order = np.arange(len(names)) if homes is None else np.argsort(homes, kind="stable")
    (row_ranks, rows), (column_ranks, columns) = (
        np.unique(ranks, return_inverse=True) for ranks in np.argsort(order)[ends].T
    )
    row_names, column_names = (names[order[own]].astype(str) for own in (row_ranks, column_ranks))
    is_whole = len(leading) == len(distinct) and len(contrast.ends[level]) <= MOST_ROWS
    note = "" if is_whole else f"Only the leading {level}s are shown. contrast.csv has them all."
    return Cells(level, items, rows, columns, row_names, column_names, is_square=True, note=note)
