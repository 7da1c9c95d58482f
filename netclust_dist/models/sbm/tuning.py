"""Fitting the schedule of `jump` to a chain's state: which nodes to visit less often.

It only watches sweeps of a copy of that state. What it chooses goes into the checkpoint, and stays
as it is from the end of warm-up on.
"""

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.moves.node_given_parameters import LARGE
from kernels.samplers import jump
from kernels.sbm.parameters import make_parameters
from kernels.sbm.state import State
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.sbm.data import BlockData, Slots

COLLAPSED = jump.Schedule(nodes=True)  # Only these sweeps can open and close a community.
WATCHED_SWEEPS = 1, 12  # at least and at most,
WATCHED_NODES = 200_000  # and in between, so many visits
# A node that would take another label less often adds about a tenth as much to the variance of the
# log joint as the most doubtful do.
SETTLED = 1e-3


def _doubt(data: BlockData, labels: Checkpoint, rng: Generator) -> Array:
    """By node: the chance that a scan changes its label."""
    sweeps = int(np.clip(WATCHED_NODES // data.nodes, *WATCHED_SWEEPS))

    def step(state: State, _: Slots) -> Array:
        parameters = make_parameters(state)._replace(doubt=np.zeros(data.nodes))
        jump.advance(state, parameters, COLLAPSED, False, sweeps, data.trace(1, ()), rng)
        return parameters.doubt / sweeps

    return data.run(step, labels, rng)[0]


def tuned(data: BlockData, labels: Checkpoint, rng: Generator) -> Checkpoint:
    if data.nodes < LARGE:
        return labels
    return labels | {"is_settled": _doubt(data, labels, rng) < SETTLED}
