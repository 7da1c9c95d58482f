"""The Pólya urn of Barile, Lunagómez and Nipoti, which keeps each mode graph and noise level."""

from math import inf, log1p
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.flips import Flips, hamming_distance, pair_count, take_histogram
from kernels.cer.mixture import Mixture, move_network, new_cluster, record
from kernels.cer.moves import log_weight_alone
from kernels.cer.noise import draw_logit
from kernels.jit import Array, by_reference, exp, jit, kernel, log, u
from kernels.partition_priors import count_groups
from kernels.trace import Trace
from kernels.variates import draw_from_logs


@by_reference
class Modes(NamedTuple):
    graphs: Array  # cluster × word
    logit: Array  # by cluster: of its noise level
    chances: Array  # scratch: that a pair is in the mode graph, by how many graphs have it


def make_modes(flips: Flips) -> Modes:
    slots, _, words = flips.planes.shape
    return Modes(np.zeros((slots, words), np.uint64), np.zeros(slots), np.zeros(slots))


@jit
def _draw_parameters(
    flips: Flips, modes: Modes, cluster: int, members: int, rng: Generator
) -> None:
    """A cluster's noise level with its mode graph summed out, and then the mode graph."""
    graphs = members + 1
    take_histogram(flips, cluster, graphs)
    logit = modes.logit[cluster] = draw_logit(flips.noise, flips.histogram, graphs, rng)
    for h in range(graphs + 1):
        modes.chances[h] = 1.0 / (1.0 + exp((2 * h - graphs) * logit))
    modes.graphs[cluster, :] = 0
    for pair in range(flips.pairs):
        present = rng.random() < modes.chances[pair_count(flips, cluster, pair)]
        modes.graphs[cluster, pair >> 6] |= u(present) << u(pair & 63)


@jit
def _sweep(mixture: Mixture, flips: Flips, modes: Modes, rng: Generator) -> None:
    """The reshuffling step, and then each network."""
    n_members = mixture.n_members
    logs = mixture.log_weights
    for cluster, members in enumerate(n_members):
        if members:
            _draw_parameters(flips, modes, cluster, members, rng)
    for network, home in enumerate(mixture.cluster):
        new, width = new_cluster(n_members, home)
        for cluster in range(width):
            others = n_members[cluster] - (cluster == home)
            logit = modes.logit[cluster]
            logs[cluster] = -inf
            if others:
                distance = hamming_distance(flips.bits[network], modes.graphs[cluster])
                logs[cluster] = log(others) + distance * logit - flips.pairs * log1p(exp(logit))
        clusters = count_groups(n_members, 0, 1)[0] - (new == home)
        logs[new] = log_weight_alone(mixture, network, clusters)
        cluster = draw_from_logs(logs, mixture.weights, width, rng)
        move_network(mixture, network, cluster)
        if cluster == new:
            _draw_parameters(flips, modes, cluster, 1, rng)


@kernel
def advance(
    mixture: Mixture, flips: Flips, modes: Modes, thin: int, trace: Trace, rng: Generator
) -> None:
    """`flips` is the mixture's likelihood."""
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            _sweep(mixture, flips, modes, rng)
        record(mixture, trace, draw)
