"""Settling the start of a collection that is too large for a population.

A sample of its networks chose the clusters, and all of them together support more clusters and
finer communities. A chain would climb towards those all through its draws. So stretches of sweeps
take turns with rounds of the search, until the sweeps no longer gain.
"""

import numpy as np
from numpy.random import Generator

from kernels.samplers.jump import Schedule
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.models.search import Stage

# These hold the settling to about twice the cost of the start and the default sweeps.
STAGES = 12  # with the start
VISITS = 60_000_000  # of nodes, in a stretch of sweeps
SCANS = 6  # of the nodes in each of those sweeps, since the climb is mostly theirs
REGROUPED = 200_000  # nodes, whose networks are offered other clusters in a round
NOISE = 1.0  # nats for the root of the number of nodes: about two standard deviations of a gain


def settle(
    data: BlockData, schedule: Schedule, number: int, labels: Checkpoint, rng: Generator
) -> Stage:
    """Stage 1 and every other odd one are sweeps."""
    search = StartSearch(data, rng)
    if number % 2 == 0:
        offered = max(data.networks * REGROUPED // data.nodes, 1)
        return Stage(search.regrouped(labels, rng.permutation(data.networks)[:offered]))
    before = search.score(labels, 1).scores.sum()
    sweeps = max(VISITS // (SCANS * data.nodes), 1)
    schedule = schedule._replace(extra_scans=SCANS - 1)
    labels = data.tidy(data.advance(labels, schedule, 1, sweeps, rng, nested=True)[1])
    gain = search.score(labels, 1).scores.sum() - before
    return Stage(labels, is_last=bool(gain < NOISE * np.sqrt(data.nodes)))
