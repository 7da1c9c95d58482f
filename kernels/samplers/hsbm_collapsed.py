"""The default sampler of the hierarchical block model."""

from typing import NamedTuple

from numpy.random import Generator

from kernels.jit import kernel
from kernels.moves.community_split_merge import ATTEMPTS
from kernels.moves.group_gibbs import update_groups
from kernels.moves.group_split_merge import split_or_merge_by_groups
from kernels.moves.hyperparameter_walk import walk_hyperparameters
from kernels.moves.layer_node_gibbs import update_layer_nodes
from kernels.sbm.draws import record
from kernels.sbm.groups import Groups, log_joint
from kernels.sbm.state import State
from kernels.trace import Trace


class Schedule(NamedTuple):
    """How much of each move one sweep makes. By default, none."""

    nodes: bool = False
    groups: bool = False
    split_merge: float = 0.0  # the share of nodes that it reallocates
    hyperparameters: float = 0.0  # the chance of a step for each


@kernel
def advance(
    state: State, groups: Groups, schedule: Schedule, thin: int, trace: Trace, rng: Generator
) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            for layer in range(len(groups.sizes)):
                if schedule.nodes:
                    update_layer_nodes(state, groups, layer, rng)
                if schedule.groups:
                    update_groups(state, groups, layer, rng)
            for _ in range(ATTEMPTS):
                split_or_merge_by_groups(state, groups, schedule.split_merge, trace, draw, rng)
            if schedule.hyperparameters and rng.random() < schedule.hyperparameters:
                n_groups = groups.n_groups.reshape(1, -1)
                walk_hyperparameters(state, n_groups, groups.sizes, steps=1, greedy=False, rng=rng)
        record(state, trace, draw, log_joint(state, groups))
