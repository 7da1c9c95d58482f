"""A block model's input and priors, and running a kernel on them from any labels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.partition_priors import DIRICHLET_ON_SLOTS, DIRICHLET_PROCESS
from kernels.samplers import jump
from kernels.sbm.cluster_counts import NO_CLUSTER, load
from kernels.sbm.covariates import Covariates
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import Likelihood
from kernels.sbm.parameters import make_parameters
from kernels.sbm.state import OutOfSlotsError, Prior, State, allocate
from kernels.trace import Trace, make_trace
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.hyperpriors import Hyperpriors
from netclust_dist.models.weights import Standardised
from netclust_dist.partitions import by_size

Result = TypeVar("Result")
HEADROOM = 8  # free slots of each kind at the start of a kernel
SIMILAR = 5  # nodes. Smaller communities come and go quickly enough in ordinary sweeps.
LARGE = 200  # nodes in a cluster, from which most of its sweeps are given η
COLLAPSED = 1 / 32, 1 / 16  # the share of the others: from 1,000 nodes on, and up to 500
ROOMY = 20_000  # nodes
LEARNING = 0.25  # the share of sweeps with a step of the hyperparameters


class Slots(NamedTuple):
    clusters: int = 0
    communities: int = 0
    groups: int = 0


ANY_SLOTS = Slots()


@dataclass(frozen=True)
class BlockData:
    """Its states share the hyperparameters' values, so only the latest state may be used."""

    graph: Graph
    likelihood: Likelihood
    prior: Prior
    covariates: Covariates
    hyperpriors: Hyperpriors
    scale: Standardised | None  # of the weights

    @property
    def networks(self) -> int:
        return len(self.graph.starts) - 1

    @property
    def nodes(self) -> int:
        return len(self.graph.owner)

    @property
    def schedule(self) -> jump.Schedule:
        """The moves within a cluster. Those of whole communities get more nodes where that is
        cheap, and fewer where communities are so large that they are seldom accepted."""
        share = float(np.clip(ROOMY / self.nodes, 0.1, 1.0))
        effort = share * float(np.clip(200 / self.nodes, 0.15, 2.0))
        return jump.Schedule(
            nodes=True,
            large=LARGE,
            given_eta=1 - float(np.clip(32 / self.nodes, *COLLAPSED)),
            split_merge=effort,
            redivide=effort / 2 if self.prior.communities.most else 0.0,
            rescans=share,
            similar=SIMILAR,
            hyperparameters=LEARNING if self.hyperpriors.names else 0.0,
        )

    def with_cap(self, partition: str, most: int) -> Self:
        """For a search: with another cap on "clusters" or "communities", or with 0 none."""
        family = DIRICHLET_ON_SLOTS if most else DIRICHLET_PROCESS
        changed = getattr(self.prior, partition)._replace(family=family, most=most)
        return replace(self, prior=self.prior._replace(**{partition: changed}))

    def state(self, labels: Checkpoint, slots: Slots | None = None) -> State:
        clusters, communities, _ = slots or self.slots_for(labels)
        parts = self.graph, self.likelihood, self.prior, self.covariates
        state = allocate(*parts, clusters=clusters, communities=communities)
        self.hyperpriors.restore(labels)
        load(state, labels["cluster"].astype(np.int64), labels["community"].astype(np.int64))
        return state

    def slots_for(self, labels: Checkpoint, least: Slots = ANY_SLOTS) -> Slots:
        used = (int(np.max(labels.get(kind, 0))) + 1 for kind in ("cluster", "community", "group"))
        return Slots(*(max(16, n + HEADROOM, m + 1) for n, m in zip(used, least, strict=True)))

    def run(
        self,
        step: Callable[[State, Slots], Result],
        labels: Checkpoint,
        rng: Generator,
        least: Slots = ANY_SLOTS,
    ) -> tuple[Result, Checkpoint]:
        """Call `step` on these labels; if it runs out of slots, again from the top with more."""
        slots, stream = self.slots_for(labels, least), rng.bit_generator.state
        while True:
            state = self.state(labels, slots)
            try:
                result = step(state, slots)
            except OutOfSlotsError as error:
                short = ("communities", "groups") if error.args[0] == "sticks" else error.args
                slots = slots._replace(**{kind: 2 * getattr(slots, kind) for kind in short})
                rng.bit_generator.state = stream
            else:
                found = {"cluster": state.blocks.cluster, "community": state.blocks.community}
                return result, found | self.hyperpriors.save()

    def trace(self, draws: int, moves: tuple[str, ...]) -> Trace:
        learned = len(self.hyperpriors.names)
        return make_trace(
            draws, networks=self.networks, nodes=self.nodes, moves=len(moves), learned=learned
        )

    def slots_of(self, groups: Array, scopes: Array) -> Array:
        """Nodes' groups as slots: largest first in each scope, and each on its nodes' side."""
        side, sides = self.graph.side, self.graph.sides
        return by_size(groups, scopes * sides + side) * sides + side

    def tidy(self, labels: Checkpoint) -> Checkpoint:
        """The same partitions with no empty slots, largest groups first."""
        cluster = labels["cluster"].copy()
        cluster[cluster != NO_CLUSTER] = by_size(cluster[cluster != NO_CLUSTER])
        return labels | {
            "cluster": cluster,
            "community": self.slots_of(labels["community"], cluster[self.graph.owner] + 1),
        }

    def apart(self, community: Array | None = None) -> Checkpoint:
        """Each network in a cluster of its own; by default with one community a side."""
        return {
            "cluster": np.arange(self.networks),
            "community": self.graph.side if community is None else community,
        }

    def random_communities(self, about: int, rng: Generator) -> Array:
        """So many on each side, or as many as the prior allows."""
        labels = rng.integers(min(about, self.prior.communities.most or about), size=self.nodes)
        return labels * self.graph.sides + self.graph.side

    def advance(
        self,
        labels: Checkpoint,
        schedule: jump.Schedule,
        draws: int,
        thin: int,
        rng: Generator,
        *,
        nested: bool,
    ) -> tuple[Trace, Checkpoint]:
        """By `jump`. Only a `nested` model has a prior on its clusters, and moves them."""

        def step(state: State, _: Slots) -> Trace:
            trace = self.trace(draws, jump.MOVES if nested else jump.COMMUNITY_MOVES)
            jump.advance(state, make_parameters(state), schedule, nested, thin, trace, rng)
            return trace

        return self.run(step, labels, rng)
