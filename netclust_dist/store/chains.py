"""A run's draws as they stood at one moment."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from netclust_dist.networks import Array
from netclust_dist.store.trace import Done, Store

Place = tuple[int, int, int]  # chain, segment, and its number of draws
AT_ONCE, MOST_BYTES = 6, 2**26  # of the chunks that are read together


@dataclass(frozen=True)
class StoredChains:
    store: Store
    done: dict[int, Done]  # by chain

    @classmethod
    def of(cls, store: Store) -> "StoredChains":
        return cls(store, dict(enumerate(store.done())))

    def only(self, chains: Sequence[int]) -> "StoredChains":
        return replace(self, done={chain: self.done[chain] for chain in chains})

    def _segments(self) -> Iterator[Place]:
        """One without a checkpoint, before one with, fails when read."""
        plan = self.store.manifest.plan
        for chain, done in self.done.items():
            for segment in range(plan.first_kept, (last := max(done, default=0)) + 1):
                yield chain, segment, done[last] if segment == last else plan.length

    @property
    def counts(self) -> dict[int, int]:
        """How many draws each chain has."""
        counts = dict.fromkeys(self.done, 0)
        for chain, _, rows in self._segments():
            counts[chain] += rows
        return counts

    @property
    def started(self) -> list[int]:
        """The chains that have draws."""
        return [chain for chain, count in self.counts.items() if count]

    def _read(self, variable: str, places: Iterator[Place]) -> Iterator[Array]:
        """A few at once, which hides an object store's latency."""
        size = self.store.manifest.variables[variable].chunk_bytes
        if (at_once := min(MOST_BYTES // size, AT_ONCE)) < 2:
            yield from (self.store.draws(variable, *place) for place in places)
            return
        with ThreadPoolExecutor(at_once) as threads:
            while batch := list(islice(places, at_once)):
                yield from threads.map(lambda place: self.store.draws(variable, *place), batch)

    def blocks(self, variable: str) -> Iterator[Array]:
        return self._read(variable, self._segments())

    def sample(self, variable: str, most: int) -> Array:
        """Draws spread evenly over all chains."""
        wanted, start = spread(sum(self.counts.values()), most), 0
        rows: dict[Place, Array] = {}
        for place in self._segments():
            own = wanted[slice(*np.searchsorted(wanted, [start, start + place[2]]))] - start
            rows |= {place: own} if len(own) else {}
            start += place[2]
        blocks = zip(self._read(variable, iter(rows)), rows.values(), strict=True)
        return np.concatenate([block[own] for block, own in blocks])

    def series(self, variable: str) -> dict[int, Array]:
        """By chain, of those that have draws."""
        return {c: np.concatenate(list(self.only([c]).blocks(variable))) for c in self.started}

    def checkpoints(self) -> Iterator[dict[str, Array]]:
        for chain, done in self.done.items():
            if done:
                yield self.store.checkpoint(chain, max(done), done[max(done)])


def spread(total: int, most: int) -> Array:
    n = min(total, most)
    return (2 * np.arange(n) + 1) * total // (2 * n)
