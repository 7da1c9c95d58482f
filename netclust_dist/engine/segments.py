"""A segment: a pure function of the input, the settings and the checkpoint before it."""

from dataclasses import dataclass
from functools import cached_property
from time import perf_counter
from typing import Any, NamedTuple

from netclust_dist.models.base import Model
from netclust_dist.networks.collection import Networks
from netclust_dist.store.claims import Lease
from netclust_dist.store.layout import Plan
from netclust_dist.store.trace import Store
from netclust_dist.streams import PREPARING, SAMPLING, stream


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


def run_segment(job: Job, chain: int, segment: int, lease: Lease) -> Receipt:
    lease.confirm()  # First, so that a worker that cannot see the store writes nowhere.
    store, model, plan, started = job.store, job.model, job.store.manifest.plan, perf_counter()
    rng = stream(plan.seed, SAMPLING, plan.replicate, chain, segment)
    if segment == 0:
        store.write_segment(lease, chain, segment, {}, model.start(job.data, chain, rng))
        return Receipt(segment, None, perf_counter() - started)
    state = store.checkpoint(chain, segment - 1, plan.rows(segment - 1))
    sweeps = plan.sweeps_through(segment) - plan.sweeps_through(segment - 1)
    draws = plan.rows(segment) or 1
    trace, state = model.advance(job.data, state, draws, sweeps // draws, rng)
    store.write_segment(lease, chain, segment, trace._asdict(), state)
    return Receipt(segment, float(trace.log_joint[-1]), perf_counter() - started)
