"""What is tested at each level: a number by network and feature. None depends on the groups."""

from typing import NamedTuple

import numpy as np

from netclust_dist.contrasts.pairs import Pairs, pairs_among
from netclust_dist.descriptors import density, descriptors, total_weight
from netclust_dist.errors import counted, listed
from netclust_dist.models.shared_nodes import SAME_NODES, SharedNodes, overlap
from netclust_dist.networks import Array, Networks

# If fewer networks than this share have the same nodes, then nodes come and go by nature, as
# people do in a record of contacts, and a node that is absent is no gap in the measurement.
USUAL_NODES = 1 / 3


class Features(NamedTuple):
    names: Array
    values: Array | Pairs  # network × feature; NaN where a network does not have it
    ends: Array | None = None  # by feature: its nodes or communities


class Levels(NamedTuple):
    features: dict[str, Features]  # by level
    has_gaps: bool = False
    notes: tuple[str, ...] = ()

    @property
    def descriptors(self) -> dict[str, Array]:
        names, values, _ = self.features["descriptor"]
        return dict(zip(names, np.asarray(values).T, strict=True))


def share_nodes(networks: Networks) -> bool:
    """Whether most nodes are in most networks, and not merely because each counts its own."""
    if overlap(networks) < SAME_NODES:
        return False
    if networks.has_node_names or len(set(networks.sizes)) == 1:
        return True
    names, places = np.unique(networks.nodes, return_inverse=True)
    holders = np.bincount(places, minlength=len(names))
    # Where each network counts its nodes, every larger network has all of a smaller one's names.
    at_least_as_large = len(networks) - np.searchsorted(np.sort(networks.sizes), networks.sizes)
    return bool((holders[places] < at_least_as_large[networks.owner]).any())


def _joint(networks: Networks) -> str:
    return " -> " if networks.directed else " -- "


def block_ends(networks: Networks, home: Array) -> tuple[Array, Array]:
    """The two communities of each block. `home` is by node of the input, or −1 for none."""
    k = home.max() + 1
    possible = np.ones((k, k), bool)
    if networks.side is not None:
        side = np.bincount(home[home >= 0], networks.side[home >= 0], k) > 0
        possible = side[:, None] != side
    x, y = np.nonzero(possible if networks.directed else np.triu(possible))
    return x, y


def block_pairs(sizes: Array, x: Array, y: Array, *, directed: bool) -> Array:
    """How many pairs each block has. The last axis of `sizes` is the community."""
    return sizes[..., x] * (sizes[..., y] - (x == y)) / np.where((x == y) & (not directed), 2, 1)


def block_means(networks: Networks, home: Array) -> Array:
    """Network × block: its density or mean weight, and NaN where a network has no such pair."""
    k = home.max() + 2  # The nodes without a home get the last number, which is in no block.
    x, y = block_ends(networks, home)
    home = home % k
    ends = home[networks.edges] if networks.directed else np.sort(home[networks.edges])
    places = (networks.owner[networks.edges[:, 0]] * k + ends[:, 0]) * k + ends[:, 1]
    sums = np.bincount(places, networks.weights, len(networks) * k * k).reshape(-1, k * k)
    sizes = np.bincount(networks.owner * k + home, minlength=len(networks) * k).reshape(-1, k)
    pairs = block_pairs(sizes, x, y, directed=networks.directed)
    return sums[:, x * k + y] / np.where(pairs > 0, pairs, np.nan)


def _of_blocks(networks: Networks, pairs: Pairs, shared: SharedNodes, home: Array) -> Features:
    """Each one's density or mean weight. `home` is by shared node."""
    x, y = block_ends(networks, home[shared.numbers(networks)])
    block = np.zeros((home.max() + 1,) * 2, np.int64)
    block[y, x] = np.arange(len(x))
    block[x, y] = np.arange(len(x))
    sums, unmeasured = pairs.sums(block[*home[pairs.ends].T], len(x))
    sizes = block_pairs(np.bincount(home), x, y, directed=networks.directed) - unmeasured
    names = np.array([f"{one}{_joint(networks)}{other}" for one, other in zip(x, y, strict=True)])
    return Features(names, sums / np.maximum(sizes, 1), np.column_stack([x, y]))


def _of_nodes(pairs: Pairs, shared: SharedNodes) -> Features:
    """Each one's degree, or the sum of its weights."""
    names = shared.names
    nodes = np.arange(len(names))
    if len(set(names)) < len(names):
        names = names + np.where(nodes < shared.sources, " (source)", " (target)").astype(object)
    return Features(names, pairs.sums(pairs.ends, len(names))[0], nodes[:, None])


def _of_pairs(networks: Networks, pairs: Pairs, shared: SharedNodes) -> Features:
    """Those that are an edge in any network."""
    pairs = pairs[pairs.is_ever_an_edge] if pairs.has_marks else pairs
    source, target = shared.names[pairs.ends].T
    return Features(source + _joint(networks) + target, pairs, pairs.ends)


def _totals(networks: Networks, with_gaps: Pairs | None, possible: int) -> dict[str, Array]:
    """The density, and the total weight if there are weights. `possible` counts all pairs."""
    if with_gaps is None:
        found = {"density": density(networks), "total_weight": total_weight(networks)}
    else:
        as_one = np.zeros(len(with_gaps), np.int64)
        edges, unmeasured = with_gaps.without_weights().sums(as_one, 1)
        found = {
            "density": edges[:, 0] / (possible - unmeasured),
            "total_weight": with_gaps.sums(as_one, 1)[0][:, 0],
        }
    return found if networks.weights is not None else {"density": found["density"]}


def _of_whole_networks(
    networks: Networks, cluster: Array | None, totals: dict[str, Array], is_comparable: Array
) -> dict[str, Features]:
    """Gaps change a network's shape and its cluster, so only some networks may be comparable."""
    shapes = {
        name: np.where(is_comparable, values, np.nan)
        for name, values in descriptors(networks).items()
    }
    found = totals | shapes
    levels = {"descriptor": Features(np.array([*found]), np.column_stack([*found.values()]))}
    if cluster is not None:
        numbers = np.arange(cluster.max() + 1)
        is_member = np.where(is_comparable[:, None], cluster[:, None] == numbers, np.nan)
        levels["cluster"] = Features(numbers.astype(str), is_member)
    return levels


def _gap_notes(networks: Networks, pairs: Pairs, is_comparable: Array | None) -> tuple[str, ...]:
    has_gaps = pairs.has_node.sum(axis=1) < pairs.has_node.shape[1]
    has_gaps[pairs.values.indices[np.isnan(pairs.values.data)]] = True
    notes = [
        f"Nodes or pairs are missing in {counted(int(has_gaps.sum()), 'network')}: "
        f"{listed(networks.names[has_gaps])}. Each feature was tested on the networks that have it."
    ]
    if not pairs.has_node.all():
        notes.append("If a missing node only has no edges, declare it to `fit`, with --nodes.")
    if is_comparable is None:
        notes.append(
            "Few networks have the same nodes, so each one's descriptors are of its own nodes, "
            "and may differ for that reason."
        )
    elif not is_comparable.all():
        notes.append(
            "Clusters, and descriptors other than the density and the total weight, were tested on "
            f"the {counted(int(is_comparable.sum()), 'network')} with the commonest set of pairs."
        )
    return tuple(notes)


def levels_of(
    networks: Networks, cluster: Array | None, home: Array | None, *, same_nodes: bool
) -> Levels:
    """`home` is by shared node."""
    everyone = np.ones(len(networks), bool)
    if not same_nodes or not len(networks.edges):
        return Levels(_of_whole_networks(networks, cluster, _totals(networks, None, 0), everyone))
    shared = SharedNodes(networks)
    pairs = pairs_among(networks, shared)
    is_usual = pairs.has_usual_gaps() if pairs.has_gaps else everyone
    are_gaps = pairs.has_gaps and (pairs.has_marks or is_usual.mean() >= USUAL_NODES)
    totals = _totals(networks, pairs if are_gaps else None, shared.pairs)
    levels = _of_whole_networks(networks, cluster, totals, is_usual if are_gaps else everyone)
    if home is not None:
        levels["block"] = _of_blocks(networks, pairs, shared, home)
    levels["node"] = _of_nodes(pairs, shared)
    levels["pair"] = _of_pairs(networks, pairs, shared)
    if not pairs.has_gaps:
        return Levels(levels)
    return Levels(levels, True, _gap_notes(networks, pairs, is_usual if are_gaps else None))
