"""What a trace holds: its manifest, and each array's name, dimensions and chunks."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numcodecs import Zstd

from netclust_dist.networks import Array
from netclust_dist.store.migrations import FORMAT_VERSION

TRACE = "trace.zarr"
STUDY = "study.json"  # what marks a folder as a study
TILE = 2048
LEVEL = 1
_CODEC = Zstd(LEVEL, checksum=True)


@dataclass(frozen=True)
class Plan:
    """A chain's segments: number 0 finds its start, then come warm-up and then draws.

    Only the last segment's length depends on `draws`, so a run can be extended.
    """

    chains: int
    warmup: int
    draws: int
    thin: int
    seed: int
    length: int  # draws in a segment
    replicate: int = 0
    population: int = 1  # the members of each chain's, or 1 for a single search
    generations: int = 0  # at most; or of a single search, its stages, if it has any

    @property
    def first_kept(self) -> int:
        return 1 + -(-self.warmup // (self.length * self.thin))

    @property
    def segments(self) -> range:
        return range(self.first_kept + -(-self.draws // self.length))

    @property
    def sweeps(self) -> int:
        return self.warmup + self.draws * self.thin

    def rows(self, segment: int) -> int:
        """How many draws a segment keeps."""
        kept = segment - self.first_kept
        return min(self.length, self.draws - kept * self.length) if kept >= 0 else 0

    def sweeps_through(self, segment: int) -> int:
        """How many sweeps a chain has made once this segment is done."""
        kept = min(self.draws, (segment + 1 - self.first_kept) * self.length)
        if kept > 0:
            return self.warmup + kept * self.thin
        return min(self.warmup, max(segment, 0) * self.length * self.thin)


class Variable(NamedTuple):
    path: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    chunks: tuple[int, ...]
    dtype: np.dtype[Any]

    @property
    def fill(self) -> float:
        """What stands where nothing was drawn. It is no label and no count."""
        return np.nan if self.dtype.kind == "f" else -1

    @property
    def chunk_bytes(self) -> int:
        return prod(self.chunks) * self.dtype.itemsize

    def key(self, *index: int) -> str:
        padded = (*index, *[0] * (len(self.shape) - len(index)))
        return f"{self.path}/c/" + "/".join(map(str, padded))

    @property
    def _block(self) -> tuple[int, ...]:
        return self.chunks[1:] if self.dimensions[0] == "chain" else self.chunks

    def encode(self, values: Array) -> bytes:
        if values.shape != self._block:
            missing = np.subtract(self._block, values.shape)
            values = np.pad(values, [(0, n) for n in missing], constant_values=self.fill)
        return bytes(_CODEC.encode(np.ascontiguousarray(values, self.dtype)))

    def decode(self, content: bytes) -> Array:
        return np.frombuffer(_CODEC.decode(content), self.dtype).reshape(self._block)


@dataclass(frozen=True)
class Manifest:
    """The attributes of the trace's root. With the input, all that `resume` needs."""

    model: str
    options: dict[str, Any]
    plan: Plan
    items: dict[str, int]  # for "cluster", "community" or both: how many are labelled
    moves: list[str]
    parts: int
    loss: str
    similarity_limit: int
    learned: list[str] = field(default_factory=list)  # the hyperparameters that the draws hold
    max_chains: int | None = None  # set while chains are to be added until the estimate is stable
    loss_given: bool = True  # if not, another is used where this one would contradict the draws
    input: dict[str, Any] = field(default_factory=dict)
    similarity: list[str] = field(default_factory=list)  # which matrices are complete
    versions: dict[str, str] = field(default_factory=dict)
    quick: bool = False  # many short chains, whose draws are no sample of the posterior
    report: bool = True  # whether the fit was to draw one
    start: dict[str, Any] | None = None  # the run whose chains these went on from
    cut: dict[str, Any] | None = None  # "of" which run this is a coarser view, and at what level
    run_key: str | None = None  # A checkpoint counts only if it has the same.
    format_version: int = FORMAT_VERSION

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def with_run_key(self) -> "Manifest":
        """The key is a digest of all that decides the draws, so equal runs have equal bytes."""
        plan = replace(self.plan, chains=0, draws=0)  # A run may be extended.
        data = {name: self.input[name] for name in ("checksum", "directed", "covariates")}
        start = [self.start["checksum"]] if self.start else []
        facts = json.dumps([self.model, self.options, asdict(plan), data, *start], sort_keys=True)
        return replace(self, run_key=hashlib.sha256(facts.encode()).hexdigest()[:32])

    @classmethod
    def of(cls, attributes: dict[str, Any]) -> "Manifest":
        attributes = {"report": True} | attributes  # It decides no draw, so it may be absent.
        known = {key: attributes[key] for key in cls.__dataclass_fields__}
        known["plan"] = Plan(**known["plan"])
        return cls(**known)

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """By the name of their field in a kernel's trace."""
        plan = self.plan

        def variable(path: str, dtype: Any, **more: int) -> Variable:
            sizes = tuple(more.values())
            shape = (plan.chains, plan.draws, *sizes)
            chunks = (1, plan.length, *sizes)
            little = np.dtype(dtype).newbyteorder("<")
            return Variable(path, ("chain", "draw", *more), shape, chunks, little)

        found = {
            name: variable(f"posterior/{name}", np.min_scalar_type(-n), **{ITEMS[name]: n})
            for name, n in self.items.items()
        }
        if self.learned:
            found["hyperparameters"] = variable(
                "posterior/hyperparameters", "f8", hyperparameter=len(self.learned)
            )
        found["log_joint"] = variable("sample_stats/log_joint", "f8")
        for name in ("n_clusters", "n_communities", "at_cap"):
            found[name] = variable(f"sample_stats/{name}", "i4")
        for name in ("proposed", "accepted") if self.moves else ():
            found[name] = variable(f"sample_stats/{name}", "i4", move=len(self.moves))
        return found

    @cached_property
    def statistics(self) -> dict[str, int | slice]:
        """The `sample_stats`, each with its columns when they stand side by side."""
        found = dict[str, int | slice]()
        column = 0
        for name, variable in self.variables.items():
            if variable.path.startswith("sample_stats"):
                width = prod(variable.shape[2:])
                found[name] = slice(column, column + width) if variable.shape[2:] else column
                column += width
        return found

    def matrix(self, name: str) -> Variable:
        n = self.items[name]
        item = ITEMS[name]
        sides = (item, f"other_{item}"), (n, n), (min(n, TILE),) * 2
        return Variable(f"similarity/{name}", *sides, np.dtype("<f4"))


ITEMS = {"cluster": "network", "community": "node"}
