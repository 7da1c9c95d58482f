"""The nested stochastic block model of Josephs, Amini, Paez and Lin."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels import jump, truncated
from kernels.given import make_eta
from kernels.priors import Urn
from kernels.state import State
from kernels.trace import Trace
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Estimate,
    Findings,
    Model,
    beta_prior,
    concentration,
    samplers,
    unless_exact,
)
from netclust_dist.models.core import Core, Slots, cap, community_concentration
from netclust_dist.models.search import search_jointly
from netclust_dist.networks.collection import Networks

TRUNCATED = {"g": truncated.G, "cg": truncated.CG, "bg": truncated.BG, "ibg": truncated.IBG}


@dataclass(frozen=True, kw_only=True)
class NSBM(Model[Core]):
    """Which networks are alike, and what are their communities? Node sets may differ.

    The sampler `ibg` is not exact: its draws do not come from the posterior.
    """

    name = "nsbm"
    title = "Nested stochastic block model"
    clusters_networks = True
    scope = "cluster"

    sampler: str = samplers("jump", *TRUNCATED)
    cluster_concentration: float = concentration("clusters")
    community_concentration: float = community_concentration()
    edge_prior: tuple[float, float] = beta_prior("edge probabilities")
    max_clusters: int = cap("clusters", 15)
    max_communities: int = cap("communities", 15)

    @property
    def moves(self) -> tuple[str, ...]:
        return jump.MOVES if self.sampler == "jump" else ()

    @property
    def caveats(self) -> tuple[str, ...]:
        return unless_exact(self.sampler, "ibg")

    def prepare(self, networks: Networks, rng: Generator) -> Core:
        urns = Urn(self.community_concentration), Urn(self.cluster_concentration)
        return Core(networks, self.edge_prior, *urns)

    def start(self, data: Core, chain: int, rng: Generator) -> Checkpoint:
        if self.sampler == "jump":
            return search_jointly(data, True, rng)
        alone = data.search(data.apart(), rng)["community"]
        return {
            "cluster": rng.integers(self.max_clusters, size=data.networks),
            "community": np.minimum(alone, self.max_communities - 1),
        }

    def advance(
        self, data: Core, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        if self.sampler == "jump":
            n = data.networks
            offers = min(-(-n // 2), 100 + n // 8)  # They are dear, and few are accepted.
            schedule = jump.Schedule(True, data.effort, data.twins, offers, offers, int(n > 1))
            return data.jump(checkpoint, schedule, True, draws, thin, rng)

        def step(state: State, _: Slots) -> Trace:
            trace, eta = data.trace(draws, ()), make_eta(state, self.max_clusters)
            sticks = truncated.make_sticks(self.max_clusters, self.max_communities)
            truncated.advance(state, eta, sticks, TRUNCATED[self.sampler], thin, trace, rng)
            return trace

        return data.run(step, checkpoint, rng, Slots(self.max_clusters, self.max_communities))

    def describe(
        self, data: Core, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        cluster, community = estimate["cluster"].labels, estimate["community"].labels
        key = {"cluster": np.arange(len(networks))}
        return Findings(tables=data.block_tables(cluster, community, key))
