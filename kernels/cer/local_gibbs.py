"""A network's Gibbs draw among a few clusters, at a cost that does not grow with their number.

The candidates are a new cluster, the first few clusters along the network's list of neighbours, and
one of the far clusters to stand for them all. That one is the network's own if that is far, and
else that of a random network in a far cluster. Its weight is divided by the chance of such a draw,
which makes this a Gibbs step of the label and the stand-in together. Which clusters are near
depends on the other networks' labels alone.
"""

from numpy.random import Generator

from kernels.cer.mixture import Mixture, move_network, new_cluster
from kernels.cer.moves import log_weight_alone, log_weight_joining, update_network
from kernels.jit import Array, inline, jit, log
from kernels.partition_priors import count_groups
from kernels.variates import below, draw_from_logs


@inline
def _is_among(cluster: int, candidates: Array, n: int) -> bool:
    found = False
    for i in range(n):
        found |= candidates[i] == cluster
    return found


@jit
def _list_near_clusters(mixture: Mixture, network: int, most: int) -> int:
    found = 0
    for neighbour in mixture.neighbours[network]:
        if not _is_among(mixture.cluster[neighbour], mixture.candidates, found):
            mixture.candidates[found] = mixture.cluster[neighbour]
            found += 1
        if found == most:
            break
    return found


@jit
def _draw_far_cluster(mixture: Mixture, network: int, near: int, far: int, rng: Generator) -> int:
    """That of one of the `far` other networks, which are in none of the `near` candidates."""
    n = len(mixture.cluster)
    if 2 * far > n:  # Each try then succeeds more often than not.
        while True:
            other = below(n, rng)
            if other != network and not _is_among(mixture.cluster[other], mixture.candidates, near):
                return int(mixture.cluster[other])
    skipped = below(far, rng)
    for cluster, members in enumerate(mixture.n_members):
        if members and not _is_among(cluster, mixture.candidates, near):
            skipped -= members - (cluster == mixture.cluster[network])
            if skipped < 0:
                break
    return cluster


@jit
def update_network_locally(mixture: Mixture, network: int, most: int, rng: Generator) -> None:
    """Among at `most` so many near clusters."""
    n_members = mixture.n_members
    candidates = mixture.candidates
    logs = mixture.log_weights
    home = mixture.cluster[network]
    is_alone = n_members[home] == 1
    clusters = count_groups(n_members, 0, 1)[0] - is_alone
    if clusters <= most + 1:
        update_network(mixture, network, rng)
        return
    near = _list_near_clusters(mixture, network, most)
    far = len(mixture.cluster) - 1
    for i in range(near):
        logs[i] = log_weight_joining(mixture, network, candidates[i])
        far -= n_members[candidates[i]] - (candidates[i] == home)
    stand_in = home
    if is_alone or _is_among(home, candidates, near):
        stand_in = _draw_far_cluster(mixture, network, near, far, rng)
    chance = (n_members[stand_in] - (stand_in == home)) / far
    candidates[near] = stand_in
    logs[near] = log_weight_joining(mixture, network, stand_in) - log(chance)
    logs[near + 1] = log_weight_alone(mixture, network, clusters)
    chosen = draw_from_logs(logs, mixture.weights, near + 2, rng)
    if chosen <= near:
        move_network(mixture, network, candidates[chosen])
    elif not is_alone:
        move_network(mixture, network, new_cluster(n_members, home)[0])
