"""A start for `cer`: the best partition that can be made of the clusters that hot chains visit.

The log posterior is a sum over clusters. So choosing among given clusters is a set partitioning
problem, which an integer program solves outright.
"""

import numpy as np
from numpy.random import Generator

from kernels.cer.mixture import Mixture
from kernels.cer.tempering import make_ladder
from kernels.jit import Array
from kernels.partition_priors import DIRICHLET_PROCESS
from kernels.samplers import cer_collapsed
from kernels.trace import make_trace

RUNGS, SWEEPS, MOST_ROUNDS, PATIENCE = 4, 60, 10, 3
MOST_CLUSTERS, MOST_NODES = 8000, 50  # in the program; of its branch and bound
EXPLORING = cer_collapsed.Schedule(networks=True, split_merge=20.0, redivide=20.0, tempering=1.0)


def first_members(cluster: Array) -> Array:
    _, first, place = np.unique(cluster, return_index=True, return_inverse=True)
    return first[place]


def _best_cover(mixture: Mixture, marginals: dict[bytes, float]) -> tuple[Array, float] | None:
    from scipy import optimize, sparse, special

    members = np.array([np.frombuffer(key, bool) for key in marginals])
    sizes, prior = members.sum(axis=1), mixture.prior
    c = prior.concentration[0]
    if prior.family == DIRICHLET_PROCESS:
        gains = special.gammaln(sizes) + np.log(c)
    else:
        gains = special.gammaln(sizes + c) - special.gammaln(c)
    gains += list(marginals.values()) - (members * mixture.alone).sum(axis=1)
    once_each = optimize.LinearConstraint(sparse.csr_array(members.T, dtype=float), 1, 1)
    few_enough = optimize.LinearConstraint(np.ones(len(gains)), 0, prior.most or np.inf)
    found = optimize.milp(
        -gains,
        constraints=[once_each, few_enough],
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "node_limit": MOST_NODES},
    )
    return None if found.x is None else (members[found.x > 0.5].argmax(axis=0), -found.fun)


def improve(mixture: Mixture, hottest: float, rng: Generator) -> Array:
    """From the mixture's partition, in rounds that each start all rungs at the best so far."""
    n, best, top, idle = len(mixture.cluster), mixture.cluster.copy(), -np.inf, 0
    trace, marginals = make_trace(1, networks=n, nodes=0, moves=2, learned=0), {}
    for _ in range(MOST_ROUNDS):
        ladder = make_ladder(
            np.geomspace(1, hottest, RUNGS), np.tile(first_members(best), (RUNGS, 1))
        )
        for _ in range(SWEEPS):
            cer_collapsed.advance(mixture, ladder, EXPLORING, 1, trace, rng)
            for rung, first in np.argwhere(ladder.first_member == np.arange(n)):
                key = (ladder.first_member[rung] == first).tobytes()
                marginals[key] = ladder.marginals[rung, first]
        if len(marginals) == len(set(best)):  # Even the hottest rung has not moved.
            break
        if len(marginals) > MOST_CLUSTERS or not (found := _best_cover(mixture, marginals)):
            return mixture.cluster  # So loose a posterior needs no search.
        idle = idle + 1 if found[1] < top + 1e-3 else 0
        best, top = found
        cer_collapsed.load(mixture, best, rng)
        if idle == PATIENCE:
            break
    return best
