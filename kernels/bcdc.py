"""The Gibbs sampler of Shen, Amini, Josephs and Lin, which keeps η and the covariates' centres."""

import numpy as np
from numpy.random import Generator

from kernels.clusters import log_joint
from kernels.jit import kernel
from kernels.state import State
from kernels.trace import Trace, record
from kernels.uncollapsed import Parameters, sweep_given


@kernel
def advance(s: State, parameters: Parameters, thin: int, trace: Trace, rng: Generator) -> None:
    network = np.zeros(1, np.int64)
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            sweep_given(s, parameters, network, rng)
        record(s, trace, draw, log_joint(s, False))
