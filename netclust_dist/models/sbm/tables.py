"""What a block model reports of an estimate: its communities, their blocks and their tree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kernels.jit import Array
from kernels.search.agglomeration import merge_all
from netclust_dist.models.base import Chains, Checkpoint, Columns
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.likelihoods.base import NetworkFit
from netclust_dist.partitions import linkage

LEAST_STEP = 0.001  # nats. A tree's heights must rise, even where a merge gains.


class ClusterBlocks(NamedTuple):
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
        self.data = data
        home = cluster[data.graph.owner] * (not data.shares_names)
        slots = community if data.graph.sides == 1 else data.slots_of(community, home)
        self._labels = {"cluster": cluster, "community": slots} | (learned or {})
        self._community = community
        self.priors = data.hyperpriors.at(self._labels)
        slot_of = np.full((cluster.max() + 1, community.max() + 1), -1)
        slot_of[home, community] = slots
        if data.shares_names:
            slot_of[:] = slot_of[0]
        blocks = data.state(self._labels).blocks
        self.clusters = []
        for c, used in enumerate(row[row >= 0] for row in slot_of):
            x, y = used[:, None], used
            x, y = (x, y) if data.graph.directions == 2 else (np.minimum(x, y), np.maximum(x, y))
            possible = (x + y) % data.graph.sides == data.graph.sides - 1
            self.clusters.append(
                ClusterBlocks(used, blocks.sizes[c, used], possible, blocks.statistics[c, x, y])
            )

    @classmethod
    def at_medians(
        cls, data: BlockData, cluster: Array, community: Array, chains: Chains
    ) -> "BlockEstimate":
        return cls(data, cluster, community, data.hyperpriors.medians(chains.sample))

    def network_fit(self, network: int) -> NetworkFit:
        graph = self.data.graph
        first, stop = graph.starts[network : network + 2]
        blocks = self.clusters[self._labels["cluster"][network]]
        degrees = np.diff(graph.indptr[: graph.directions, first : stop + 1])
        community = self._community[first:stop]
        return NetworkFit(community, blocks.possible, blocks.statistics, degrees, self.priors)

    def _merges(self) -> Iterator[Array]:
        """For each cluster, rows of (cluster, left, right, height, communities)."""
        labels, clusters = self._labels, self.clusters
        if self.data.shares_names:  # One tree, from the blocks of all networks together.
            labels = labels | {"cluster": np.zeros_like(labels["cluster"])}
            clusters = clusters[:1]
        state = self.data.state(labels)
        sides = self.data.graph.sides
        for c, blocks in enumerate(clusters):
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
        sizes = np.concatenate([blocks.sizes for blocks in self.clusters])
        communities = keyed(home) | {
            "community": np.concatenate([np.arange(k) for k in counts]),
            "nodes": sizes,
        }
        communities["share"] = sizes / np.bincount(home, sizes)[home]
        places = []
        rows = []
        for c, blocks in enumerate(self.clusters):
            x, y = np.nonzero(blocks.possible)
            places.append([np.full(len(x), c), x, y])
            rows.append(blocks.statistics[x, y])
        home, x, y = np.hstack(places)
        statistics = np.concatenate(rows)
        ends = keyed(home) | {"from_community": x, "to_community": y}
        tree = np.concatenate(list(self._merges()))
        merges = dict(zip(("left", "right", "height", "communities"), tree[:, 1:].T, strict=True))
        tables = {"communities": communities}
        for name, (columns, kept) in self.data.likelihood.tables(statistics, self.priors).items():
            tables[name] = {end: values[kept] for end, values in ends.items()} | columns
        of_tree = {} if self.data.shares_names else keyed(tree[:, 0].astype(int))
        tables["community_tree"] = of_tree | merges
        if self.data.graph.sides == 2:
            communities["side"] = np.concatenate([blocks.slots % 2 for blocks in self.clusters])
        return tables
