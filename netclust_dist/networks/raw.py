"""What a file or an object says, before any rule is applied to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from netclust_dist.networks.collection import Array


@dataclass(eq=False)
class Raw:
    where: str
    names: Sequence[str]  # of its networks
    owner: Array  # each node's network, in any order
    nodes: Array  # their names, which differ within a network
    pairs: Array  # rows of two node numbers
    weights: Array | None = None
    mirrored: bool = False  # an undirected edge is expected twice, as in a matrix
    numbered: bool = False  # the nodes have no names but their places
    covariates: dict[str, Array] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def texts(items: Iterable[object]) -> Array:
    return np.array(list(map(str, items)), object)


def one_network(
    where: str, name: str, nodes: Array | int, pairs: Array, weights: Array | None
) -> Raw:
    """A network that lists each undirected edge both ways, on named nodes or so many."""
    names = nodes if isinstance(nodes, np.ndarray) else texts(range(nodes))
    owner, pairs = np.zeros(len(names), np.int32), np.reshape(pairs, (-1, 2)).astype(np.int32)
    return Raw(where, [name], owner, names, pairs, weights, True, names is not nodes)
