"""The hierarchical stochastic block model of Amini, Paez and Lin."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels import hsbm, hsbm_sticks
from kernels.given import make_eta
from kernels.groups import make_groups
from kernels.jit import Array
from kernels.priors import Urn
from kernels.state import State
from kernels.trace import Trace
from netclust_dist.labels import by_size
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
from netclust_dist.models.core import Core, Slots, cap, community_concentration, starts
from netclust_dist.models.search import search_jointly
from netclust_dist.networks.collection import Networks
from netclust_dist.posterior.scores import Contingency


@dataclass(frozen=True, kw_only=True)
class HSBM(Model[Core]):
    """Which communities do the layers of a multiplex share?

    The sampler `parallel` is not exact: its draws do not come from the posterior.
    """

    name = "hsbm"
    title = "Hierarchical stochastic block model"
    scope = "all"

    sampler: str = samplers("collapsed", "slice", "truncated", "parallel")
    layer_concentration: float = concentration("groups in a layer")
    community_concentration: float = community_concentration()
    edge_prior: tuple[float, float] = beta_prior("edge probabilities")
    max_groups: int = cap("groups in a layer", 15)
    max_communities: int = cap("communities", 15)
    init: str = starts()

    @property
    def moves(self) -> tuple[str, ...]:
        return ("community_split", "community_merge") if self.sampler == "collapsed" else ()

    @property
    def caveats(self) -> tuple[str, ...]:
        return unless_exact(self.sampler, "parallel")

    @property
    def _caps(self) -> tuple[int, int]:
        capped = self.sampler in ("truncated", "parallel")
        return (self.max_groups, self.max_communities) if capped else (0, 0)

    def prepare(self, networks: Networks, rng: Generator) -> Core:
        return Core(networks, self.edge_prior, Urn(self.community_concentration))

    def start(self, data: Core, chain: int, rng: Generator) -> Checkpoint:
        most = min(self.max_groups, self.max_communities)
        if self.init == "random":
            community = rng.integers(most, size=data.nodes)
        else:
            community = search_jointly(data, False, rng)["community"]
            community = np.minimum(community, most - 1) if any(self._caps) else community
        group = by_size(community, data.graph.owner)
        return {
            "cluster": np.zeros(data.networks, np.int64),
            "community": community,
            "group": group,
        }

    def advance(
        self, data: Core, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        def step(state: State, slots: Slots) -> tuple[Trace, Array]:
            trace, urn = data.trace(draws, self.moves), Urn(self.layer_concentration)
            groups = make_groups(state, urn, checkpoint["group"], slots.groups)
            if self.sampler == "collapsed":
                hsbm.advance(state, groups, True, True, data.effort, thin, trace, rng)
            else:
                eta, sticks = make_eta(state, 1), hsbm_sticks.make_sticks(groups, *self._caps)
                at_once = self.sampler == "parallel"
                hsbm_sticks.advance(state, groups, eta, sticks, at_once, thin, trace, rng)
            return trace, groups.group

        least = Slots(groups=self._caps[0] or 31, communities=self._caps[1] or 31)
        (trace, group), labels = data.run(step, checkpoint, rng, least)
        return trace, labels | {"group": group}

    def describe(
        self, data: Core, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        community = estimate["community"].labels
        tables = data.block_tables(np.zeros(len(networks), np.int64), community, {})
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
            for block in chains.blocks("community")
            for d in range(1, len(block), 1 + len(block) // 100)
        ]
        return Findings(
            {"consecutive_nmi": float(np.mean(agreement)) if agreement else None}, tables
        )
