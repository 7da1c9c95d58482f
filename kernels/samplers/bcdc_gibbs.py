"""The Gibbs sampler of Shen, Amini, Josephs and Lin, which keeps η and the covariates' centres."""

from numpy.random import Generator

from kernels.jit import kernel
from kernels.moves.node_given_parameters import Parameters, sweep_given_parameters
from kernels.sbm.cluster_counts import networks_in
from kernels.sbm.density import log_joint
from kernels.sbm.draws import record
from kernels.sbm.state import State
from kernels.trace import Trace


@kernel
def advance(state: State, parameters: Parameters, thin: int, trace: Trace, rng: Generator) -> None:
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            sweep_given_parameters(state, parameters, networks_in(state, 0, 0), rng)
        record(state, trace, draw, log_joint(state, nested=False))
