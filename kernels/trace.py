"""What a segment keeps of each draw."""

from typing import NamedTuple

import numpy as np

from kernels.hyperparameters import Hyperparameters
from kernels.jit import Array, by_reference, inline, jit, u


@by_reference
class Trace(NamedTuple):
    """A row a draw. Labels count from 0 in order of first appearance."""

    cluster: Array
    community: Array
    hyperparameters: Array  # draw × learned parameter
    log_joint: Array
    n_clusters: Array
    n_communities: Array
    at_cap: Array  # whether a truncated sampler had used all the labels it has
    proposed: Array  # draw × kind of move
    accepted: Array


def make_trace(draws: int, *, networks: int, nodes: int, moves: int, learned: int) -> Trace:
    def zeros(*shape: int) -> Array:
        return np.zeros((draws, *shape), np.int32)

    counts = zeros(), zeros(), zeros(), zeros(moves), zeros(moves)
    return Trace(
        zeros(networks), zeros(nodes), np.zeros((draws, learned)), np.zeros(draws), *counts
    )


@inline
def count_move(trace: Trace, draw: int, kind: int, accepted: bool) -> None:
    trace.proposed[draw, kind] += 1
    trace.accepted[draw, kind] += accepted


@inline
def renumber_into(out: Array, labels: Array, names: Array, used: int) -> int:
    """Write labels in order of first appearance; `names` holds −1 for those not yet met."""
    for i in range(len(labels)):
        label = u(labels[i])
        if names[label] < 0:
            names[label] = used
            used += 1
        out[i] = names[label]
    return used


@jit
def record_clusters(
    trace: Trace, draw: int, cluster: Array, names: Array, learned: Hyperparameters
) -> None:
    """What the draws of all models have. `names` is scratch, by cluster."""
    names[:] = -1
    trace.n_clusters[draw] = renumber_into(trace.cluster[draw], cluster, names, 0)
    for parameter in range(len(learned.values)):
        trace.hyperparameters[draw, parameter] = learned.values[parameter]
