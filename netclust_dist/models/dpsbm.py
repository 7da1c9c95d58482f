"""The Dirichlet process block model, on each network alone."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels.jump import COMMUNITY_MOVES, Schedule
from kernels.priors import Urn
from kernels.trace import Trace
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Estimate,
    Findings,
    Model,
    beta_prior,
    samplers,
)
from netclust_dist.models.core import Core, community_concentration
from netclust_dist.models.search import search_from_both_ends
from netclust_dist.networks.collection import Networks


@dataclass(frozen=True, kw_only=True)
class DPSBM(Model[Core]):
    """What are each network's communities, each taken alone?"""

    name = "dpsbm"
    title = "Dirichlet process block model"
    scope = "network"

    sampler: str = samplers("collapsed")
    community_concentration: float = community_concentration()
    edge_prior: tuple[float, float] = beta_prior("edge probabilities")

    @property
    def moves(self) -> tuple[str, ...]:
        return COMMUNITY_MOVES

    def prepare(self, networks: Networks, rng: Generator) -> Core:
        return Core(networks, self.edge_prior, Urn(self.community_concentration))

    def start(self, data: Core, chain: int, rng: Generator) -> Checkpoint:
        return search_from_both_ends(data, rng)

    def advance(
        self, data: Core, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        return data.jump(
            checkpoint, Schedule(True, data.effort, data.twins), False, draws, thin, rng
        )

    def describe(
        self, data: Core, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        cluster, community = np.arange(len(networks)), estimate["community"].labels
        return Findings(tables=data.block_tables(cluster, community, {"network": networks.names}))
