"""Networks on the same nodes, as a row of bits each."""

import numpy as np

from kernels.jit import Array
from netclust_dist.errors import InputError, listed
from netclust_dist.networks.collection import Networks, count_pairs

MOST_BITS = 2**33  # networks × pairs
LEAST_OVERLAP = 0.1


class Roster:
    """All the node names of a collection, in order of first appearance, and their pairs."""

    def __init__(self, networks: Networks) -> None:
        self.names = np.array(list(dict.fromkeys(networks.nodes)), object)
        self.directed = networks.directed
        self.pairs = int(count_pairs(len(self.names), self.directed))
        self._number = {name: i for i, name in enumerate(self.names)}

    def numbers(self, networks: Networks) -> Array:
        """Each node's place in the roster."""
        if unknown := [name for name in dict.fromkeys(networks.nodes) if name not in self._number]:
            raise InputError(f"The run has no node named {listed(unknown)}. Remove or rename them.")
        return np.array([self._number[name] for name in networks.nodes])

    def index(self, ends: Array) -> Array:
        """The places of pairs, given as rows of two roster numbers."""
        n, (i, j) = len(self.names), ends.T
        if self.directed:
            return i * (n - 1) + j - (j > i)
        i, j = np.minimum(i, j), np.maximum(i, j)
        return i * (2 * n - i - 1) // 2 + j - i - 1

    def ends(self) -> tuple[Array, Array]:
        """Both roster numbers of every pair."""
        apart = ~np.eye(len(self.names), dtype=bool)
        source, target = np.nonzero(apart if self.directed else np.triu(apart))
        return source, target

    def row(self, ends: Array) -> Array:
        present = np.zeros(self.pairs, bool)
        present[self.index(ends)] = True
        return pack(present)

    def rows(self, networks: Networks) -> Array:
        number, cuts = self.numbers(networks), networks.edge_starts[1:-1]
        return np.array([self.row(number[edges]) for edges in np.split(networks.edges, cuts)])


def pack(present: Array) -> Array:
    words = np.zeros(8 * (len(present) // 64 + 1), np.uint8)
    words[: (len(present) + 7) // 8] = np.packbits(present, bitorder="little")
    return words.view(np.uint64)


def unpack(row: Array, pairs: int) -> Array:
    return np.unpackbits(row.view(np.uint8), count=pairs, bitorder="little")


def count_votes(rows: Array, pairs: int) -> Array:
    """For each pair, how many of the rows have it."""
    votes = np.zeros(pairs, np.int64)
    for row in rows:
        votes += unpack(row, pairs)
    return votes


def check_shared(networks: Networks) -> list[str]:
    roster = Roster(networks)
    n, holders = len(roster.names), np.bincount(roster.numbers(networks))
    if len(networks) > 1:
        # The chance that a node of one network is in another.
        overlap = (holders * (holders - 1)).sum() / (len(networks.nodes) * (len(networks) - 1))
        if overlap < LEAST_OVERLAP:
            raise InputError(
                f"cer matches nodes by name, and these networks share almost none ({overlap:.0%}). "
                "For networks on different nodes use nsbm."
            )
    if n < 2 or (len(networks) + 64) * roster.pairs > MOST_BITS:
        raise InputError(
            f"cer cannot hold {len(networks):,} networks on {n:,} nodes: it needs 2 nodes or more, "
            f"and at most {MOST_BITS:,} pairs in all. Use nsbm."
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
