"""The block models that run chains: how those find their starts, and how long their draws are."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from netclust_dist.models.members import Breeder
from netclust_dist.models.population import POPULATION, by_population
from netclust_dist.models.sbm import tuning
from netclust_dist.models.sbm.base import BlockModel
from netclust_dist.models.sbm.data import REALLOCATED, BlockData
from netclust_dist.models.search import Budget, Checkpoint, Search, Stage, Streams, in_stages
from netclust_dist.networks import Networks

# A chain's population. Work is counted as `sweep_cost` is. These hold the search to about three
# times the cost of the default sweeps, and leave a single search from about 60,000 nodes on.
GENERATIONS = 8, 72  # what the limit on them is, at least and at most
# With degree correction the chains differ even after 72 generations, and the first ones gain most.
DEGREE_CORRECTED_GENERATIONS = 18
FOUNDING_WORK = 200_000  # members × cost
BREEDING_WORK = 2_000_000  # children × cost

# What a draw may cost where no lengths are given, and in how many sweeps. With less, the demo and a
# school's 242 pupils lack effective draws of their number of communities.
DRAW_COST = 8000
MOST_THINNING = 12
# Without degree correction, a sparse input has large communities that differ in little but degree.
# They trade nodes in a random walk of thousands of sweeps, and the log joint follows it.
SPARSE = 4  # mean degree, at most
SPARSE_DRAW_COST = 3 * DRAW_COST  # at which a chain takes about half as long as its search


class SampledBlockModel(BlockModel):
    """Any block model but `icl`. Its default sampler can start from a population."""

    sweeps_by_jump: ClassVar[bool] = False  # whether its default sampler is `kernels.samplers.jump`

    @abstractmethod
    def breeder(self, data: BlockData) -> Breeder:
        """What makes the founders and children of a population."""

    @property
    def can_breed(self) -> bool:
        """The papers' own samplers start as the papers have it."""
        return self.sampler == self.default_sampler

    def usual_population(self, networks: Networks) -> Budget:
        """The population that this input can afford, and its limit on generations."""
        cost = self.sweep_cost(networks)
        size = int(min(POPULATION, FOUNDING_WORK // cost))
        generations = int(np.clip(BREEDING_WORK // (cost * max(size, 2)), *GENERATIONS))
        if self.degree_corrected:
            generations = min(generations, DEGREE_CORRECTED_GENERATIONS)
        return Budget(size if size > 2 else 1, generations)

    def most_stages(self, networks: Networks) -> int:
        """The steps of a single search, if this input makes it long enough to be stored."""
        return 0

    def stage(self, number: int, labels: Checkpoint, data: BlockData, rng: Generator) -> Stage:
        """One of those steps. By default the first does it all."""
        return Stage(self.start(data, 0, rng), is_last=True)

    def search_budget(self, networks: Networks, population: int | None) -> Budget:
        if not self.can_breed:
            return Budget()
        usual = self.usual_population(networks)
        size = population or usual.population
        return Budget(size, usual.steps if size > 1 else self.most_stages(networks))

    def search(self, chain: int, budget: Budget, stored: Checkpoint, streams: Streams) -> Search:
        if budget.population > 1:
            return by_population(self.breeder, budget, stored, streams)
        if budget.steps:
            return in_stages(self.stage, budget, stored)
        return super().search(chain, budget, stored, streams)

    def tuned(self, data: BlockData, checkpoint: Checkpoint, rng: Generator) -> Checkpoint:
        is_tunable = self.sweeps_by_jump and self.sampler == self.default_sampler
        return tuning.tuned(data, checkpoint, rng) if is_tunable else checkpoint

    def usual_thinning(self, networks: Networks) -> int:
        """The smallest inputs need none: each sweep's splits and merges reach all their nodes."""
        if len(networks.nodes) <= REALLOCATED or self.sampler != self.default_sampler:
            return 1
        is_sparse = 2 * len(networks.edges) <= SPARSE * len(networks.nodes)
        cost = SPARSE_DRAW_COST if is_sparse and not self.degree_corrected else DRAW_COST
        return int(np.clip(cost // self.sweep_cost(networks), 1, MOST_THINNING))
