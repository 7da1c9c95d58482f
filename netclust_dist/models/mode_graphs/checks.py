"""Whether the clusters of `cer` are more than the noise of one population."""

import numpy as np

from kernels.jit import Array
from netclust_dist.models.hyperpriors import powers_of_two
from netclust_dist.models.misfit import FOLLOWS_DENSITY, explained_share, follows_strength
from netclust_dist.models.mode_graphs.pairwise import PairwiseGraphs
from netclust_dist.networks import Networks
from netclust_dist.partitions import members_of

DECISIVE = 20.0  # nats, by which another model must fit better
SIGN = 3.0  # nats, under which the draws fit no better than one population does
NESTED = 0.9  # the share of a sparser cluster's edges that a denser one has
NO_CLUSTERS = (
    "The data show no sign of clusters: one population fits as well, so the draws only follow the "
    "prior."
)


def _gain_over_one(graphs: PairwiseGraphs, cluster: Array, concentrations: Array) -> float:
    """The log likelihood of these clusters over that of one, at the best of the concentrations."""
    best = graphs.log_likelihoods(members_of(cluster), np.atleast_1d(concentrations)).max()
    return float(best - graphs.log_likelihood_as_one())


def shows_clusters(graphs: PairwiseGraphs, draws: Array, concentrations: Array) -> bool:
    """Whether these draws, of a fit with pairwise noise, fit better than one population does."""
    gains = [_gain_over_one(graphs, *draw) for draw in zip(draws, concentrations, strict=True)]
    return bool(np.median(gains) > SIGN)


def _log_marginal_as_one(graphs: PairwiseGraphs) -> float:
    """With each pair's probability integrated out too, as the paper's model has its mode graphs."""
    from scipy.special import betaln

    n = graphs.networks
    pairs = np.bincount(np.rint(graphs.shares * n).astype(int), minlength=n + 1)
    h = np.arange(n + 1)
    a, b = (grid.reshape(-1, 1) for grid in np.meshgrid(*[powers_of_two(-8, 6, step=1)] * 2))
    return float(((betaln(a + h, b + n - h) - betaln(a, b)) @ pairs).max())


def uneven_noise(
    graphs: PairwiseGraphs, cluster: Array, log_prior: float, log_likelihood: float
) -> list[str]:
    """For the paper's model, whose estimate has this log prior and log likelihood."""
    if not cluster.any():
        return []
    as_one = _log_marginal_as_one(graphs)
    tighter = log_prior + _gain_over_one(graphs, cluster, powers_of_two(0, 10, 2))
    if as_one + max(tighter, 0) < log_prior + log_likelihood + DECISIVE:
        return []
    cause = "Some pairs vary far more than others, which this model explains by adding clusters."
    if tighter < SIGN:
        return [
            f"The clusters are no tighter than one population would give. {cause} Fit with "
            "--pairwise."
        ]
    return [
        f"Another noise model fits these clusters far better. {cause} Fit with --pairwise, which "
        "may find fewer."
    ]


def follows_density(graphs: PairwiseGraphs, networks: Networks, cluster: Array) -> list[str]:
    """Whether the clusters are one graph, seen more or less completely."""
    edges = np.diff(networks.edge_starts)
    if (share := explained_share(np.log1p(edges), cluster)) < FOLLOWS_DENSITY:
        return []
    if warnings := follows_strength(networks, share):
        return warnings
    modes = [graphs.present[members].mean(axis=0) > 0.5 for members in members_of(cluster)]
    modes.sort(key=np.count_nonzero)
    within = sum((mode & modes[-1]).sum() for mode in modes[:-1])
    if within < NESTED * sum(mode.sum() for mode in modes[:-1]):
        return []
    return [
        f"The clusters mostly follow the networks' density ({share:.0%} of its variance), and the "
        "sparse ones have few edges that the dense ones lack. If the edges come from weights, give "
        "all networks the same --density. With --pairwise the run then says if any clusters remain."
    ]
