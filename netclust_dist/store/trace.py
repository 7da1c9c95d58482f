"""One run's trace: writing segments, and reading back only what a checkpoint vouches for."""

import io
import json
import re
import threading
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, RunError, log
from netclust_dist.networks import Array, Networks
from netclust_dist.store.claims import Lease
from netclust_dist.store.folder import Folder, StoreError
from netclust_dist.store.layout import TILE, TRACE, Manifest
from netclust_dist.store.migrations import migrated

ROOT = "zarr.json"
REMEDY = "`netclust resume` redoes it"
Done = dict[int, int]  # a chain's segments that have a checkpoint, and the draws that each kept
# NumPy reads an array's header with `ast`, which is not thread-safe in early Python 3.11.
_PARSING = threading.Lock()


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
    def create(cls, folder: Folder, manifest: Manifest, networks: Networks) -> "Store":
        from netclust_dist.store.metadata import input_facts

        return cls(folder, replace(manifest, input=input_facts(networks)))._describe(
            networks, with_input=True
        )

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

    def write_segment(
        self,
        lease: Lease,
        chain: int,
        segment: int,
        draws: Mapping[str, Array],
        state: Mapping[str, Array],
    ) -> None:
        plan, files, sums = self.manifest.plan, {}, {}
        rows = plan.rows(segment)
        for name, variable in self.manifest.variables.items() if rows else ():
            values = draws[name].astype(variable.dtype, copy=False)
            files[variable.key(chain, segment - plan.first_kept)] = variable.encode(values)
            sums[f"crc_{name}"] = np.array(zlib.crc32(values.data))
        archive, small = io.BytesIO(), {name: _narrowed(values) for name, values in state.items()}
        np.savez_compressed(archive, allow_pickle=False, **small, **sums)
        # Last, so that a crash in between leaves draws that nothing counts.
        files[_checkpoint_key(chain, segment, rows)] = archive.getvalue()
        lease.commit(self.folder / TRACE, files)

    def drop_checkpoint(self, chain: int, segment: int, rows: int) -> None:
        self.folder.remove([f"{TRACE}/{_checkpoint_key(chain, segment, rows)}"])

    def _archive(self, chain: int, segment: int, rows: int, only: str = "") -> dict[str, Array]:
        content = self._read(key := _checkpoint_key(chain, segment, rows))
        try:
            with _PARSING, np.load(io.BytesIO(content or b""), allow_pickle=False) as archive:
                return {name: archive[name] for name in ([only] if only else archive.files)}
        except (MemoryError, SystemError):  # The interpreter's trouble, not the file's.
            raise
        except Exception:  # Zip archives fail in many ways.
            raise self._damage(key) from None

    def checkpoint(self, chain: int, segment: int, rows: int) -> dict[str, Array]:
        return {
            name: values.astype(np.int64) if values.dtype.kind == "i" else values
            for name, values in self._archive(chain, segment, rows).items()
            if not name.startswith("crc_")
        }

    def draws(self, name: str, chain: int, segment: int, rows: int) -> Array:
        variable = self.manifest.variables[name]
        expected = self._archive(chain, segment, rows, f"crc_{name}")[f"crc_{name}"]
        content = self._read(key := variable.key(chain, segment - self.manifest.plan.first_kept))
        try:
            values = variable.decode(content or b"")[:rows]
        except (RuntimeError, ValueError, MemoryError):
            raise self._damage(key) from None
        if zlib.crc32(values.data) != expected:
            raise self._damage(key)
        return values

    def damage(self, done: list[Done]) -> Iterator[tuple[int, int, DamageError]]:
        """Read everything, and give the chain, the segment and the error of what is not whole."""
        plan = self.manifest.plan
        for chain, segments in enumerate(done):
            for segment in range(last := max(segments, default=-1), -1, -1):
                rows = segments[last] if segment == last else plan.rows(segment)
                try:
                    self.checkpoint(chain, segment, rows)
                    for name in self.manifest.variables if rows else ():
                        self.draws(name, chain, segment, rows)
                except DamageError as error:
                    yield chain, segment, error

    def drop_damage(self) -> list[Done]:
        """Forget the segments that are not whole. Returns each chain's that need not run again."""
        done = self.done()
        for chain, segment, error in list(self.damage(done)):
            log.warning(str(error).replace(REMEDY, "it is being redone"))
            if segment in done[chain]:
                self.drop_checkpoint(chain, segment, done[chain].pop(segment))
        return done

    def write_tile(self, name: str, row: int, column: int, values: Array) -> None:
        """A tile of a similarity matrix, and its mirror image."""
        matrix, at = self.manifest.matrix(name), (row // TILE, column // TILE)
        tiles = {matrix.key(*at): values, matrix.key(*at[::-1]): values.T}
        (self.folder / TRACE).write({key: matrix.encode(tile) for key, tile in tiles.items()})

    def tree(self) -> Any:
        """The trace for xarray. Draws are checked as they are read, and uncounted ones hidden."""
        from netclust_dist.store.metadata import open_tree

        done, variables = self.done(), self.manifest.variables

        def read(key: str) -> bytes | None:
            found = re.match(r"(\w+)/(\w+)/c/(\d+)/(\d+)", key)
            if found and found[1] == "similarity" and self._read(key) is None:
                raise self._damage(key)
            if not found or found[1] == "similarity" or found[2] not in variables:
                return self._read(key)
            chain, segment = int(found[3]), int(found[4]) + self.manifest.plan.first_kept
            if segment > max(done[chain], default=0):
                return None
            rows = done[chain].get(segment, self.manifest.plan.length)
            return variables[found[2]].encode(self.draws(found[2], chain, segment, rows))

        return open_tree(read)


def _checkpoint_key(chain: int, segment: int, rows: int) -> str:
    return f"checkpoints/{chain}/{segment}-{rows}.npz"


def _narrowed(values: Array) -> Array:
    if values.dtype.kind != "i":
        return values
    return values.astype(np.min_scalar_type(-int(np.abs(values).max(initial=0)) - 1))
