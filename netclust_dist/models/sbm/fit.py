"""A block model's predictions from one draw."""

from functools import cached_property
from itertools import product

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.prediction import Drawn, Pairs
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.tables import BlockEstimate

DENSEST = 1 - 1e-9  # A block's density. With degree correction its posterior mean can exceed 1.
LARGEST_EXPONENT = 50.0  # Beyond it, every pair of a block is certain anyway.


def hazards(density: Array, variance: Array) -> Array:
    """By block, the h at which pairs with probability 1 − exp(−h φᵢ φⱼ) have this density.

    The products φᵢ φⱼ have mean 1 and this variance v. Taking them to be Gamma distributed gives
    the density 1 − (1 + h v)^(−1/v), which is solved for h. Without degree correction v is 0, and
    each pair's probability is the block's density.
    """
    from scipy.special import exprel

    uniform = -np.log1p(-np.minimum(density, DENSEST))
    return np.asarray(uniform * exprel(np.minimum(variance * uniform, LARGEST_EXPONENT)))


class BlockFit:
    """A `Fit`. The blocks of all clusters are numbered end to end, each cluster's row by row."""

    def __init__(self, data: BlockData, labels: Checkpoint) -> None:
        self._likelihood = data.likelihood
        self._graph = data.graph
        learned = {name: labels[name] for name in labels.keys() & {"hyperparameters"}}
        self._cluster = labels["cluster"].astype(np.int64)
        self._community = labels["community"].astype(np.int64)
        self._estimate = BlockEstimate(data, self._cluster, self._community, learned)
        self._widths = np.array([len(blocks.sizes) for blocks in self._estimate.clusters])

    @cached_property
    def _first_blocks(self) -> Array:
        """By cluster."""
        return np.append(0, np.cumsum(self._widths**2))

    @cached_property
    def _rows(self) -> Array:
        """By node: the first block in its community's row."""
        cluster = self._cluster[self._graph.owner]
        return self._first_blocks[cluster] + self._community * self._widths[cluster]

    def _blocks(self, pairs: Pairs) -> Array:
        source, target = pairs.ends.T
        return self._rows[source] + self._community[target]

    @cached_property
    def _statistics(self) -> Array:
        """Block × statistic."""
        parts = [blocks.statistics for blocks in self._estimate.clusters]
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    @cached_property
    def _propensities(self) -> Array:
        """φ, direction × node. Each community of each network is normalised by itself."""
        graph = self._graph
        groups = graph.owner.astype(np.int64) * self._widths.max() + self._community
        whole_input = self._estimate.network_fit(0)._replace(
            community=groups, degrees=np.diff(graph.indptr[: graph.directions])
        )
        return self._likelihood.propensities(whole_input)

    @cached_property
    def _hazards(self) -> Array:
        """By block."""
        firsts = np.append(0, self._widths.cumsum())
        groups = firsts[self._cluster[self._graph.owner]] + self._community
        sizes = np.maximum(np.bincount(groups, minlength=firsts[-1]), 1)
        squares = [np.bincount(groups, way**2, firsts[-1]) / sizes for way in self._propensities]
        as_source = np.split(squares[0], firsts[1:-1])
        as_target = np.split(squares[-1], firsts[1:-1])
        variance = np.concatenate(list(map(np.outer, as_source, as_target)), axis=None) - 1
        possible = np.concatenate([blocks.possible for blocks in self._estimate.clusters], None)
        density = self._likelihood.mean_rates(self._statistics, self._estimate.priors)
        return hazards(density * possible, np.maximum(variance, 0))

    def _pair_hazards(self, pairs: Pairs) -> Array:
        source, target = pairs.ends.T
        propensities = self._propensities[0][source] * self._propensities[-1][target]
        return self._hazards[self._blocks(pairs)] * propensities

    def probability(self, pairs: Pairs) -> Array:
        return -np.expm1(-self._pair_hazards(pairs))

    def weight(self, pairs: Pairs) -> Array | None:
        means = self._likelihood.mean_weights(self._statistics, self._estimate.priors)
        return None if means is None else means[self._blocks(pairs)]

    def draw_network(self, network: int, rng: Generator) -> Drawn:
        edges, weights = self._likelihood.draw_network(self._estimate.network_fit(network), rng)
        return Drawn(edges + self._graph.starts[network], weights)

    def _ranked_members(self, network: int, direction: int) -> list[Array]:
        """Each community's nodes in a network, by falling propensity, and then by degree."""
        nodes = np.arange(*self._graph.starts[network : network + 2])
        community = self._community[nodes]
        degrees = self._estimate.network_fit(network).degrees[direction]
        order = np.lexsort((-degrees, -self._propensities[direction, nodes], community))
        members = np.split(nodes[order], np.bincount(community).cumsum()[:-1])
        return [ranked for ranked in members if len(ranked)]

    def likeliest_pairs(self, network: int, count: int) -> Array:
        """It goes through the blocks, best first, until none can add to the likeliest."""

        def hazards_of(ends: Array) -> Array:
            return self._pair_hazards(Pairs(np.full(len(ends), network), ends))

        sources = self._ranked_members(network, 0)
        targets = self._ranked_members(network, -1)
        directed = self._graph.directions == 2
        blocks = [(x, y) for x, y in product(range(len(sources)), repeat=2) if directed or x <= y]
        bounds = hazards_of(np.array([(sources[x][0], targets[y][0]) for x, y in blocks]))
        found = np.zeros((0, 2), np.int64)
        scores = np.zeros(0)
        for block in np.argsort(-bounds, kind="stable"):
            if not bounds[block] or (len(found) == count and bounds[block] <= scores[-1]):
                break
            x, y = blocks[block]
            ends = _leading_pairs(sources[x], targets[y], count)
            source, target = ends.T
            ends = ends[source < target if x == y and not directed else source != target]
            found = np.vstack([found, ends])
            scores = np.append(scores, hazards_of(ends))
            best = np.argsort(-scores, kind="stable")[:count]
            found = found[best]
            scores = scores[best]
        return found


def _leading_pairs(sources: Array, targets: Array, count: int) -> Array:
    """The pairs of two ranked lists that can be among the `count` likeliest.

    The r-th source and the s-th target are outranked by r · s − 1 ordered pairs. So they can be
    among the likeliest only if r · s ≤ 2 · count.
    """
    ranks = np.arange(1, min(len(sources), 2 * count) + 1)
    lengths = np.minimum(2 * count // ranks + 1, len(targets))
    source = np.repeat(ranks - 1, lengths)
    target = np.arange(len(source)) - (lengths.cumsum() - lengths)[source]
    return np.column_stack([sources[source], targets[target]])
