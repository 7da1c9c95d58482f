"""The block models whose networks fall into clusters: placing new networks in those."""

import numpy as np
from numpy.random import Generator

from netclust_dist.models.base import Chains, Checkpoint, ClustersNetworks
from netclust_dist.models.prediction import Placement
from netclust_dist.models.sbm.base import BlockModel
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.placing import place_in_clusters, refitted
from netclust_dist.networks import Networks, concatenated


class NestedBlockModel(BlockModel, ClustersNetworks[BlockData]):
    def place_networks(
        self,
        data: BlockData,
        networks: Networks,
        estimate: Checkpoint,
        chains: Chains,
        new: Networks,
    ) -> list[Placement]:
        known = estimate | data.hyperpriors.medians(chains.sample)
        if not data.shares_names:  # Shared communities must keep the estimate's numbers.
            known = refitted(data, known, np.random.default_rng(0))
        placements = []
        for network in range(len(new)):
            one = new.select([network])
            rng = np.random.default_rng(0)  # The same for each, wherever it stands in the input.
            joined = self.prepare(concatenated(networks, one), rng)
            placements.append(self._place(joined, known, one, rng))
        return placements

    def _place(
        self, joined: BlockData, known: Checkpoint, new: Networks, rng: Generator
    ) -> Placement:
        return place_in_clusters(joined, known, new, rng)
