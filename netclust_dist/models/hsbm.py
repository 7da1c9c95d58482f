"""The hierarchical stochastic block model of Amini, Paez and Lin."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.move_kinds import COMMUNITY_SPLIT_MERGE
from kernels.samplers import hsbm_collapsed, hsbm_stick_breaking
from kernels.sbm.block_parameters import make_eta
from kernels.sbm.groups import make_groups
from kernels.sbm.state import State
from kernels.trace import Trace
from netclust_dist.models.base import Chains, Checkpoint, Estimate, Findings, unless_exact
from netclust_dist.models.declaration import concentration, samplers, truncation
from netclust_dist.models.sbm.base import initial_labels
from netclust_dist.models.sbm.breeder import BlockBreeder
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.sbm.sampled import SampledBlockModel
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.shared_nodes import SAME_NODES, overlap
from netclust_dist.networks import Networks
from netclust_dist.partitions import Contingency


@dataclass(frozen=True, kw_only=True)
class HSBM(SampledBlockModel):
    """Which communities do the layers of a multiplex share?

    The sampler `parallel` is not exact: its draws do not come from the posterior.

    Examples:
        >>> model = nc.HSBM(communities=4)
    """

    name = "hsbm"
    title = "Hierarchical stochastic block model"
    scope = "all"

    sampler: str = samplers("collapsed", "slice", "truncated", "parallel")
    layer_concentration: float | None = concentration("groups in a layer")
    max_groups: int = truncation("groups in a layer")
    max_communities: int = truncation("communities")
    init: str = initial_labels()

    @property
    def moves(self) -> tuple[str, ...]:
        return COMMUNITY_SPLIT_MERGE if self.sampler == "collapsed" else ()

    @property
    def caveats(self) -> tuple[str, ...]:
        return unless_exact(self.sampler, "parallel")

    @property
    def _caps(self) -> tuple[int, int]:
        capped = self.sampler in ("truncated", "parallel")
        return (self.max_groups, self.max_communities) if capped else (0, 0)

    def check(self, networks: Networks) -> list[str]:
        notes = super().check(networks)
        if len(networks) == 1 or overlap(networks) < SAME_NODES:
            return notes
        return [
            *notes,
            "The layers share most of their nodes' names, which hsbm does not use. If a name is "
            "the same node in every layer, fit msbm.",
        ]

    def start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        most = min(self.max_groups, self.max_communities)
        labels = {"cluster": np.zeros(data.networks, np.int64)}
        if self.init == "random":
            labels["community"] = data.random_communities(most, rng)
        else:
            labels = StartSearch(data, rng).jointly(may_change_cluster=False)
            if any(self._caps):
                labels["community"] = np.minimum(labels["community"], most - 1)
        return _with_groups(data, labels)

    @property
    def can_breed(self) -> bool:
        return super().can_breed and self.init != "random"

    def breeder(self, data: BlockData) -> BlockBreeder:
        def search(search: StartSearch, _: int) -> Checkpoint:
            return search.jointly(may_change_cluster=False)

        return BlockBreeder(data, search, "together", partial(_with_groups, data))

    def advance(
        self, data: BlockData, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        schedule = hsbm_collapsed.Schedule(
            nodes=True,
            groups=True,
            split_merge=data.schedule.split_merge,
            hyperparameters=data.schedule.hyperparameters,
        )

        def step(state: State, slots: Slots) -> tuple[Trace, Array]:
            trace = data.trace(draws, self.moves)
            groups = make_groups(state, checkpoint["group"], slots.groups)
            if self.sampler == "collapsed":
                hsbm_collapsed.advance(state, groups, schedule, thin, trace, rng)
            else:
                eta = make_eta(state, 1)
                sticks = hsbm_stick_breaking.make_sticks(groups, *self._caps)
                at_once = self.sampler == "parallel"
                hsbm_stick_breaking.advance(state, groups, eta, sticks, at_once, thin, trace, rng)
            return trace, groups.group

        least = Slots(groups=self._caps[0] or 31, communities=self._caps[1] or 31)
        (trace, group), labels = data.run(step, checkpoint, rng, least)
        return trace, labels | {"group": group}

    def describe(
        self, data: BlockData, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        community = estimate["community"].labels
        tables = BlockEstimate.at_medians(
            data, np.zeros(len(networks), np.int64), community, chains
        ).tables({})
        nodes = np.zeros((len(networks), community.max() + 1), np.int64)
        np.add.at(nodes, (networks.owner, community), 1)
        layer, number = np.indices(nodes.shape).reshape(2, -1)
        tables["layer_shares"] = {
            "network": networks.names[layer],
            "community": number,
            "nodes": nodes.ravel(),
            "share": nodes.ravel() / networks.sizes[layer],
        }
        agreement = [
            Contingency(block[d - 1], block[d]).nmi_joint
            for block in chains.batches("community")
            for d in range(1, len(block), 1 + len(block) // 100)
        ]
        return Findings(
            {"consecutive_nmi": float(np.mean(agreement)) if agreement else None}, tables
        )


def _with_groups(data: BlockData, labels: Checkpoint) -> Checkpoint:
    """One for each community in each layer."""
    return labels | {"group": data.slots_of(labels["community"], data.graph.owner)}
