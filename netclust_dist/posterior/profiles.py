"""What each cluster, community and module is, as tables."""

from collections.abc import Iterable, Sequence

import numpy as np

from netclust_dist.columns import Column, informative_columns
from netclust_dist.descriptors import density, descriptors, total_weight, unmeasured_pairs
from netclust_dist.models.base import Columns
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import members_of
from netclust_dist.posterior.levels.block_sums import Groups
from netclust_dist.posterior.levels.tree import Points
from netclust_dist.posterior.markers import markers

LEADING = 3  # nodes that are named for a group
# Of a network: each one's column, and its name in a sentence.
MEASURES = {
    "nodes": "nodes",
    "mean_degree": "mean degree",
    "density": "density",
    "transitivity": "transitivity",
    "degree_variation": "variation of degrees",
    "assortativity": "assortativity",
    "total_weight": "total weight",
}
MARKER_COLUMNS = "level", "scope", "group", "column", "value", "inside", "outside"

MarkerRow = tuple[str, int, int, str, str, float, float]  # by MARKER_COLUMNS


def marker_table(rows: Sequence[MarkerRow]) -> dict[str, Columns]:
    if not rows:
        return {}
    return {"markers": dict(zip(MARKER_COLUMNS, zip(*rows, strict=True), strict=True))}


def _marker_rows(
    level: str, scope: int, groups: Array, columns: Sequence[Column]
) -> Iterable[MarkerRow]:
    for group, name, value, inside, outside, _ in markers(groups, columns):
        yield level, scope, group, name, value, inside, outside


def _measures(networks: Networks) -> dict[str, Array]:
    """By network: its descriptors without their logarithms, and its density."""
    found = descriptors(networks)
    del found["log_nodes"], found["log_mean_degree"]
    degrees = np.diff(networks.edge_starts) * (1 if networks.directed else 2)
    sizes = {"nodes": networks.sizes, "mean_degree": degrees / np.maximum(networks.sizes, 1)}
    weight = {} if networks.weights is None else {"total_weight": total_weight(networks)}
    return sizes | {"density": density(networks)} | found | weight


def _typical(members: Array, distances: Array, edges: Array) -> int:
    """The nearest to the centre, of those with a middling number of edges.

    Among sparse networks on the same nodes, the nearest of all would be the emptiest.
    """
    low = np.quantile(edges[members], 0.25, method="lower")
    high = np.quantile(edges[members], 0.75, method="higher")
    middling = members[(low <= edges[members]) & (edges[members] <= high)]
    return int(middling[distances[middling].argmin()])


def cluster_profiles(
    networks: Networks, cluster: Array, points: Points
) -> tuple[Columns, list[MarkerRow]]:
    """Each cluster's means, and its most typical network."""
    numbers, groups = np.unique(cluster, return_inverse=True)
    sizes = np.bincount(groups)
    distances = np.square(points.coordinates - points.centres(groups)[groups]).sum(axis=1)
    edges = np.diff(networks.edge_starts)
    typical = [_typical(members, distances, edges) for members in members_of(groups)]
    measures = _measures(networks)
    table = {"cluster": numbers, "networks": sizes, "typical_network": networks.names[typical]}
    table |= {name: np.bincount(groups, values) / sizes for name, values in measures.items()}
    columns = [
        column._replace(name=f"{column.name} (yours)") if column.name in MEASURES else column
        for column in informative_columns(networks.attributes)
    ]
    columns += [
        Column(name, values.astype(float))
        for name, values in measures.items()
        if np.ptp(values) > 1e-9
    ]
    return table, list(_marker_rows("cluster", 0, cluster, columns))


def _inside_and_across(group: Array, pairs: Array) -> Array:
    """By group, as two rows: the pairs that lie inside it, and those that have one end in it."""
    ends = group[pairs]
    is_inside = ends[:, 0] == ends[:, 1]
    count = group.max() + 1
    inside = np.bincount(ends[is_inside, 0], minlength=count)
    return np.array([inside, np.bincount(ends[~is_inside].ravel(), minlength=count)])


def _possible_pairs(networks: Networks, group: Array) -> Array:
    """As `_inside_and_across` would count all pairs that could be edges."""
    owner = networks.owner
    side = np.zeros_like(owner) if networks.side is None else networks.side.astype(np.int64)
    # A node's partners are the nodes of its network: all others, or those of the other side.
    partner_side = side if networks.side is None else 1 - side
    is_own_partner = networks.side is None

    def partners_among(sets: Array) -> Array:
        sizes = np.bincount(2 * sets + side, minlength=2 * sets.max() + 2)
        return sizes[2 * sets + partner_side] - is_own_partner

    inside = partners_among(np.unique(group * len(networks) + owner, return_inverse=True)[1])
    across = partners_among(owner) - inside
    pairs = np.array([np.bincount(group, inside) / 2, np.bincount(group, across)])
    return pairs * (2 if networks.directed and networks.side is None else 1)


def _leading_nodes(networks: Networks, group: Array, identity: Array, named: Array) -> list[str]:
    """By group: the nodes with the most edges while they are in it. `named` names a node."""
    degrees = np.bincount(networks.edges.ravel(), minlength=len(group))
    _, first, entry = np.unique(
        group * (identity.max() + 1) + identity, return_index=True, return_inverse=True
    )
    totals = np.bincount(entry, degrees)
    leaders = []
    for entries in members_of(group[first]):
        nodes = first[entries[np.argsort(-totals[entries], kind="stable")[:LEADING]]]
        names = networks.nodes[nodes]
        where = [f" in {name}" for name in networks.names[networks.owner[nodes]]]
        leaders.append("; ".join(names + np.where(named[nodes], where, "").astype(object)))
    return leaders


def _commonest_copies(labels: Array, identity: Array) -> Array:
    """For each node of several networks: one of its copies that has its commonest label."""
    _, first, counts = np.unique(
        identity * (labels.max() + 1) + labels, return_index=True, return_counts=True
    )
    ranked = first[np.lexsort((-counts, identity[first]))]
    return ranked[np.diff(identity[ranked], prepend=-1) > 0]


def node_profiles(
    level: str, networks: Networks, labels: Array, scopes: Array, *, same_nodes: bool
) -> tuple[Columns, list[MarkerRow]]:
    """Each community's or module's size, densities and leading nodes.

    With `same_nodes` a name is one node, which counts once for the markers: in its commonest group.
    """
    group = Groups.of(labels, scopes).numbers
    first = np.unique(group, return_index=True)[1]
    identity = np.arange(len(labels))
    items = identity
    if same_nodes:
        identity = SharedNodes(networks).numbers(networks)
        items = _commonest_copies(labels, identity)
    pairs = _possible_pairs(networks, group) - _inside_and_across(group, unmeasured_pairs(networks))
    inside, outside = _inside_and_across(group, networks.edges) / np.where(pairs > 0, pairs, np.nan)
    present = np.unique(group * len(networks) + networks.owner) // len(networks)
    scope_networks = np.bincount(scopes[networks.starts[:-1][networks.sizes > 0]])
    needs_network = (scope_networks[scopes] > 1) & (not same_nodes)
    table = {
        "scope": scopes[first],
        level: labels[first],
        "nodes": np.bincount(group),
        "networks": np.bincount(present),
        "density_inside": inside,
        "density_outside": outside,
        "leading_nodes": _leading_nodes(networks, group, identity, needs_network),
    }
    rows: list[MarkerRow] = []
    if columns := informative_columns({k: text[items] for k, text in networks.covariates.items()}):
        for scope, places in enumerate(members_of(scopes[items])):
            of_scope = [column._replace(values=column.values[places]) for column in columns]
            rows += _marker_rows(level, scope, labels[items[places]], of_scope)
    return table, rows
