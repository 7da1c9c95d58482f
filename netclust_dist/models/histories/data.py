"""Networks on the same nodes, and running the kernels of `msbm` on them from any labels.

Beside `cluster` and `community`, a checkpoint has each node's `home`, and by copy in the order of
`Copies.listed` whether it is `redrawn`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.move_kinds import HISTORY_MOVES
from kernels.partition_priors import FLAT, PartitionPrior
from kernels.samplers import msbm
from kernels.sbm.block_parameters import make_eta
from kernels.sbm.graph import Graph, make_graph
from kernels.sbm.histories import Copies, Histories, make_histories
from kernels.sbm.state import Prior, State
from kernels.trace import Trace
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.hyperpriors import PriorValues
from netclust_dist.models.sbm.data import HEADROOM, LEARNING, BlockData, Slots
from netclust_dist.networks import NO_PAIRS
from netclust_dist.partitions import by_size

Result = TypeVar("Result")
# A reallocated copy costs several times what one in a history does. These hold the splits and
# merges to about a quarter of a sweep, as `benchmarks.over_time` measures, and give a small input
# more.
REALLOCATED = 200  # copies in a sweep,
REALLOCATED_SHARE = 0.03, 2.0  # but at least and at most this share of all
CLUSTER_SPLIT_MERGE = 0.25  # the share of sweeps with an attempt


@dataclass(frozen=True)
class HistoryData(BlockData):
    shares_names = True

    copies: Copies

    @cached_property
    def node_of(self) -> Array:
        """By copy."""
        nodes = np.repeat(np.arange(len(self.copies.starts) - 1), np.diff(self.copies.starts))
        return nodes[np.argsort(self.copies.listed)]

    @cached_property
    def first_copies(self) -> Array:
        return self.copies.listed[self.copies.starts[:-1]]

    @cached_property
    def union(self) -> Graph:
        """One network on the nodes, with an edge for each that any network has."""
        graph = self.graph
        arcs = self.node_of[np.column_stack([graph.sources, graph.indices[: len(graph.sources)]])]
        edges = arcs if graph.directions == 2 else arcs[arcs[:, 0] < arcs[:, 1]]
        starts = np.array([0, len(self.first_copies)])
        return make_graph(
            starts, edges, unobserved=NO_PAIRS, directed=False, side=None, values=None
        )

    @property
    def sweep(self) -> msbm.Schedule:
        return msbm.Schedule(
            histories=True,
            split_merge=float(np.clip(REALLOCATED / self.nodes, *REALLOCATED_SHARE)),
            renamings=1,
            clusters=True,
            cluster_split_merge=CLUSTER_SPLIT_MERGE,
            hyperparameters=LEARNING if self.hyperpriors.names else 0.0,
        )

    def prior(self, priors: PriorValues) -> Prior:
        """The communities' prior is on the items, and so takes the place of that on groups."""
        usual = super().prior(priors)
        flat = PartitionPrior(np.ones(1), FLAT, 0, self.graph.sides)
        return usual._replace(communities=flat, groups=usual.communities)

    def slots_for(self, labels: Checkpoint, least: Slots = Slots()) -> Slots:  # noqa: B008
        homes = int(np.max(labels.get("home", 0))) + HEADROOM
        return super().slots_for(labels, least._replace(communities=max(least.communities, homes)))

    def tidy(self, labels: Checkpoint) -> Checkpoint:
        """Communities are common to all clusters."""
        side = np.append(self.graph.side, self.graph.side[self.first_copies])
        slots = (
            by_size(np.append(labels["community"], labels["home"]), side) * self.graph.sides + side
        )
        tidied = {"community": slots[: self.nodes], "home": slots[self.nodes :]}
        return labels | tidied | {"cluster": by_size(labels["cluster"])}

    def commonest(self, community: Array) -> Array:
        """By node, among its copies."""
        keys, counts = np.unique(
            self.node_of * (community.max() + 1) + community, return_counts=True
        )
        node, label = np.divmod(keys, community.max() + 1)
        order = np.lexsort((-counts, node))
        return label[order][np.diff(node[order], prepend=-1) > 0]

    def with_fewest_switches(self, labels: Checkpoint) -> Checkpoint:
        """A whole checkpoint from the copies' communities: only those that must be are redrawn."""
        home = self.commonest(labels["community"])
        community = labels["community"] if self.copies.switching else home[self.node_of]
        listed = community[self.copies.listed]
        redrawn = listed != home[self.node_of[self.copies.listed]]
        if self.copies.ordered:
            home = community[self.first_copies]
            redrawn = np.diff(listed, prepend=0) != 0
            redrawn[self.copies.starts[:-1]] = False
        return self.tidy(labels | {"community": community, "home": home, "redrawn": redrawn})

    def run_histories(
        self, step: Callable[[State, Histories], Result], labels: Checkpoint, rng: Generator
    ) -> tuple[Result, Checkpoint]:
        def with_histories(state: State, _: Slots) -> tuple[Result, Histories]:
            histories = make_histories(state, self.copies, labels["home"], labels["redrawn"])
            return step(state, histories), histories

        (result, histories), found = self.run(with_histories, labels, rng)
        return result, found | {"home": histories.home, "redrawn": histories.redrawn}

    def sample(
        self, labels: Checkpoint, schedule: msbm.Schedule, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Array, Checkpoint]:
        """Also returns each draw's surprisal."""

        def step(state: State, histories: Histories) -> tuple[Trace, Array]:
            trace = self.trace(draws, HISTORY_MOVES)
            surprisal = np.zeros(draws)
            eta = make_eta(state, len(state.blocks.n_members), self.networks)
            msbm.advance(state, histories, eta, schedule, thin, trace, surprisal, rng)
            return trace, surprisal

        (trace, surprisal), found = self.run_histories(step, labels, rng)
        return trace, surprisal, found
