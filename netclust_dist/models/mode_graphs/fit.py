"""The predictions of `cer` from one draw."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.prediction import Drawn, Pairs
from netclust_dist.models.shared_nodes import SharedNodes


class Clusters(Protocol):
    """What the three kinds of data have."""

    @property
    def shared(self) -> SharedNodes: ...

    def next_member(self, members: Array) -> tuple[Array, Array | None]:
        """By pair: the probability of an edge, and what it is expected to weigh."""

    def simulator(self, members: Array) -> Callable[[Generator], Array]: ...


class PairIndex(NamedTuple):
    """Translates between the input's node numbers and the places of pairs."""

    numbers: Array  # by node of the input: its place among the shared ones
    ends: Array  # by pair: the first nodes of the input with those two names


class ModeFit:
    """A `Fit`."""

    def __init__(self, data: Clusters, index: PairIndex, cluster: Array) -> None:
        self._data = data
        self._index = index
        self._cluster = cluster
        self._known: dict[int, tuple[Array, Array | None]] = {}
        self._simulators: dict[int, Callable[[Generator], Array]] = {}

    def _next_member(self, cluster: int) -> tuple[Array, Array | None]:
        if cluster not in self._known:
            self._known[cluster] = self._data.next_member(np.flatnonzero(self._cluster == cluster))
        return self._known[cluster]

    def _look_up(self, pairs: Pairs, by_pair: Callable[[int], Array | None]) -> Array | None:
        """Each pair's value in its network's cluster. `by_pair` gives one cluster's values."""
        clusters = self._cluster[pairs.network]
        places = self._data.shared.index(self._index.numbers[pairs.ends])
        found = np.zeros(len(places))
        for cluster in np.flatnonzero(np.bincount(clusters)).tolist():
            if (values := by_pair(cluster)) is None:
                return None
            is_member = clusters == cluster
            found[is_member] = values[places[is_member]]
        return found

    def probability(self, pairs: Pairs) -> Array:
        found = self._look_up(pairs, lambda cluster: self._next_member(cluster)[0])
        assert found is not None
        return found

    def weight(self, pairs: Pairs) -> Array | None:
        return self._look_up(pairs, lambda cluster: self._next_member(cluster)[1])

    def draw_network(self, network: int, rng: Generator) -> Drawn:
        cluster = int(self._cluster[network])
        if cluster not in self._simulators:
            members = np.flatnonzero(self._cluster == cluster)
            self._simulators[cluster] = self._data.simulator(members)
        values = self._simulators[cluster](rng)
        if values.dtype == bool:
            return Drawn(self._index.ends[values])
        return Drawn(self._index.ends[values != 0], values[values != 0])

    def likeliest_pairs(self, network: int, count: int) -> Array:
        probabilities = self._next_member(int(self._cluster[network]))[0]
        return self._index.ends[np.argsort(-probabilities, kind="stable")[:count]]
