"""A block model's input and priors, and running a kernel on them from any labels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import DEGREES, LIKELIHOOD
from kernels.jit import Array
from kernels.move_kinds import COMMUNITY_MOVES, NESTED_MOVES
from kernels.moves.node_given_parameters import LARGE
from kernels.samplers import jump
from kernels.sbm.cluster_counts import NO_CLUSTER, fill_state
from kernels.sbm.covariates import Covariates
from kernels.sbm.graph import Graph
from kernels.sbm.likelihood import Likelihood
from kernels.sbm.parameters import make_parameters
from kernels.sbm.state import OutOfSlotsError, Prior, State, allocate
from kernels.special import LARGEST_TABLE, SMALLEST_TABLE
from kernels.trace import Trace, make_trace
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.hyperpriors import Hyperpriors, PriorValues, saved
from netclust_dist.models.sbm.covariates import with_learned_priors
from netclust_dist.models.sbm.likelihoods.base import BlockLikelihood
from netclust_dist.partitions import by_size

Result = TypeVar("Result")
HEADROOM = 8  # free slots of each kind at the start of a kernel
SIMILAR = 5  # nodes. Smaller communities come and go quickly enough in ordinary sweeps.
# The schedule's shares trade a sweep's cost against how far it moves. `benchmarks.sweeps mixing`
# measures the outcome, in effective draws a second.
COLLAPSED = 1 / 32, 1 / 16  # of a LARGE cluster's sweeps: from 1,000 nodes on, and up to 500
REALLOCATED = 200  # nodes that splits and merges go through in a sweep,
REALLOCATED_SHARE = 0.15, 2.0  # but at least and at most this share of all
# Under a cap, pairs are divided anew with this share of that effort: in a small input, and in a
# large one, where the first share would take two thirds of a sweep.
REDIVIDED = 1 / 2, 1 / 8
FULL_EFFORT = 20_000  # nodes, past which those moves thin out, being seldom accepted,
LEAST_EFFORT = 0.1  # down to this share
LEARNING = 0.25  # the share of sweeps with a step of the hyperparameters, which remakes tables
TABLE_A_NODE = 8  # entries of such tables: larger ones cost more to remake than they save


class Slots(NamedTuple):
    clusters: int = 0
    communities: int = 0
    groups: int = 0


ANY_SLOTS = Slots()


@dataclass(frozen=True)
class BlockData:
    """Nothing here changes. All that a kernel does change is made anew, by `state`."""

    shares_names: ClassVar[bool] = False  # whether a community is the same in all clusters

    graph: Graph
    likelihood: BlockLikelihood
    hyperpriors: Hyperpriors
    covariates: Covariates  # with the fixed priors of their columns
    family: int  # of the partitions' priors, without a cap
    most_clusters: int  # or 0 for any number, as is the next
    most_communities: int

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
        share = float(np.clip(FULL_EFFORT / self.nodes, LEAST_EFFORT, 1.0))
        effort = share * float(np.clip(REALLOCATED / self.nodes, *REALLOCATED_SHARE))
        redivided = REDIVIDED[self.nodes >= LARGE]
        return jump.Schedule(
            nodes=True,
            large=LARGE,
            given_eta=1 - float(np.clip(32 / self.nodes, *COLLAPSED)),
            split_merge=effort,
            redivide=effort * redivided if self.most_communities else 0.0,
            rescans=share,
            similar=SIMILAR,
            hyperparameters=LEARNING if self.hyperpriors.names else 0.0,
        )

    @cached_property
    def _fixed_likelihood(self) -> Likelihood:
        """Its tables never change once they are filled, so all states share them."""
        return self.likelihood.compiled(self.graph, self.hyperpriors.at({}), LARGEST_TABLE)

    def _compiled_likelihood(self, priors: PriorValues) -> Likelihood:
        if not np.isin(self.hyperpriors.factors, (LIKELIHOOD, DEGREES)).any():
            return self._fixed_likelihood
        room = int(np.clip(TABLE_A_NODE * self.nodes, SMALLEST_TABLE, LARGEST_TABLE))
        return self.likelihood.compiled(self.graph, priors, room)

    def prior(self, priors: PriorValues) -> Prior:
        sides = self.graph.sides
        return Prior(
            clusters=priors.partition_prior(
                "cluster_concentration", self.most_clusters, 1, self.family
            ),
            communities=priors.partition_prior(
                "community_concentration", self.most_communities, sides, self.family
            ),
            groups=priors.partition_prior("layer_concentration", sides=sides),
            learned=priors.learned,
            log_join=np.zeros(self.nodes + 1),
        )

    def state(self, labels: Checkpoint, slots: Slots | None = None) -> State:
        slots = slots or self.slots_for(labels)
        priors = self.hyperpriors.at(labels)
        state = allocate(
            self.graph,
            self._compiled_likelihood(priors),
            self.prior(priors),
            with_learned_priors(self.covariates, priors.learned),
            clusters=slots.clusters,
            communities=slots.communities,
            statistics=self.likelihood.n_statistics,
        )
        fill_state(state, labels["cluster"].astype(np.int64), labels["community"].astype(np.int64))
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
        slots = self.slots_for(labels, least)
        stream = rng.bit_generator.state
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
                return result, found | saved(state.prior.learned)

    def trace(self, draws: int, moves: tuple[str, ...]) -> Trace:
        learned = len(self.hyperpriors.names)
        return make_trace(
            draws, networks=self.networks, nodes=self.nodes, moves=len(moves), learned=learned
        )

    def slots_of(self, groups: Array, scopes: Array) -> Array:
        """Nodes' groups as slots: largest first in each scope, and each on its nodes' side."""
        side = self.graph.side
        sides = self.graph.sides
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
        labels = rng.integers(min(about, self.most_communities or about), size=self.nodes)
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
        tuning = {"is_settled": labels["is_settled"]} if "is_settled" in labels else {}

        def step(state: State, _: Slots) -> Trace:
            trace = self.trace(draws, NESTED_MOVES if nested else COMMUNITY_MOVES)
            parameters = make_parameters(state)
            if tuning:
                parameters = parameters._replace(is_settled=tuning["is_settled"].astype(bool))
            jump.advance(state, parameters, schedule, nested, thin, trace, rng)
            return trace

        trace, found = self.run(step, labels, rng)
        return trace, found | tuning
