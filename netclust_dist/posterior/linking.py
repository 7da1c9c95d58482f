"""An estimate for where the draws are sure within networks, but not across them.

If η is nearly symmetric, nothing says which community of one network is which of another. The
partition of least loss over all nodes then merges communities that every draw keeps apart. Where
that has happened, each network is estimated alone, and its communities are linked to the others'.
"""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from kernels.summaries.agreement import Agreement, compare, renumber
from kernels.summaries.assignment import best_assignment
from netclust_dist.networks import Array
from netclust_dist.partitions import by_size
from netclust_dist.posterior.salso import Problem, x_log_x

# Of the VI within networks: what estimating them alone must bring it down to. Nearer to 1, noise
# would replace estimates that are fine. The node NMI of `benchmarks.papers` on `nested` measures
# it.
CLEARLY = 0.85
LEAST_GAIN = 0.005  # bits a node
MOST_LINKED = 128  # groups
LEAST_TIE = 0.05  # the share of draws in which a community is with the group that it joins


def _vi_by_network(sample: Array, labels: Array, starts: Array) -> Array:
    sums = Agreement(*np.zeros((3, len(labels))), *np.zeros((2, len(starts) - 1)))
    compare(sample.copy(), labels, starts, x_log_x(len(labels)), sums)
    return sums.vi / len(sample)


def _link(draws: list[Array], communities: list[Array]) -> Array:
    """Match each network's communities, one to one, to the groups of the networks before it."""
    from scipy import sparse

    cuts = np.cumsum([len(community) for community in communities])[:-1]
    joined = renumber(np.hstack(draws))
    width = joined.max() + 1
    cells = joined + width * np.arange(len(joined))[:, None]  # a number for each draw's each label
    held = np.zeros((len(joined) * width, MOST_LINKED))  # cell × group: its nodes there
    linked = []
    groups = 0
    group_sizes = np.zeros(MOST_LINKED)
    for own_cells, community in zip(np.split(cells, cuts, axis=1), communities, strict=True):
        sizes = np.bincount(community)
        known = min(groups, MOST_LINKED)
        ends = np.tile(community, len(joined)), own_cells.ravel()
        table = sparse.csr_array((np.ones(own_cells.size), ends), (len(sizes), len(held)))
        together = (table @ held)[:, :known] / (group_sizes[:known] * len(joined))
        alone = np.repeat(LEAST_TIE * sizes[:, None], len(sizes), axis=1)
        owner = best_assignment((1e6 * np.hstack([together, alone])).astype(np.int64))
        target = np.argsort(owner)[-len(sizes) :]
        fresh = target >= known
        target[fresh] = groups + np.arange(fresh.sum())
        groups += int(fresh.sum())
        linked.append(target[community])
        kept = linked[-1] < MOST_LINKED
        np.add.at(held, (own_cells[:, kept], linked[-1][kept]), 1.0)
        np.add.at(group_sizes, linked[-1][kept], 1.0)
    return np.concatenate(linked)


def link_across_networks(
    sample: Array, labels: Array, scopes: Array, starts: Array, loss: str, rng: Generator
) -> Array:
    """The labels, with those of any scope that needs it estimated network by network."""
    spans = [slice(*span) for span in pairwise(starts)]
    draws = [sample[:, span] for span in spans]
    alone = []
    for problem in (Problem(of_network, loss) for of_network in draws):
        found = problem.restart(0, rng), problem.restart(2, rng)
        alone.append(min(found, key=lambda candidate: candidate.objective).labels)
    owner = np.repeat(np.arange(len(spans)), np.diff(starts))
    home = scopes[starts[:-1]]
    before, after = (
        np.bincount(home, _vi_by_network(sample, by_size(partition, owner), starts))
        for partition in (labels, np.concatenate(alone))
    )
    linked = labels.copy()
    needed = after < CLEARLY * before - LEAST_GAIN * np.bincount(scopes)
    for scope in np.flatnonzero(needed & (np.bincount(home) > 1)):
        members = np.flatnonzero(home == scope)
        linked[scopes == scope] = _link([draws[j] for j in members], [alone[j] for j in members])
    return by_size(linked, scopes)
