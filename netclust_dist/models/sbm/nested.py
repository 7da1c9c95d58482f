"""The block models whose networks fall into clusters: placing new networks in those."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.base import Chains, Checkpoint, ClustersNetworks, Columns, placements
from netclust_dist.models.sbm.base import BlockModel
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.fit import log_placements
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.models.weights import on_scale
from netclust_dist.networks import Networks, concatenated


class NestedBlockModel(BlockModel, ClustersNetworks[BlockData]):
    def place_networks(
        self,
        data: BlockData,
        networks: Networks,
        estimate: Checkpoint,
        chains: Chains,
        new: Networks,
    ) -> Columns:
        new = self._settle_missing(
            on_scale(new, self.weights) if self.weights else replace(new, weights=None)
        )
        rng = np.random.default_rng(0)
        known = estimate | data.hyperpriors.medians(chains.sample)
        joined = self.prepare(concatenated(networks, new), rng)
        return placements(new, self._log_placements(joined, known, new, rng))

    def _log_placements(
        self, joined: BlockData, known: Checkpoint, new: Networks, rng: Generator
    ) -> Array:
        alone = StartSearch(self.prepare(new, rng), rng).quickly_alone()
        return log_placements(joined, known, alone["community"], rng)
