"""A segment: a pure function of the input, the settings and the checkpoint before it."""

from dataclasses import dataclass
from functools import cached_property
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.models.base import Checkpoint, Model
from netclust_dist.networks import Array, Networks
from netclust_dist.rng import PREPARING, SAMPLING, stream
from netclust_dist.store.claims import Lease
from netclust_dist.store.layout import Plan
from netclust_dist.store.trace import Store


def prepared(model: Model[Any], networks: Networks, plan: Plan) -> Any:
    return model.prepare(networks, stream(plan.seed, PREPARING, plan.replicate))


@dataclass(frozen=True, eq=False)
class Job:
    """What all segments of a run share. Without `networks`, a worker reads them from the store."""

    store: Store
    model: Model[Any]
    networks: Networks | None = None

    @cached_property
    def data(self) -> Any:
        return prepared(
            self.model, self.networks or self.store.networks(), self.store.manifest.plan
        )


class Receipt(NamedTuple):
    """All that goes back to the driver, which sees no draws."""

    segment: int
    log_joint: float | None
    seconds: float


def _keeping(
    job: Job, chain: int, segment: int, kept: int, draws: dict[str, Array], state: Checkpoint
) -> tuple[dict[str, Array], Checkpoint]:
    """A replayed segment, if it begins with its `kept` stored draws.

    Another release or kind of CPU may draw others. The chain then goes on from the stored ones.
    """
    store, plan = job.store, job.store.manifest.plan
    old = {name: store.draws(name, chain, segment, kept) for name in store.manifest.variables}
    if all(np.array_equal(own, draws[name][:kept].astype(own.dtype)) for name, own in old.items()):
        return draws, state
    rng = stream(plan.seed, SAMPLING, plan.replicate, chain, segment, kept)
    state = store.checkpoint(chain, segment, kept)
    trace, state = job.model.advance(job.data, state, plan.rows(segment) - kept, plan.thin, rng)
    return {name: np.concatenate([own, getattr(trace, name)]) for name, own in old.items()}, state


def run_segment(job: Job, chain: int, segment: int, kept: int, lease: Lease) -> Receipt:
    """`kept` is the number of draws that the segment had before the run was extended."""
    lease.confirm()  # First, so that a worker that cannot see the store writes nowhere.
    store, model, plan, started = job.store, job.model, job.store.manifest.plan, perf_counter()
    rng = stream(plan.seed, SAMPLING, plan.replicate, chain, segment)
    if segment == 0:
        store.write_segment(lease, chain, segment, {}, model.start(job.data, chain, rng))
        return Receipt(segment, None, perf_counter() - started)
    state = store.checkpoint(chain, segment - 1, plan.rows(segment - 1))
    sweeps = plan.sweeps_through(segment) - plan.sweeps_through(segment - 1)
    rows = plan.rows(segment) or 1
    trace, state = model.advance(job.data, state, rows, sweeps // rows, rng)
    draws = trace._asdict()
    if kept:
        draws, state = _keeping(job, chain, segment, kept, draws, state)
    store.write_segment(lease, chain, segment, draws, state)
    return Receipt(segment, float(draws["log_joint"][-1]), perf_counter() - started)
