"""What a block model reports of an estimate: its communities, their blocks and their tree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kernels.jit import Array
from kernels.sbm.likelihood import EDGES, EXPOSURE, SQUARES, TOTAL
from kernels.search.agglomeration import merge_all
from netclust_dist.models.base import Chains, Checkpoint, Columns
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.partitions import linkage

LEAST_STEP = 0.001  # nats. A tree's heights must rise, even where a merge gains.
QUANTILES = {"lower": 0.025, "upper": 0.975}


class Blocks(NamedTuple):
    """One cluster's, in the order of its labels."""

    slots: Array  # where the kernels keep each community
    sizes: Array
    possible: Array  # community × community: false where both are on one side of two
    statistics: Array  # community × community × statistic, in full even if undirected


class BlockEstimate:
    """Labels that count from 0 in each cluster, with the hyperparameters at which they are read."""

    def __init__(
        self, data: BlockData, cluster: Array, community: Array, learned: Checkpoint | None = None
    ) -> None:
        self.data, home = data, cluster[data.graph.owner]
        slots = community if data.graph.sides == 1 else data.slots_of(community, home)
        self._labels = {"cluster": cluster, "community": slots} | (learned or {})
        slot_of = np.full((cluster.max() + 1, community.max() + 1), -1)
        slot_of[home, community] = slots
        blocks, self.clusters = data.state(self._labels).blocks, []
        for c, own in enumerate(row[row >= 0] for row in slot_of):
            x, y = np.meshgrid(own, own, indexing="ij")
            x, y = (x, y) if data.graph.directions == 2 else (np.minimum(x, y), np.maximum(x, y))
            possible = (x + y) % data.graph.sides == data.graph.sides - 1
            self.clusters.append(
                Blocks(own, blocks.sizes[c, own], possible, blocks.statistics[c, x, y])
            )

    @classmethod
    def at_medians(
        cls, data: BlockData, cluster: Array, community: Array, chains: Chains
    ) -> "BlockEstimate":
        return cls(data, cluster, community, data.hyperpriors.medians(chains.sample))

    def _value(self, name: str) -> float:
        self.data.hyperpriors.restore(self._labels)
        return float(self.data.hyperpriors[name][0])

    def eta(self, statistics: Array, intervals: bool = False) -> Columns:
        """The blocks' edges and pairs, and the posterior of η given them."""
        from scipy.special import betaincinv, gammaincinv

        edges = statistics[..., EDGES]
        pairs = statistics[..., EXPOSURE]
        shape = self._value("edge_shape")
        a, b = shape + edges, shape * self._value("edge_ratio")
        wanted = QUANTILES if intervals else {}
        if "degree_concentration" in self.data.hyperpriors:
            found = {"edges": edges, "pairs": pairs / 2, "mean": a / (b + pairs / 2)}
            return found | {name: gammaincinv(a, p) / (b + pairs / 2) for name, p in wanted.items()}
        found = {"edges": edges, "pairs": pairs, "mean": a / (shape + b + pairs)}
        return found | {name: betaincinv(a, b + pairs - edges, p) for name, p in wanted.items()}

    def _weights(self, statistics: Array) -> Columns:
        """The posterior of each block's μ, which is Student's t, on the user's scale."""
        from scipy.special import stdtrit

        assert self.data.scale
        unit, edges, alpha = self.data.scale.unit, statistics[:, EDGES], self._value("weight_alpha")
        total, seen = statistics[:, TOTAL] * unit, self._value("weight_kappa") + edges
        rate = (
            alpha * self._value("weight_variance")
            + (statistics[:, SQUARES] * unit**2 - total**2 / seen) / 2
        )
        shape = alpha + edges / 2
        found = {"edges": edges, "weight": self.data.scale.as_weights(total / seen)}
        for name, p in QUANTILES.items():
            found[name] = self.data.scale.as_weights(
                total / seen + stdtrit(2 * shape, p) * np.sqrt(rate / shape / seen)
            )
        return found

    def _merges(self) -> Iterator[Array]:
        """For each cluster, rows of (cluster, left, right, height, communities)."""
        state, sides = self.data.state(self._labels), self.data.graph.sides
        for c, blocks in enumerate(self.clusters):
            roots = np.unique(blocks.slots % sides)
            pairs = np.zeros((len(blocks.slots) - len(roots), 2), np.int64)
            losses = np.zeros(len(blocks.slots) - len(roots))
            merge_all(state, c, pairs, losses)
            steps = np.maximum(losses, LEAST_STEP)
            if len(roots) == 2:  # No merge may join the sides, but a tree has one root.
                pairs = np.vstack([pairs, roots])
                steps = np.append(steps, max(steps.sum() / 10, 1.0))
            label = np.zeros(blocks.slots.max() + 1, np.int64)
            label[blocks.slots] = np.arange(len(blocks.slots))
            rows = linkage(label[pairs]).astype(float)
            rows[:, 2] = steps.cumsum()
            yield np.column_stack([np.full(len(rows), c), rows])

    def tables(self, key: Columns) -> dict[str, Columns]:
        """`key` has the column that names the clusters, if one does."""

        def keyed(home: Array) -> Columns:
            return {name: values[home] for name, values in key.items()}

        counts = [len(blocks.sizes) for blocks in self.clusters]
        home = np.repeat(np.arange(len(counts)), counts)
        sizes = np.concatenate([own.sizes for own in self.clusters])
        communities = keyed(home) | {
            "community": np.concatenate([np.arange(k) for k in counts]),
            "nodes": sizes,
        }
        communities["share"] = sizes / np.bincount(home, sizes)[home]
        places, rows = [], []
        for c, blocks in enumerate(self.clusters):
            x, y = np.nonzero(blocks.possible)
            places.append([np.full(len(x), c), x, y])
            rows.append(blocks.statistics[x, y])
        (home, x, y), statistics = np.hstack(places), np.concatenate(rows)
        ends = keyed(home) | {"from_community": x, "to_community": y}
        tree = np.concatenate(list(self._merges()))
        merges = dict(zip(("left", "right", "height", "communities"), tree[:, 1:].T, strict=True))
        tables = {
            "communities": communities,
            "edge_probabilities": ends | self.eta(statistics, intervals=True),
            "community_tree": keyed(tree[:, 0].astype(int)) | merges,
        }
        if self.data.graph.sides == 2:
            communities["side"] = np.concatenate([own.slots % 2 for own in self.clusters])
        if self.data.scale:
            present = statistics[:, EDGES] > 0
            tables["edge_weights"] = {
                name: column[present] for name, column in ends.items()
            } | self._weights(statistics[present])
        return tables
