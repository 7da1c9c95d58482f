"""The default sampler of `cer`, with mode graphs and noise integrated out."""

from typing import NamedTuple

from numpy.random import Generator

from kernels.cer.alternatives import Alternatives, choose_among_alternatives, weigh_alternatives
from kernels.cer.local_gibbs import update_network_locally
from kernels.cer.mixture import UNPLACED, Mixture, move_network, record, reset_caches
from kernels.cer.moves import redivide_pair, split_or_merge, update_network, walk_hyperparameters
from kernels.cer.tempering import Ladder, enter_rung, leave_rung, swap_components
from kernels.jit import Array, jit, kernel
from kernels.trace import Trace
from kernels.variates import shuffle

ATTEMPTS = 5  # in a sweep, at least. The schedule thins them


class Schedule(NamedTuple):
    """How much of each move one sweep makes. By default, none."""

    near_clusters: int = 0  # among which each network is drawn anew, with a far one and a new one
    split_merge: float = 0.0  # how many networks it reallocates, as is the next
    redivide: float = 0.0
    hyperparameters: float = 0.0  # the chance of a step of each
    tempering: float = 0.0  # the chance that every rung of the ladder makes a sweep too


@kernel
def place_networks(mixture: Mixture, cluster: Array, rng: Generator) -> None:
    """Place the networks. The UNPLACED come last, in random order, each given those before."""
    reset_caches(mixture)
    for network in range(len(cluster)):
        move_network(mixture, network, cluster[network])
        mixture.listed[network] = network
    shuffle(mixture.listed, rng)
    for network in mixture.listed:
        if cluster[network] == UNPLACED:
            update_network(mixture, network, rng)


@jit
def _sweep(mixture: Mixture, schedule: Schedule, trace: Trace, draw: int, rng: Generator) -> None:
    if schedule.near_clusters:
        for network in range(len(mixture.cluster)):
            update_network_locally(mixture, network, schedule.near_clusters, rng)
    attempts = max(ATTEMPTS, int(schedule.split_merge + schedule.redivide) // 20)
    for _ in range(attempts):
        if schedule.split_merge:
            split_or_merge(mixture, schedule.split_merge / attempts, trace, draw, rng)
        if schedule.redivide:
            redivide_pair(mixture, schedule.redivide / attempts, rng)


@kernel
def advance(
    mixture: Mixture,
    ladder: Ladder,
    alternatives: Alternatives,
    schedule: Schedule,
    thin: int,
    trace: Trace,
    rng: Generator,
) -> None:
    """Learned priors go with neither tempering nor alternatives, which count on fixed ones."""
    weigh_alternatives(mixture, alternatives)
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            _sweep(mixture, schedule, trace, draw, rng)
            if schedule.hyperparameters and rng.random() < schedule.hyperparameters:
                walk_hyperparameters(mixture, rng)
            if schedule.tempering and rng.random() < schedule.tempering:
                leave_rung(mixture, ladder, 0)
                for rung in range(1, len(ladder.powers)):
                    enter_rung(mixture, ladder, rung)
                    _sweep(mixture, schedule, trace, draw, rng)
                    leave_rung(mixture, ladder, rung)
                for rung in range(len(ladder.powers) - 2, -1, -1):
                    swap_components(ladder, mixture.prior, rung, rng)
                enter_rung(mixture, ladder, 0)
            choose_among_alternatives(mixture, alternatives, rng)
        record(mixture, trace, draw)
