"""Networks on the same nodes: one list of the nodes, and one of their pairs."""

import numpy as np

from kernels.jit import Array
from netclust_dist.errors import InputError, listed
from netclust_dist.networks import Networks, count_pairs

LEAST_OVERLAP = 0.1  # under which names cannot be meant to match
SAME_NODES = 0.5  # and from which they are taken to


class SharedNodes:
    """All the nodes of a collection, in order of first appearance, and sources before targets."""

    def __init__(self, networks: Networks) -> None:
        keys = list(dict.fromkeys(networks.node_keys))
        self.directed = networks.directed
        self.sources = 0  # how many, if there are two kinds of node
        if networks.side is not None:
            keys.sort(key=lambda key: key[1])
            self.sources = sum(side == 0 for _, side in keys)
        self.names = np.array(keys if networks.side is None else [name for name, _ in keys], object)
        n = len(keys)
        self.pairs = int(
            count_pairs(n, self.directed)
            if networks.side is None
            else self.sources * (n - self.sources)
        )
        self._number = {key: i for i, key in enumerate(keys)}

    def numbers(self, networks: Networks) -> Array:
        """Each node's place in the list."""
        keys = networks.node_keys
        if unknown := dict.fromkeys(
            name for name, key in zip(networks.nodes, keys, strict=True) if key not in self._number
        ):
            raise InputError(f"The run has no node named {listed(unknown)}. Remove or rename them.")
        return np.array([self._number[key] for key in keys])

    def index(self, ends: Array) -> Array:
        """The places of pairs, given as rows of two nodes' places."""
        n = len(self.names)
        i, j = ends.T
        if self.directed:
            return i * (n - 1) + j - (j > i)
        i, j = np.minimum(i, j), np.maximum(i, j)
        if self.sources:
            return i * (n - self.sources) + j - self.sources
        return i * (2 * n - i - 1) // 2 + j - i - 1

    def ends(self) -> tuple[Array, Array]:
        """Both nodes' places, of every pair."""
        if self.sources:
            source, target = np.divmod(np.arange(self.pairs), len(self.names) - self.sources)
            return source, target + self.sources
        apart = ~np.eye(len(self.names), dtype=bool)
        source, target = np.nonzero(apart if self.directed else np.triu(apart))
        return source, target

    def edge_places(self, networks: Networks) -> list[Array]:
        """For each network, where its edges are among the pairs."""
        number = self.numbers(networks)
        return [
            self.index(number[edges])
            for edges in np.split(networks.edges, networks.edge_starts[1:-1])
        ]

    def named(self, cluster: Array, pairs: Array) -> dict[str, Array]:
        """The first columns of a table with a row for each of these clusters and pairs."""
        source, target = (self.names[end[pairs]] for end in self.ends())
        return {"cluster": cluster, "source": source, "target": target}


def overlap(networks: Networks) -> float:
    """The chance that a node of one network is in another."""
    if len(networks) == 1:
        return 1.0
    holders = np.bincount(SharedNodes(networks).numbers(networks))
    return float((holders * (holders - 1)).sum() / (len(networks.nodes) * (len(networks) - 1)))


def require_overlap(networks: Networks, model: str) -> None:
    if (share := overlap(networks)) < LEAST_OVERLAP:
        raise InputError(
            f"{model} matches nodes by name, and these networks share almost none ({share:.0%}). "
            "For networks on different nodes use nsbm."
        )


def check_shared(networks: Networks, most_cells: int) -> list[str]:
    """For `cer`."""
    require_overlap(networks, "cer")
    shared = SharedNodes(networks)
    n = len(shared.names)
    holders = np.bincount(shared.numbers(networks))
    if not shared.pairs or (len(networks) + 64) * shared.pairs > most_cells:
        raise InputError(
            f"cer cannot hold {len(networks):,} networks on {n:,} nodes: it needs 2 nodes or more, "
            f"and at most {most_cells:,} pairs in all. Use nsbm."
        )
    if absent := int((holders < len(networks)).sum()):
        return [f"{absent:,} of the {n:,} nodes are absent from some networks, so isolated there."]
    return []


def split_nodes(nodes: Array, coordinates: Array, parts: int) -> list[Array]:
    """Parts of equal size that are each close together, by cutting along the widest axis."""
    if parts == 1:
        return [nodes]
    axis = np.ptp(coordinates[nodes], axis=0).argmax()
    order = nodes[np.argsort(coordinates[nodes, axis], kind="stable")]
    half = parts // 2
    left, right = np.split(order, [len(nodes) * half // parts])
    return split_nodes(left, coordinates, half) + split_nodes(right, coordinates, parts - half)
