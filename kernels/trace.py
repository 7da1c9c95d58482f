"""What a segment keeps of each draw."""

from typing import NamedTuple

import numpy as np

from kernels.clusters import call_roll
from kernels.jit import Array, inline, jit, u
from kernels.state import State


class Trace(NamedTuple):
    """A row a draw. Labels count from 0 in order of first appearance."""

    cluster: Array
    community: Array
    log_joint: Array
    n_clusters: Array
    n_communities: Array
    at_cap: Array  # whether a truncated sampler had used all the labels it has
    proposed: Array  # draw × kind of move
    accepted: Array


def make_trace(draws: int, networks: int, nodes: int, moves: int) -> Trace:
    def zeros(*shape: int) -> Array:
        return np.zeros((draws, *shape), np.int32)

    counts = zeros(), zeros(), zeros(), zeros(moves), zeros(moves)
    return Trace(zeros(networks), zeros(nodes), np.zeros(draws), *counts)


@inline
def count_move(trace: Trace, draw: int, kind: int, accepted: bool) -> None:
    trace.proposed[draw, kind] += 1
    trace.accepted[draw, kind] += accepted


@inline
def rename(labels: Array, names: Array, used: int, out: Array) -> int:
    """Write labels in order of first appearance; `names` holds −1 for those not yet met."""
    for i in range(len(labels)):
        label = u(labels[i])
        if names[label] < 0:
            names[label] = used
            used += 1
        out[i] = names[label]
    return used


@jit
def record(s: State, trace: Trace, draw: int, log_joint: float) -> int:
    """Keep the state as a draw. Returns the most communities that one cluster has."""
    b, roster, first, names = s.blocks, s.scratch.roster, s.scratch.first, s.scratch.mapping
    first[:] = -1
    trace.n_clusters[draw] = rename(b.cluster, first, 0, trace.cluster[draw])
    trace.log_joint[draw] = log_joint
    call_roll(b, roster, first)
    most = 0
    for c in range(len(b.members)):
        names[: b.width[c]] = -1
        used = 0
        for network in roster[first[c] : first[c + 1]]:
            start, stop = s.graph.starts[network], s.graph.starts[network + 1]
            used = rename(b.community[start:stop], names, used, trace.community[draw, start:stop])
        trace.n_communities[draw] += used
        most = max(most, used)
    return most
