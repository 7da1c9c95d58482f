"""A segment: a pure function of the input, the settings and the checkpoint before it."""

import os
import threading
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kernels.compiler.cache import working_clock
from netclust_dist.models.base import Checkpoint, Model
from netclust_dist.models.continuing import continued
from netclust_dist.models.search import Work
from netclust_dist.networks import Array, Networks
from netclust_dist.rng import PREPARING, SAMPLING, stream
from netclust_dist.store.checkpoints import Place, unpack_state
from netclust_dist.store.claims import Lease
from netclust_dist.store.layout import Plan
from netclust_dist.store.trace import Store

SMALL = 2**16  # bytes
# What a segment starts from: for number 0, the last work of the chain's search; for the others,
# the checkpoint before. With None, the segment reads what it needs from the store.
Before = Work | bytes | None


def prepared(model: Model[Any], networks: Networks, plan: Plan) -> Any:
    return model.prepare(networks, stream(plan.seed, PREPARING, plan.replicate))


@dataclass(frozen=True, eq=False)
class Job:
    """What all segments of a run share. Without `networks`, a worker reads them from the store."""

    store: Store
    model: Model[Any]
    networks: Networks | None = None
    seen_by: set[int] = field(default_factory=set)  # processes that have found the store
    data_by_thread: dict[int, Any] = field(default_factory=dict, init=False)

    def confirm_store(self, lease: Lease) -> None:
        """A worker that cannot see the store must write nowhere, and says so before any work."""
        if os.getpid() not in self.seen_by:
            lease.confirm()
            self.seen_by.add(os.getpid())

    @property
    def data(self) -> Any:
        """Each thread has its own, since a model may keep tables and scratch arrays there."""
        thread = threading.get_ident()
        if thread not in self.data_by_thread:
            networks = self.networks or self.store.networks()
            self.data_by_thread[thread] = prepared(self.model, networks, self.store.manifest.plan)
        return self.data_by_thread[thread]


class Receipt(NamedTuple):
    """All that goes back to the driver, which sees no draws."""

    segment: int
    log_joint: float | None
    seconds: float
    checkpoint: bytes | None  # if it is small. That spares the next segment a request.


def _keeping(
    job: Job, chain: int, segment: int, kept: int, draws: dict[str, Array], state: Checkpoint
) -> tuple[dict[str, Array], Checkpoint]:
    """A replayed segment, if it begins with its `kept` stored draws.

    Another release or kind of CPU may draw others. The chain then goes on from the stored ones.
    """
    store = job.store
    plan = job.store.manifest.plan
    seal = store.seal(place := Place(chain, segment, kept))
    old = {name: store.draws(name, place, seal) for name in store.manifest.variables}
    if all(
        np.array_equal(stored, draws[name][:kept].astype(stored.dtype))
        for name, stored in old.items()
    ):
        return draws, state
    rng = stream(plan.seed, SAMPLING, plan.replicate, chain, segment, kept)
    state = store.checkpoint(place)
    trace, state = job.model.advance(job.data, state, plan.rows(segment) - kept, plan.thin, rng)
    return {
        name: np.concatenate([stored, getattr(trace, name)]) for name, stored in old.items()
    }, state


def _from_earlier_run(job: Job, chain: int, rng: np.random.Generator) -> Checkpoint:
    """If this run has more chains than that one, they take its chains in turn."""
    assert job.store.manifest.start
    old = job.store.start(str(chain % job.store.manifest.start["chains"]))
    return continued(job.model, job.networks or job.store.networks(), job.data, old, chain, rng)


def run_segment(
    job: Job, chain: int, segment: int, kept: int, before: Before, lease: Lease
) -> Receipt:
    """`kept` is the number of draws that the segment had before the run was extended."""
    job.confirm_store(lease)
    store = job.store
    model = job.model
    plan = job.store.manifest.plan
    started = working_clock()
    rng = stream(plan.seed, SAMPLING, plan.replicate, chain, segment)
    place = Place(chain, segment, plan.rows(segment))
    draws = {}
    if callable(before):
        state = before(job.data, rng)
    elif segment == 0:
        state = _from_earlier_run(job, chain, rng)
    else:
        previous = Place(chain, segment - 1, plan.rows(segment - 1))
        state = unpack_state(before) if before else store.checkpoint(previous)
        sweeps = plan.sweeps_through(segment) - plan.sweeps_through(segment - 1)
        rows = place.rows or 1
        trace, state = model.advance(job.data, state, rows, sweeps // rows, rng)
        draws = trace._asdict()
    # In a quick run, tuning would cost more than it saves.
    if plan.warmup and segment in (0, plan.first_kept - 1) and not store.manifest.quick:
        state = model.tuned(job.data, state, rng)
    if kept:
        draws, state = _keeping(job, chain, segment, kept, draws, state)
    checkpoint = store.write_segment(lease, place, draws, state)
    if kept:
        store.drop_checkpoint(place._replace(rows=kept))
    log_joint = float(draws["log_joint"][-1]) if draws else None
    return Receipt(
        segment,
        log_joint,
        working_clock() - started,
        checkpoint if len(checkpoint) < SMALL else None,
    )
