"""The state of a mixture of networks, with each cluster's mode graph and noise integrated out."""

from math import isnan, nan
from typing import NamedTuple, Protocol

import numpy as np

from kernels.hyperparameters import Hyperparameters, log_hyperprior
from kernels.jit import Array, by_reference, jit
from kernels.partition_priors import PartitionPrior, log_partition
from kernels.trace import Trace, record_clusters

SPARE = 2  # The last slots hold proposals.
UNPLACED = -1


class ModeLikelihood(Protocol):
    """`members` is how many networks the cluster has now."""

    def add(self, cluster: int, members: int, network: int, sign: int) -> None:
        """Add (sign 1) or remove (−1) a network."""

    def log_marginal(self, cluster: int, members: int) -> float:
        """Of an occupied cluster."""

    def log_marginal_with(self, cluster: int, members: int, network: int, sign: int) -> float:
        """What that would be after `add`, which must leave it occupied."""


@by_reference
class Mixture(NamedTuple):
    likelihood: ModeLikelihood
    prior: PartitionPrior
    learned: Hyperparameters
    neighbours: Array  # network × rank: the other networks that are most like it
    power: Array  # one value, to which the likelihood is raised
    cluster: Array  # of each network, or UNPLACED
    n_members: Array  # by cluster
    marginals: Array  # by cluster; NaN since it last changed
    predictives: Array  # network × cluster: its log predictive there, given the others
    predicted_at: Array  # the same shape: the cluster's version for which that holds
    versions: Array  # by cluster: it rises with each change
    alone: Array  # by network: its log marginal
    log_weights: Array  # scratch, by cluster, as are the next three
    weights: Array
    candidates: Array
    cluster_names: Array
    listed: Array  # scratch: the networks that a move works on
    to_second: Array  # scratch, by place in `listed`, as is the next
    proposed: Array


def slots_for(networks: int) -> int:
    """Each network could have a cluster of its own."""
    return networks + 1 + SPARE


def make_mixture(
    likelihood: ModeLikelihood, prior: PartitionPrior, learned: Hyperparameters, neighbours: Array
) -> Mixture:
    """With no network placed."""
    networks = len(neighbours)
    slots = slots_for(networks)
    return Mixture(
        likelihood,
        prior,
        learned,
        neighbours,
        power=np.ones(1),
        cluster=np.full(networks, UNPLACED),
        n_members=np.zeros(slots, np.int64),
        marginals=np.zeros(slots),
        predictives=np.zeros((networks, slots)),
        predicted_at=np.zeros((networks, slots), np.int64),
        versions=np.ones(slots, np.int64),
        alone=np.zeros(networks),
        log_weights=np.zeros(slots),
        weights=np.zeros(slots),
        candidates=np.zeros(slots, np.int64),
        cluster_names=np.zeros(slots, np.int64),
        listed=np.zeros(networks, np.int64),
        to_second=np.zeros(networks, bool),
        proposed=np.zeros(networks, np.int64),
    )


@jit
def spare_slot(mixture: Mixture) -> int:
    return len(mixture.n_members) - 1


@jit
def count(mixture: Mixture, cluster: int, network: int, sign: int) -> None:
    """For a proposal, which must undo it: the network's label and the caches stay as they are."""
    mixture.likelihood.add(cluster, mixture.n_members[cluster], network, sign)
    mixture.n_members[cluster] += sign


@jit
def log_marginal(mixture: Mixture, cluster: int) -> float:
    if isnan(mixture.marginals[cluster]):
        members = mixture.n_members[cluster]
        value = mixture.likelihood.log_marginal(cluster, members) if members else 0.0
        mixture.marginals[cluster] = mixture.power[0] * value
    return float(mixture.marginals[cluster])


@jit
def log_marginal_with(mixture: Mixture, cluster: int, network: int, sign: int) -> float:
    value = mixture.likelihood.log_marginal_with(cluster, mixture.n_members[cluster], network, sign)
    return float(mixture.power[0] * value)


@jit
def log_likelihood(mixture: Mixture) -> float:
    """Of all clusters, untempered."""
    total = 0.0
    for cluster, members in enumerate(mixture.n_members):
        if members:
            total += mixture.likelihood.log_marginal(cluster, members)
    return total


@jit
def move_network(mixture: Mixture, network: int, cluster: int) -> None:
    if cluster == mixture.cluster[network]:
        return
    for slot, sign in ((mixture.cluster[network], -1), (cluster, 1)):
        if slot != UNPLACED:
            count(mixture, slot, network, sign)
            mixture.marginals[slot] = nan
            mixture.versions[slot] += 1
    mixture.cluster[network] = cluster


@jit
def reset_caches(mixture: Mixture) -> None:
    """At the start, and when the power or a hyperparameter has changed."""
    for cluster in range(len(mixture.marginals)):
        if mixture.n_members[cluster]:
            mixture.marginals[cluster] = nan
            mixture.versions[cluster] += 1
    for network in range(len(mixture.cluster)):
        mixture.alone[network] = log_marginal_with(mixture, spare_slot(mixture), network, 1)


@jit
def new_cluster(n_members: Array, home: int) -> tuple[int, int]:
    """The slot for a new cluster, for a network now in `home`, and the number of slots to score."""
    new = home if home != UNPLACED and n_members[home] == 1 else -1
    width = 0
    for cluster in range(len(n_members) - SPARE):
        if n_members[cluster]:
            width = cluster + 1
        elif new < 0:
            new = cluster
    return new, max(width, new + 1)


@jit
def record(mixture: Mixture, trace: Trace, draw: int) -> None:
    record_clusters(trace, draw, mixture.cluster, mixture.cluster_names, mixture.learned)
    trace.log_joint[draw] = log_partition(mixture.prior, mixture.n_members) + log_hyperprior(
        mixture.learned
    )
    for cluster in range(len(mixture.marginals)):
        trace.log_joint[draw] += log_marginal(mixture, cluster)
