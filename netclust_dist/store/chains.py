"""A run's draws as they stood at one moment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, islice
from math import ceil
from typing import Any

import numpy as np

from netclust_dist.errors import as_written, log
from netclust_dist.networks import Array
from netclust_dist.store.checkpoints import Place, Seal
from netclust_dist.store.folder import AT_ONCE
from netclust_dist.store.layout import TRACE
from netclust_dist.store.trace import REMEDY, DamageError, Done, Store

MOST_BYTES = 2**26  # of the chunks that are read together
# So many take at most 270 MB, and on two CPUs less time to summarise here than through Dask.
FEW_LABELS = 2**26


@dataclass(frozen=True)
class StoredChains:
    """It reads each checkpoint once, and reads side by side to hide an object store's latency."""

    store: Store
    places: list[Place]  # of the draws, chain by chain
    done: dict[int, Done]  # by chain
    _seals: dict[Place, Seal | DamageError] = field(default_factory=dict)
    _held: dict[tuple[str, Place], Array] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store) -> "StoredChains":
        done = dict(enumerate(store.done()))
        places = [place for place in _places(store, done) if place.rows]
        return cls(store, places, done)

    @cached_property
    def are_few(self) -> bool:
        """Whether the whole run's labels are few enough to keep in memory, once they are read."""
        draws = sum(sum(segments.values()) for segments in self.done.values())
        return 0 < draws * max(self.store.manifest.items.values()) <= FEW_LABELS

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker gets only the checksums, of only these draws."""
        known = {place: self._seals.get(place) for place in self.places}
        slim = {p: Seal(seal.crcs, {}, None) for p, seal in known.items() if isinstance(seal, Seal)}
        return StoredChains, (self.store, self.places, {}, slim)

    def only(self, chains: Sequence[int]) -> "StoredChains":
        wanted = set(chains)
        return replace(self, places=[place for place in self.places if place.chain in wanted])

    def thinned(self, draws: int) -> "StoredChains":
        """About so many draws, or all, in whole segments that are spread over each chain."""
        share = min(draws / sum(place.rows for place in self.places), 1.0)
        chains = (list(places) for _, places in groupby(self.places, lambda place: place.chain))
        kept = [
            places[i] for places in chains for i in spread(len(places), ceil(share * len(places)))
        ]
        return replace(self, places=kept)

    def shares(self, most: int) -> list["StoredChains"]:
        """All the draws, in runs of whole segments."""
        cuts = np.array_split(np.arange(len(self.places)), min(most, len(self.places)))
        return [replace(self, places=self.places[cut[0] : cut[-1] + 1]) for cut in cuts]

    @property
    def counts(self) -> dict[int, int]:
        """How many draws each chain has."""
        counts = dict.fromkeys(range(self.store.manifest.plan.chains), 0)
        for place in self.places:
            counts[place.chain] += place.rows
        return counts

    @property
    def started(self) -> list[int]:
        """The chains that have draws."""
        return list(dict.fromkeys(place.chain for place in self.places))

    def read_seals(self, places: Iterable[Place]) -> None:
        def read(place: Place) -> Seal | DamageError:
            try:
                return self.store.seal(place)
            except DamageError as error:
                return error

        new = [place for place in places if place not in self._seals]
        self._seals.update(zip(new, self.store.folder.side_by_side(read, new), strict=True))

    def _seal(self, place: Place) -> Seal:
        if isinstance(seal := self._seals[place], DamageError):
            raise seal
        return seal

    def _read(self, variable: str, places: list[Place]) -> Iterator[Array]:
        self.read_seals(places)
        store = self.store
        left = iter(places)
        columns = store.manifest.statistics.get(variable)
        shape = store.manifest.variables[variable]

        def read(place: Place) -> Array:
            seal = self._seal(place)
            if columns is not None and seal.statistics is not None:
                return seal.statistics[:, columns].astype(shape.dtype)
            if (values := self._held.get((variable, place))) is None:
                values = store.draws(variable, place, seal)
                if self.are_few:
                    self._held[variable, place] = values.copy()  # without the chunk's padding
                    self._held[variable, place].flags.writeable = False
            return values

        together = int(np.clip(MOST_BYTES // shape.chunk_bytes, 1, AT_ONCE))
        while batch := list(islice(left, together)):
            at_hand = columns is not None and all(self._seal(p).tags for p in batch)
            yield from map(read, batch) if at_hand else store.folder.side_by_side(read, batch)

    def batches(self, variable: str) -> Iterator[Array]:
        return self._read(variable, self.places)

    def sample(self, variable: str, most: int) -> Array:
        """Draws spread evenly over all chains."""
        wanted = spread(sum(place.rows for place in self.places), most)
        start = 0
        rows: dict[Place, Array] = {}
        for place in self.places:
            within = wanted[slice(*np.searchsorted(wanted, [start, start + place.rows]))] - start
            rows |= {place: within} if len(within) else {}
            start += place.rows
        batches = zip(self._read(variable, list(rows)), rows.values(), strict=True)
        return np.concatenate([batch[kept] for batch, kept in batches])

    def series(self, variable: str) -> dict[int, Array]:
        """By chain, of those that have draws."""
        found: dict[int, list[Array]] = {}
        for place, batch in zip(self.places, self.batches(variable), strict=True):
            found.setdefault(place.chain, []).append(batch)
        return {chain: np.concatenate(batches) for chain, batches in found.items()}

    def checkpoints(self) -> Iterator[dict[str, Array]]:
        for chain, done in self.done.items():
            if done:
                yield self.store.checkpoint(Place(chain, max(done), done[max(done)]))

    def damage(self) -> dict[Place, DamageError]:
        """What is not whole. A chunk is read unless the store's listing has its very checksum."""
        store = self.store
        places = list(_places(self.store, self.done))
        self.read_seals(places)
        variables = store.manifest.variables
        trace = store.folder / TRACE
        listed = trace.checksums([f"{variable.path}/c" for variable in variables.values()])

        def unproven(place: Place) -> list[str]:
            tags = seal.tags if isinstance(seal := self._seals[place], Seal) else {}
            names = variables if place.rows else ()
            return [n for n in names if listed.get(store.chunk_key(n, place), "") != tags.get(n)]

        def check(place: Place) -> DamageError | None:
            try:
                seal = self._seal(place)
                for name in unproven(place):
                    store.draws(name, place, seal)
            except DamageError as error:
                return error
            return None

        errors = zip(places, store.folder.side_by_side(check, places), strict=True)
        return {place: error for place, error in errors if error}


def _places(store: Store, done: dict[int, Done]) -> Iterator[Place]:
    """Up to each chain's last checkpoint. A segment before it that has none fails when read."""
    for chain, segments in done.items():
        for segment in range((last := max(segments, default=-1)) + 1):
            rows = segments[last] if segment == last else store.manifest.plan.rows(segment)
            yield Place(chain, segment, rows)


def drop_damage(store: Store) -> list[Done]:
    """Forget the segments that are not whole. Returns each chain's that need not run again."""
    chains = StoredChains.of(store)
    for (chain, segment, _), error in chains.damage().items():
        log.warning(as_written(error).replace(REMEDY, "it is being redone"))
        if segment in chains.done[chain]:
            store.drop_checkpoint(Place(chain, segment, chains.done[chain].pop(segment)))
    return list(chains.done.values())


def spread(total: int, most: int) -> Array:
    n = min(total, most)
    return (2 * np.arange(n) + 1) * total // (2 * n)
