"""The Dirichlet process block model, on each network alone."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels.move_kinds import COMMUNITY_MOVES
from kernels.trace import Trace
from netclust_dist.models.base import Chains, Checkpoint, Estimate, Findings
from netclust_dist.models.declaration import samplers
from netclust_dist.models.sbm.breeder import BlockBreeder
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.sampled import SampledBlockModel
from netclust_dist.models.sbm.search import HUGE_STAGES, StartSearch, is_huge
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.search import Stage
from netclust_dist.networks import Networks

QUICK_SPLIT_ROUNDS = 6  # With hundreds of communities, dozens more would each gain a little.


@dataclass(frozen=True, kw_only=True)
class DPSBM(SampledBlockModel):
    """What are each network's communities, each taken alone?

    Examples:
        >>> model = nc.DPSBM(weights="log", degree_corrected=True)
    """

    name = "dpsbm"
    title = "Dirichlet process block model"
    sweeps_by_jump = True
    has_modules = True
    scope = "network"

    sampler: str = samplers("collapsed")

    @property
    def moves(self) -> tuple[str, ...]:
        return COMMUNITY_MOVES

    def start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        return StartSearch(data, rng).thoroughly_alone()

    def quick_start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        if self.communities:  # Under a cap, no one kind of search suits all inputs.
            return self.start(data, chain, rng)
        return StartSearch(data, rng).from_many({}, QUICK_SPLIT_ROUNDS)

    def most_stages(self, networks: Networks) -> int:
        return HUGE_STAGES if is_huge(len(networks), len(networks.edges)) else 0

    def stage(self, number: int, labels: Checkpoint, data: BlockData, rng: Generator) -> Stage:
        return StartSearch(data, rng).stage_of_huge(number, labels)

    def breeder(self, data: BlockData) -> BlockBreeder:
        return BlockBreeder(data, StartSearch.from_one_end, "apart")

    def advance(
        self, data: BlockData, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        return data.advance(checkpoint, data.schedule, draws, thin, rng, nested=False)

    def describe(
        self, data: BlockData, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        blocks = BlockEstimate.at_medians(
            data, np.arange(len(networks)), estimate["community"].labels, chains
        )
        return Findings(tables=blocks.tables({"network": networks.names}))
