"""The default sampler of `cer`, with mode graphs and noise integrated out."""

from typing import NamedTuple

from numpy.random import Generator

from kernels.cer.mixture import UNPLACED, Mixture, move_network, record, reset_caches
from kernels.cer.moves import redivide_pair, split_or_merge, update_network, walk_hyperparameters
from kernels.jit import Array, kernel
from kernels.trace import Trace
from kernels.variates import shuffle

MOVES = ("cluster_split", "cluster_merge")
ATTEMPTS = 5


class Schedule(NamedTuple):
    """How much of each move one sweep makes. By default, none."""

    networks: bool = False
    split_merge: float = 0.0  # how many networks it reallocates, as is the next
    redivide: float = 0.0
    hyperparameters: bool = False


@kernel
def load(mixture: Mixture, cluster: Array, rng: Generator) -> None:
    """Place the networks. The UNPLACED come last, in random order, each given those before."""
    reset_caches(mixture)
    for network in range(len(cluster)):
        move_network(mixture, network, cluster[network])
        mixture.listed[network] = network
    shuffle(mixture.listed, rng)
    for network in mixture.listed:
        if cluster[network] == UNPLACED:
            update_network(mixture, network, rng)


@kernel
def advance(mixture: Mixture, schedule: Schedule, thin: int, trace: Trace, rng: Generator) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            if schedule.networks:
                for network in range(len(mixture.cluster)):
                    update_network(mixture, network, rng)
            for _ in range(ATTEMPTS):
                if schedule.split_merge:
                    split_or_merge(mixture, schedule.split_merge / ATTEMPTS, trace, draw, rng)
                if schedule.redivide:
                    redivide_pair(mixture, schedule.redivide / ATTEMPTS, rng)
            if schedule.hyperparameters:
                walk_hyperparameters(mixture, rng)
        record(mixture, trace, draw)
