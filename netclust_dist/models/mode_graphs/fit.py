"""The predictions of `cer` from one draw."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.prediction import Drawn
from netclust_dist.models.shared_nodes import SharedNodes


class Clusters(Protocol):
    """What the three kinds of data have."""

    @property
    def shared(self) -> SharedNodes: ...

    def next_member(self, members: Array) -> tuple[Array, Array | None]:
        """By pair: the probability of an edge, and what it is expected to weigh."""

    def simulator(self, members: Array) -> Callable[[Generator], Array]: ...


class Pairs(NamedTuple):
    """Between the input's node numbers, and the places of pairs."""

    numbers: Array  # by node of the input: its place among the shared ones
    ends: Array  # by pair: the first nodes of the input with those two names


class ModeFit:
    """A `Fit`."""

    def __init__(self, data: Clusters, pairs: Pairs, cluster: Array) -> None:
        self._data = data
        self._pairs = pairs
        self._cluster = cluster
        self._known: dict[int, tuple[Array, Array | None]] = {}

    def _members(self, network: int) -> Array:
        return np.flatnonzero(self._cluster == self._cluster[network])

    def _next(self, network: int) -> tuple[Array, Array | None]:
        if (cluster := int(self._cluster[network])) not in self._known:
            self._known[cluster] = self._data.next_member(self._members(network))
        return self._known[cluster]

    def _places(self, pairs: Array) -> Array:
        return self._data.shared.index(self._pairs.numbers[pairs])

    def probability(self, network: int, pairs: Array) -> Array:
        return self._next(network)[0][self._places(pairs)]

    def weight(self, network: int, pairs: Array) -> Array | None:
        weights = self._next(network)[1]
        return None if weights is None else weights[self._places(pairs)]

    def draw_network(self, network: int, rng: Generator) -> Drawn:
        values = self._data.simulator(self._members(network))(rng)
        if values.dtype == bool:
            return Drawn(self._pairs.ends[values])
        return Drawn(self._pairs.ends[values != 0], values[values != 0])

    def likeliest_pairs(self, network: int, count: int) -> Array:
        return self._pairs.ends[np.argsort(-self._next(network)[0], kind="stable")[:count]]
