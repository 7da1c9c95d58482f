"""The greedy searches that find a good mode: of networks alone, and with their clusters."""

import numpy as np
from numpy.random import Generator

from kernels.cluster_search import regroup_clusters, reseat_networks
from kernels.community_search import search_communities, weigh_modes
from kernels.jit import Array
from kernels.spectral import cut_finely
from kernels.state import State
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.core import Core, Slots

VISITS = 300_000  # of nodes, by which a large input gets as few as 3 rounds in place of 12
THOROUGH_ROUNDS, TRIES = 3, 10  # once hardly any network moves


def search_from_both_ends(core: Core, rng: Generator) -> Checkpoint:
    """For each network, the better of a search from one community and one from too many.

    Splits alone miss faint communities that gain only when several are split at once.
    """

    def weigh(state: State, _: Slots) -> Array:
        scores = np.zeros(core.networks)
        weigh_modes(state, scores, rng)
        return scores

    def search(start: Checkpoint) -> tuple[Array, Array]:
        scores, labels = core.run(weigh, core.search(start, rng, patience=4), rng)
        return scores[core.graph.owner], labels["community"]

    many = core.apart()
    cut_finely(core.graph, many["community"], rng)
    (split_score, split), (merged_score, merged) = search(core.apart()), search(many)
    return core.tidy(core.apart(np.where(merged_score > split_score, merged, split)))


def reseat(core: Core, labels: Checkpoint, alone: Array, roam: bool, rng: Generator) -> Checkpoint:
    """Improve until nothing moves. `alone` has each network's communities when fitted by itself."""

    def step(state: State, _: Slots) -> int:
        changes = reseat_networks(state, alone, roam, TRIES if calm else 1, rng)
        search_communities(state, 10, 1, False, rng)
        return changes + (regroup_clusters(state, rng) if roam else 0)

    calm = 0
    for _ in range(min(max(VISITS // core.nodes, 3), 12)):
        changes, labels = core.run(
            step, labels, rng, Slots(63, int(labels["community"].max()) + 24)
        )
        labels, calm = core.tidy(labels), calm + 1 if changes <= core.networks / 50 else 0
        if calm > THOROUGH_ROUNDS:
            break
    return labels


def search_jointly(core: Core, roam: bool, rng: Generator) -> Checkpoint:
    """Fit each network alone, and seat them in random order. Unless they may `roam`, together."""
    alone = core.search(core.apart(), rng)["community"]
    unseated = {"cluster": np.full(core.networks, -1), "community": alone}
    return reseat(core, unseated, alone, roam, rng)
