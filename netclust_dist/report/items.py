"""A run's nodes and networks, with all that the page says of each."""

import numpy as np

from netclust_dist.columns import Column
from netclust_dist.errors import counted, listed
from netclust_dist.networks import Array, Networks
from netclust_dist.posterior.point_estimate import runners_up
from netclust_dist.report import levels, scenes
from netclust_dist.report.colours import Colouring, Group, by_column, by_confidence
from netclust_dist.report.content import Items, Reference, Table
from netclust_dist.report.scenes import Drawings
from netclust_dist.run import Run, chains_of, labels_of

# These keep a page under 10 MB, which most mail servers take. A letter costs about 0.7 bytes.
MOST_NODES = 150_000
MOST_NAME_LETTERS = 5_000_000
MOST_NODE_LETTERS = 8_000_000  # in their names and the user's columns together
MOST_NETWORK_LETTERS = 1_500_000  # in the user's columns


def _letters(texts: Array) -> int:
    return sum(map(len, texts))


def _runners_up(run: Run, variable: str) -> dict[str, Array]:
    if run.model.greedy:  # Its restarts are no draws from a posterior.
        return {}
    cluster, community = labels_of(run)
    labels, within = (cluster, None) if variable == "cluster" else (community, cluster)
    assert labels is not None
    group, share = runners_up(chains_of(run), run.input, variable, labels, within)
    names = np.where(group < 0, "another", group.astype(str)).astype(object)
    names[share == 0] = ""
    return {"runner_up": names, "runner_up_share": np.where(share > 0, share.round(4), np.nan)}


def _add_user_columns(
    table: Table, texts: dict[str, Array], ranked: list[Column], kept: Array, room: int
) -> list[Colouring]:
    """Adds those that fit in `room` letters, and returns the colourings by those that vary."""
    telling = {column.name: column for column in ranked}
    colourings = []
    left_out = []
    for name in dict.fromkeys([*telling, *texts]):
        column = telling.get(name)
        is_numeric = column is not None and column.levels is None
        # Numbers are sent as text and as values, and each cell has a code for its colour.
        cost = (1 + is_numeric) * _letters(texts[name][kept]) + 2 * len(kept)
        if cost > room:
            left_out.append(name)
            continue
        room -= cost
        header = name
        while header in table.columns:
            header += " (yours)"
        table.columns[header] = texts[name][kept]
        if column is None:
            continue
        colourings.append(_of_rows(by_column(column._replace(name=header)), kept))
        if is_numeric:
            table.numbers[header] = column.values[kept]
    if left_out:
        table.note += f" The page has no room for these columns of yours: {listed(left_out)}."
    return colourings


def _of_rows(colouring: Colouring, rows: Array) -> Colouring:
    """The colouring of other items, each of which is coloured as one of these rows is."""
    doubtful = None if colouring.doubtful is None else colouring.doubtful[rows]
    return colouring._replace(codes=colouring.codes[rows], doubtful=doubtful)


def network_items(run: Run, said: levels.Descriptions, user_columns: list[Column]) -> Items:
    whole = run.input
    every = np.arange(len(whole))
    table = Table("Networks", "networks", {"network": whole.names})
    colourings = []
    order = groups = every
    if run.networks is not None:
        table.columns |= {name: run.networks[name].to_numpy() for name in run.networks}
        table.columns |= _runners_up(run, "cluster")
        groups = table.columns["cluster"]
        colourings = [levels.by_cluster(run, said), by_confidence(table.columns["confidence"])]
        order = np.argsort(-table.columns["confidence"], kind="stable")
    table.columns |= {"nodes": whole.sizes, "edges": np.diff(whole.edge_starts)}
    texts = {name: text for name, text in whole.attributes.items() if (text != whole.names).any()}
    ranked = levels.ranked([column for column in user_columns if column.name in texts], groups)
    colourings += _add_user_columns(table, texts, ranked, every, MOST_NETWORK_LETTERS)
    return Items("network", table, colourings, order, ("cluster", "confidence"))


def _are_small(whole: Networks) -> bool:
    """Whether a page that lacks room for all nodes keeps whole networks, which it can draw."""
    return len(whole) > 1 and whole.sizes.max() <= scenes.MOST_NODES


def kept_nodes(drawings: Drawings) -> Array:
    """All nodes, if there is room for them.

    Or else those of the most typical networks, or each community's of the highest degree.
    """
    whole = drawings.run.input
    n = len(whole.nodes)
    share = min(MOST_NODES / n, MOST_NAME_LETTERS / max(_letters(whole.nodes), 1))
    if share >= 1:
        return np.arange(n)
    if _are_small(whole):
        chosen = np.arange(len(whole))
        while len(chosen) > 1 and (excess := whole.sizes[chosen].sum() / (share * n)) > 1:
            chosen = scenes.typical_networks(drawings.run, None, max(int(len(chosen) / excess), 1))
        return np.flatnonzero(np.isin(whole.owner, chosen))
    codes = drawings.trees.codes
    order = np.lexsort((-np.bincount(whole.edges.ravel(), minlength=n), codes))
    sizes = np.bincount(codes)
    places = np.arange(n) - (sizes.cumsum() - sizes)[codes[order]]
    return np.sort(order[places < share * sizes[codes[order]]])


def node_items(
    drawings: Drawings, kept: Array, said: levels.Descriptions, user_columns: list[Column]
) -> Items:
    run = drawings.run
    whole = run.input
    frame = run.table("nodes")
    columns = {name: frame[name].to_numpy() for name in frame}
    degrees = np.bincount(whole.edges.ravel(), minlength=len(frame))
    community = levels.by_community(run, drawings.trees, said)
    colourings = [community]
    if module := levels.by_module(run, drawings.trees, said):
        colourings.append(module)
    else:
        columns = {name: own for name, own in columns.items() if not name.startswith("module")}
    colourings.append(by_confidence(columns["confidence"]))
    columns |= _runners_up(run, "community")
    if "homes.csv" in run.summary["files"] and drawings.shared_numbers is not None:
        columns["home"] = run.table("homes")["community"].to_numpy()[drawings.shared_numbers]
        colourings.append(Colouring("home", columns["home"], _homes(community)))
    if run.networks is not None:
        columns["cluster"] = run.networks["cluster"].to_numpy()[whole.owner]
    columns["degree"] = degrees
    table = Table("Nodes", "nodes", {name: values[kept] for name, values in columns.items()})
    if len(kept) < len(frame):
        which = "of highest degree in each community"
        if _are_small(whole):
            which = f"of {counted(len(np.unique(whole.owner[kept])), 'typical network')}"
        table.note = (
            f"The page holds {len(kept):,} of the {len(frame):,} nodes: those {which}. Its "
            "searches, lists and counts are of these. nodes.csv has them all."
        )
    colourings = [_of_rows(colouring, kept) for colouring in colourings]
    room = MOST_NODE_LETTERS - _letters(whole.nodes[kept])
    ranked = levels.ranked(user_columns, community.codes)
    colourings += _add_user_columns(table, whole.covariates, ranked, kept, room)
    return Items(
        "node",
        table,
        colourings,
        np.lexsort((-degrees[kept], -columns["confidence"][kept].round(2))),
        ("community", "module", "confidence"),
        Reference("network", [whole.owner[kept]]) if len(whole) > 1 else None,
        None if drawings.shared_numbers is None else drawings.shared_numbers[kept],
    )


def _homes(community: Colouring) -> list[Group]:
    return [own._replace(title=f"home {own.label}", description="") for own in community.groups]
