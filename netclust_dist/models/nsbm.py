"""The nested stochastic block model of Josephs, Amini, Paez and Lin."""

from dataclasses import dataclass
from math import isqrt

import numpy as np
from numpy.random import Generator

from kernels.move_kinds import NESTED_MOVES
from kernels.samplers import nsbm_truncated
from kernels.samplers.jump import Schedule
from kernels.sbm.block_parameters import make_eta
from kernels.sbm.state import State
from kernels.trace import Trace
from netclust_dist.models.base import Chains, Checkpoint, Estimate, Findings, unless_exact
from netclust_dist.models.declaration import at_most, concentration, samplers, truncation
from netclust_dist.models.sbm import settling
from netclust_dist.models.sbm.base import BlockModel
from netclust_dist.models.sbm.breeder import BlockBreeder
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.sbm.nested import NestedBlockModel
from netclust_dist.models.sbm.sampled import SampledBlockModel
from netclust_dist.models.sbm.search import LONG, QUICK, SAMPLE, StartSearch
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.search import Budget, Stage
from netclust_dist.networks import Networks

TRUNCATED = {
    "g": nsbm_truncated.G,
    "cg": nsbm_truncated.CG,
    "bg": nsbm_truncated.BG,
    "ibg": nsbm_truncated.IBG,
}


def offers_a_sweep(networks: int) -> int:
    """How many networks get a jump, and how many a swap of labels.

    An offer costs as much as sweeping its network several times, and few are accepted. So half of
    a small collection gets one, an eighth of a middling one, and ever fewer of a large one.
    `benchmarks.sweeps real` measures their cost, and `mixing` their worth.
    """
    return min(-(-networks // 2), 8 + networks // 8, 8 + 2 * isqrt(networks))


def _schedule(data: BlockData) -> Schedule:
    offers = offers_a_sweep(data.networks)
    return data.schedule._replace(
        jumps=offers, swaps=offers, cluster_split_merge=int(data.networks > 1)
    )


@dataclass(frozen=True, kw_only=True)
class NSBM(SampledBlockModel, NestedBlockModel):
    """Which networks are alike, and what are their communities? Node sets may differ.

    The sampler `ibg` is not exact: its draws do not come from the posterior.

    Examples:
        >>> model = nc.NSBM(degree_corrected=True, clusters=3)
    """

    name = "nsbm"
    title = "Nested stochastic block model"
    sweeps_by_jump = True
    scope = "cluster"
    extensions = (*BlockModel.extensions, "clusters")

    sampler: str = samplers("jump", *TRUNCATED)
    clusters: int | None = at_most("clusters")
    cluster_concentration: float | None = concentration("clusters")
    max_clusters: int = truncation("clusters")
    max_communities: int = truncation("communities")

    @property
    def moves(self) -> tuple[str, ...]:
        return NESTED_MOVES if self.sampler == "jump" else ()

    @property
    def caveats(self) -> tuple[str, ...]:
        return unless_exact(self.sampler, "ibg")

    def most_groups(self, variable: str) -> int | None:
        return self.clusters if variable == "cluster" else self.communities

    def start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        if self.sampler == "jump":
            return StartSearch(data, rng, rounds=LONG).jointly(may_change_cluster=True)
        alone = StartSearch(data, rng).quickly_alone()["community"]
        return {
            "cluster": rng.integers(self.max_clusters, size=data.networks),
            "community": np.minimum(alone, self.max_communities - 1),
        }

    def quick_start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        if self.sampler != "jump":
            return self.start(data, chain, rng)
        return StartSearch(data, rng, rounds=QUICK).jointly(may_change_cluster=True)

    def search_budget(self, networks: Networks, population: int | None) -> Budget:
        """On real collections, chains that start from populations still differ in their clusters.
        So by default a collection gets one long search."""
        return super().search_budget(networks, population or (1 if len(networks) > 1 else None))

    def most_stages(self, networks: Networks) -> int:
        is_large = self.usual_population(networks).population == 1
        return settling.STAGES if is_large and len(networks) >= 2 * SAMPLE else 0

    def stage(self, number: int, labels: Checkpoint, data: BlockData, rng: Generator) -> Stage:
        if number == 0:
            return Stage(StartSearch(data, rng).jointly(may_change_cluster=True))
        return settling.settle(data, _schedule(data), number, labels, rng)

    def breeder(self, data: BlockData) -> BlockBreeder:
        return BlockBreeder(data, lambda search, _: search.jointly(may_change_cluster=True), "free")

    def advance(
        self, data: BlockData, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        if self.sampler == "jump":
            return data.advance(checkpoint, _schedule(data), draws, thin, rng, nested=True)

        def step(state: State, _: Slots) -> Trace:
            trace = data.trace(draws, ())
            eta = make_eta(state, self.max_clusters)
            sticks = nsbm_truncated.make_sticks(self.max_clusters, self.max_communities)
            nsbm_truncated.advance(state, eta, sticks, TRUNCATED[self.sampler], thin, trace, rng)
            return trace

        return data.run(step, checkpoint, rng, Slots(self.max_clusters, self.max_communities))

    def describe(
        self, data: BlockData, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        blocks = BlockEstimate.at_medians(
            data, estimate["cluster"].labels, estimate["community"].labels, chains
        )
        return Findings(tables=blocks.tables({"cluster": np.arange(len(networks))}))
