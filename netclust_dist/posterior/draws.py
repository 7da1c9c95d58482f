"""Draws of one partition, wherever they are kept. They are small to send to a worker."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

import numpy as np

from netclust_dist.models.base import Model
from netclust_dist.networks import Array, Networks
from netclust_dist.store.chains import StoredChains, spread

BATCH = 2**22  # labels
SAMPLED = 2**26  # labels that are read to take a sample, unless it needs more


class Gather(Protocol):
    """Runs calls side by side. `given` runs once, and each call gets its result."""

    def __call__(
        self, calls: Iterable[Callable[..., Any]], given: Callable[[], Any] | None = None
    ) -> list[Any]: ...


class Draws(Protocol):
    """Two items are together in a draw if their labels, which are not negative, are equal."""

    @property
    def replicates(self) -> list[list[int]]:
        """Sets of chains that each see the whole input, and are independent of one another.

        That is one chain each, or with consensus clustering one chain of every part.
        """

    def only(self, chains: Sequence[int]) -> Self: ...

    def shares(self, most: int) -> list[Self]: ...

    def batches(self) -> Iterator[Array]: ...

    def sample(self, most: int) -> Array: ...


@dataclass(frozen=True)
class HeldDraws:
    """In memory, as draw × item. The chains follow one another, each with as many draws."""

    labels: Array
    chains: int = 1

    @property
    def replicates(self) -> list[list[int]]:
        return [[chain] for chain in range(self.chains)]

    def only(self, chains: Sequence[int]) -> Self:
        by_chain = np.split(self.labels, self.chains)
        labels = np.concatenate([by_chain[chain] for chain in chains])
        return replace(self, labels=labels, chains=len(chains))

    def shares(self, most: int) -> list[Self]:
        return [self]

    def batches(self) -> Iterator[Array]:
        step = max(1, BATCH // self.labels.shape[1])
        for start in range(0, len(self.labels), step):
            yield np.array(self.labels[start : start + step], np.int32)

    def sample(self, most: int) -> Array:
        return self.labels[spread(len(self.labels), most)].astype(np.int32, copy=False)


@dataclass(frozen=True)
class StoredDraws:
    """Given networks' `sizes`, nodes are together only within a cluster or network: `scope`."""

    stored: StoredChains
    variable: str
    scope: str | None = None
    sizes: Array | None = None

    @property
    def replicates(self) -> list[list[int]]:
        found: dict[int, list[int]] = {}
        for chain in self.stored.started:
            found.setdefault(chain // self.stored.store.manifest.parts, []).append(chain)
        return list(found.values())

    def only(self, chains: Sequence[int]) -> Self:
        return replace(self, stored=self.stored.only(chains))

    def shares(self, most: int) -> list[Self]:
        return [replace(self, stored=share) for share in self.stored.shares(most)]

    def _joined(self, labels: Array, cluster: Array | None) -> Array:
        joined = np.require(labels, np.int32, ["C", "W"])
        if self.sizes is not None and self.scope != "all":
            homes = np.arange(len(self.sizes)) if cluster is None else cluster
            offsets = homes.astype(np.int32) * (joined.max() + 1)
            for draw, by_network in zip(
                joined, np.broadcast_to(offsets, (len(joined), len(self.sizes))), strict=True
            ):
                draw += by_network.repeat(self.sizes)
        return joined

    def batches(self) -> Iterator[Array]:
        clusters = self.stored.batches("cluster") if self.scope == "cluster" else iter(())
        for labels in self.stored.batches(self.variable):
            yield self._joined(labels, next(clusters, None))

    def sample(self, most: int) -> Array:
        items = self.stored.store.manifest.items[self.variable]
        stored = self.stored.thinned(max(SAMPLED // items, 2 * most))
        cluster = stored.sample("cluster", most) if self.scope == "cluster" else None
        return self._joined(stored.sample(self.variable, most), cluster)


def draws_of(
    chains: StoredChains, variable: str, model: Model[Any], networks: Networks
) -> StoredDraws:
    nodes = (model.scope, networks.sizes) if variable == "community" else ()
    return StoredDraws(chains, variable, *nodes)


def in_groups(items: Sequence[int], most: int) -> list[Sequence[int]]:
    return [items[i::most] for i in range(min(most, len(items)))]
