"""Keeping a block model's state as a draw."""

from kernels.jit import jit
from kernels.sbm.cluster_counts import list_members, listed_members
from kernels.sbm.state import State
from kernels.trace import Trace, record_clusters, renumber_into


@jit
def record(state: State, trace: Trace, draw: int, log_joint: float) -> int:
    """Returns the most communities that one cluster has."""
    blocks = state.blocks
    names = state.scratch.community_names
    most = 0
    record_clusters(trace, draw, blocks.cluster, state.scratch.cluster_names, state.prior.learned)
    trace.log_joint[draw] = log_joint
    list_members(state)
    for cluster in range(len(blocks.n_members)):
        names[: blocks.width[cluster]] = -1
        used = 0
        for network in listed_members(state, cluster):
            start = state.graph.starts[network]
            stop = state.graph.starts[network + 1]
            used = renumber_into(
                trace.community[draw, start:stop], blocks.community[start:stop], names, used
            )
        trace.n_communities[draw] += used
        most = max(most, used)
    return most
