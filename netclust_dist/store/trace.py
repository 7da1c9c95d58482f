"""One run's trace: writing segments, and reading back only what a checkpoint vouches for."""

import json
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from netclust_dist.errors import InputError, RunError, as_written
from netclust_dist.networks import Array, Networks
from netclust_dist.store.checkpoints import Place, Seal, pack, run_key_of, unpack_seal, unpack_state
from netclust_dist.store.claims import Lease
from netclust_dist.store.folder import Folder, StoreError
from netclust_dist.store.layout import TILE, TRACE, Manifest
from netclust_dist.store.migrations import migrated

ROOT = "zarr.json"
SEARCHES = "searches"
START = "start"  # what was taken over from the run that this one started from
REMEDY = "`netclust resume` redoes it"
Done = dict[int, int]  # a chain's segments that have a checkpoint, and the draws that each kept
Unpacked = TypeVar("Unpacked")


class DamageError(RunError):
    pass


@dataclass(frozen=True)
class Store:
    folder: Folder  # the run's
    manifest: Manifest

    @classmethod
    def open(cls, folder: Folder) -> "Store":
        if (content := folder.read(f"{TRACE}/{ROOT}")) is None:
            raise InputError(
                f"{folder} is not a run: it has no {TRACE}/{ROOT}. Start one with fit."
            )
        try:
            return cls(folder, Manifest.of(migrated(json.loads(content)["attributes"], folder)))
        except (json.JSONDecodeError, UnicodeError, KeyError, TypeError):
            raise InputError(
                f"{folder}/{TRACE}/{ROOT} is damaged, or not netclust's. Restore it from a copy."
            ) from None

    @classmethod
    def create(
        cls,
        folder: Folder,
        manifest: Manifest,
        networks: Networks,
        start: Mapping[str, Mapping[str, Array]] | None = None,
    ) -> "Store":
        from netclust_dist.store.metadata import input_facts

        manifest = replace(manifest, input=input_facts(networks)).with_run_key()
        for part, arrays in (start or {}).items():
            content = pack(arrays, {}, {}, [], manifest.run_key)
            folder.write({f"{TRACE}/{START}/{part}.npz": content})
        return cls(folder, manifest)._describe(networks, with_input=True)

    def amend(self, networks: Networks, **changes: Any) -> "Store":
        """Change the manifest, and the arrays' shapes with it."""
        amended = Store(self.folder, replace(self.manifest, **changes))
        return self if amended == self else amended._describe(networks, with_input=False)

    def _describe(self, networks: Networks, with_input: bool) -> "Store":
        from netclust_dist.store.metadata import build

        files = build(self.manifest, networks, with_input)
        root = files.pop(ROOT)
        (self.folder / TRACE).write(files)
        # Last, since it repeats all metadata, and readers look at nothing else.
        (self.folder / TRACE).write({ROOT: root})
        return self

    def _read(self, key: str) -> bytes | None:
        return self.folder.read(f"{TRACE}/{key}")

    def _damage(self, key: str) -> DamageError:
        if self._read(ROOT) is None:
            return DamageError(f"A worker cannot see {self.folder}. Put the run where all can.")
        state = "missing" if self._read(key) is None else "damaged"
        return DamageError(f"{self.folder}/{TRACE}/{key} is {state}; {REMEDY}.")

    def networks(self) -> Networks:
        from netclust_dist.store.metadata import INPUT, input_facts, read_input

        try:
            networks = read_input(self._read, self.manifest.input)
        except (StoreError, MemoryError):
            raise
        except Exception:  # Zarr's codecs fail in many ways.
            networks = None
        if networks is None or input_facts(networks) != self.manifest.input:
            raise DamageError(
                f"The input in {self.folder}/{TRACE}/{INPUT} is damaged. Restore it from a copy, "
                f"or fit again with --seed {self.manifest.plan.seed}."
            )
        return networks

    def done(self) -> list[Done]:
        """By chain."""
        chains: list[Done] = [{} for _ in range(self.manifest.plan.chains)]
        for name in self.folder.list(f"{TRACE}/checkpoints"):
            if found := re.fullmatch(r"(\d+)/(\d+)-(\d+)\.npz", name):
                chain, segment, rows = map(int, found.groups())
                if chain < len(chains) and rows <= self.manifest.plan.rows(segment):
                    chains[chain][segment] = max(rows, chains[chain].get(segment, 0))
        return chains

    def chunk_key(self, name: str, place: Place) -> str:
        return self.manifest.variables[name].key(
            place.chain, place.segment - self.manifest.plan.first_kept
        )

    def write_segment(
        self, lease: Lease, place: Place, draws: Mapping[str, Array], state: Mapping[str, Array]
    ) -> bytes:
        """Returns the checkpoint's file."""
        variables = self.manifest.variables if place.rows else {}
        values = {
            name: draws[name].astype(variable.dtype, copy=False)
            for name, variable in variables.items()
        }
        chunks = {name: variables[name].encode(array) for name, array in values.items()}
        checkpoint = pack(
            state, values, chunks, list(self.manifest.statistics), self.manifest.run_key
        )
        files = {self.chunk_key(name, place): chunk for name, chunk in chunks.items()}
        # Last, so that a crash in between leaves draws that nothing counts.
        lease.commit(self.folder / TRACE, files | {place.key: checkpoint})
        return checkpoint

    def write_generation(self, lease: Lease, chain: int, state: Mapping[str, Array]) -> None:
        """In place of the chain's last one."""
        content = pack(state, {}, {}, [], self.manifest.run_key)
        lease.commit(self.folder / TRACE, {f"{SEARCHES}/{chain}/population.npz": content})

    def generation(self, chain: int) -> dict[str, Array] | None:
        """None if it has none that is whole. The search then starts again, to the same end."""
        try:
            return self._unpacked(f"{SEARCHES}/{chain}/population.npz", unpack_state)
        except DamageError:
            return None

    def start(self, part: str) -> dict[str, Array]:
        """One part of what `create` was given as the start."""
        key = f"{START}/{part}.npz"
        try:
            return self._unpacked(key, unpack_state)
        except DamageError as error:
            fix = "restore it from a copy, or fit again with --start"
            raise DamageError(as_written(error).replace(REMEDY, fix)) from None

    def drop_checkpoint(self, place: Place) -> None:
        self.folder.remove([f"{TRACE}/{place.key}"])

    def drop_extra_chains(self) -> None:
        """Those that were run ahead, for a round that never came."""
        started = self.folder.list(f"{TRACE}/checkpoints", deep=False)
        homes = [
            *(f"{variable.path}/c" for variable in self.manifest.variables.values()),
            SEARCHES,
            "checkpoints",
        ]
        self.folder.side_by_side(
            lambda chain: self.folder.remove(f"{TRACE}/{home}/{chain}" for home in homes),
            [c for c in started if c.isdecimal() and int(c) >= self.manifest.plan.chains],
        )

    def _unpacked(self, key: str, unpack: Callable[[bytes], Unpacked]) -> Unpacked:
        content = self._read(key) or b""
        try:
            if run_key_of(content) == self.manifest.run_key:
                return unpack(content)
        except (MemoryError, SystemError):  # The interpreter's trouble, not the file's.
            raise
        except Exception:  # Zip archives fail in many ways.
            raise self._damage(key) from None
        raise DamageError(f"{self.folder}/{TRACE}/{key} is left from another run; {REMEDY}.")

    def checkpoint(self, place: Place) -> dict[str, Array]:
        return self._unpacked(place.key, unpack_state)

    def seal(self, place: Place) -> Seal:
        return self._unpacked(place.key, unpack_seal)

    def draws(self, name: str, place: Place, seal: Seal | None = None) -> Array:
        expected = (seal or self.seal(place)).crcs.get(name)
        content = self._read(key := self.chunk_key(name, place))
        try:
            values = self.manifest.variables[name].decode(content or b"")[: place.rows]
        except (RuntimeError, ValueError, MemoryError):
            raise self._damage(key) from None
        if zlib.crc32(values.data) != expected:
            raise self._damage(key)
        return values

    def write_tile(self, name: str, row: int, column: int, values: Array) -> None:
        """A tile of a similarity matrix, and its mirror image."""
        matrix = self.manifest.matrix(name)
        at = (row // TILE, column // TILE)
        tiles = {matrix.key(*at): values, matrix.key(*at[::-1]): values.T}
        (self.folder / TRACE).write({key: matrix.encode(tile) for key, tile in tiles.items()})

    def tree(self) -> Any:
        """The trace for xarray. Draws are checked as they are read, and uncounted ones hidden."""
        from netclust_dist.store.metadata import open_tree

        return open_tree(partial(self._read_checked, self.done()))

    def _read_checked(self, done: list[Done], key: str) -> bytes | None:
        variables = self.manifest.variables
        found = re.match(r"(\w+)/(\w+)/c/(\d+)/(\d+)", key)
        if found and found[1] == "similarity" and self._read(key) is None:
            raise self._damage(key)
        if not found or found[1] == "similarity" or found[2] not in variables:
            return self._read(key)
        chain = int(found[3])
        segment = int(found[4]) + self.manifest.plan.first_kept
        if segment > max(done[chain], default=0):
            return None
        rows = done[chain].get(segment, self.manifest.plan.length)
        return variables[found[2]].encode(self.draws(found[2], Place(chain, segment, rows)))
