"""A block model's predictions from one draw, and the placing of new networks."""

from itertools import product

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.sbm.cluster_counts import NO_CLUSTER
from kernels.sbm.state import State
from kernels.search.networks import make_trials, score_placements
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.prediction import Drawn
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.sbm.tables import BlockEstimate

TRIES = 6  # fits of a new network from random labels, in each cluster


class BlockFit:
    """A `Fit`."""

    def __init__(self, data: BlockData, labels: Checkpoint) -> None:
        self._likelihood = data.likelihood
        self._starts = data.graph.starts
        learned = {name: labels[name] for name in labels.keys() & {"hyperparameters"}}
        cluster, community = (labels[name].astype(np.int64) for name in ("cluster", "community"))
        self._blocks = BlockEstimate(data, cluster, community, learned)

    def probability(self, network: int, pairs: Array) -> Array:
        source, target = (pairs - self._starts[network]).T
        return self._likelihood.edge_probability(self._blocks.network_fit(network), source, target)

    def weight(self, network: int, pairs: Array) -> Array | None:
        fit = self._blocks.network_fit(network)
        means = self._likelihood.mean_weights(fit.statistics, fit.priors)
        return (
            None if means is None else means[tuple(fit.community[pairs - self._starts[network]].T)]
        )

    def draw_network(self, network: int, rng: Generator) -> Drawn:
        edges, weights = self._likelihood.draw_network(self._blocks.network_fit(network), rng)
        return Drawn(edges + self._starts[network], weights)

    def likeliest_pairs(self, network: int, count: int) -> Array:
        """Within a block, the r-th and s-th of its two communities' nodes by propensity can be
        among the likeliest only if r · s ≤ 2 · count. Of nodes that tie, high degrees go first."""
        fit = self._blocks.network_fit(network)
        rates = self._likelihood.mean_rates(fit.statistics, fit.priors) * fit.possible
        propensities = self._likelihood.propensities(fit)
        cuts = np.bincount(fit.community, minlength=len(rates)).cumsum()[:-1]
        sources, targets = (
            np.split(np.lexsort((-fit.degrees[way], -propensities[way], fit.community)), cuts)
            for way in (0, -1)
        )
        blocks = [
            (rates[x, y] * propensities[0, sources[x][0]] * propensities[-1, targets[y][0]], x, y)
            for x, y in product(range(len(rates)), repeat=2)
            if len(sources[x]) and len(targets[y]) and (x <= y or len(fit.degrees) == 2)
        ]
        found = np.zeros((0, 2), np.int64)
        chances = np.zeros(0)
        for top, x, y in sorted(blocks, reverse=True):
            if not top or (len(found) == count and top <= chances[-1]):
                break
            lengths = np.minimum(
                2 * count // np.arange(1, min(len(sources[x]), 2 * count) + 1) + 1, len(targets[y])
            )
            ranks = np.repeat(np.arange(len(lengths)), lengths)
            pairs = np.column_stack(
                [
                    sources[x][ranks],
                    targets[y][np.arange(len(ranks)) - (lengths.cumsum() - lengths)[ranks]],
                ]
            )
            is_once = (
                pairs[:, 0] < pairs[:, 1]
                if x == y and len(fit.degrees) == 1
                else pairs[:, 0] != pairs[:, 1]
            )
            pairs = pairs[is_once]
            found = np.vstack([found, pairs])
            chances = np.append(
                chances, rates[x, y] * propensities[0, pairs[:, 0]] * propensities[-1, pairs[:, 1]]
            )
            best = np.argsort(-chances, kind="stable")[:count]
            found, chances = found[best], chances[best]
        return found + self._starts[network]


def log_placements(joined: BlockData, known: Checkpoint, alone: Array, rng: Generator) -> Array:
    """New network × cluster, up to a constant by row. The last cluster is a new one.

    `joined` has the run's networks, with the `known` labels, and then the new ones, whose
    communities by themselves are `alone`. Each is fitted to each cluster while the others wait.
    """
    new = np.arange(len(known["cluster"]), joined.networks)
    clusters = known["cluster"].max() + 1
    labels = known | {
        "cluster": np.append(known["cluster"], np.full(len(new), NO_CLUSTER)),
        "community": np.append(known["community"], alone),
    }
    labels["community"][: len(known["community"])] = joined.slots_of(
        labels["community"], labels["cluster"][joined.graph.owner] + 1
    )[: len(known["community"])]
    scores = np.zeros((len(new), clusters + 1))

    def step(state: State, _: Slots) -> None:
        trials = make_trials(
            state, labels["community"], may_change_cluster=True, regroups=False, tries=TRIES
        )
        score_placements(state, trials, new, scores, rng)

    joined.run(step, labels, rng, Slots(communities=int(labels["community"].max()) + 15))
    return scores
