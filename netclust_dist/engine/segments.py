"""A segment: a pure function of the input, the settings and the checkpoint before it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netclust_dist.models.base import Model
from netclust_dist.networks.collection import Networks
from netclust_dist.store.claims import Lease
from netclust_dist.store.layout import Plan
from netclust_dist.store.trace import Store

PREPARING, SAMPLING, SUMMARISING, SIMULATING = range(4)


def stream(seed: int, *place: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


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


def run_segment(job: Job, chain: int, segment: int, lease: Lease) -> float | None:
    """Sample and store it. Returns only the last log joint, so no draw passes the driver."""
    lease.confirm()  # First, so that a worker that cannot see the store writes nowhere.
    store, model, plan = job.store, job.model, job.store.manifest.plan
    rng = stream(plan.seed, SAMPLING, plan.replicate, chain, segment)
    if segment == 0:
        store.write_segment(lease, chain, segment, {}, model.start(job.data, chain, rng))
        return None
    state = store.checkpoint(chain, segment - 1, plan.rows(segment - 1))
    sweeps = plan.sweeps_through(segment) - plan.sweeps_through(segment - 1)
    draws = plan.rows(segment) or 1
    trace, state = model.advance(job.data, state, draws, sweeps // draws, rng)
    store.write_segment(lease, chain, segment, trace._asdict(), state)
    return float(trace.log_joint[-1])
