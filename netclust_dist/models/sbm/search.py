"""The greedy searches that find a good mode: of networks alone, and with their clusters."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.sbm.cluster_counts import NO_CLUSTER
from kernels.sbm.parameters import make_parameters
from kernels.sbm.state import State
from kernels.search.agglomeration import merge_down
from kernels.search.clusters import search_clusters
from kernels.search.communities import SCANS, search_communities, search_hyperparameters
from kernels.search.mending import Effort, mend_and_score
from kernels.search.networks import make_trials
from kernels.search.spectral import cluster_spectrally
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.search import Stage

VISITS = 300_000  # of nodes, in all rounds of offers to networks. So a large input gets fewer,
FEWEST_ROUNDS = 3  # down to these
TRIES = 10  # fits from random labels, in a thorough round
SAMPLE = 250  # networks that settle the clusters of a collection with twice as many, or more
FIRM = 3  # of those, in a cluster
HUGE = 500_000  # edges in a network, from which one search of it has to do
HUGE_STAGES = 16  # of that. Each after the second can double the communities.
PARTS = 16  # of a spectral start. Splits find any more.
MOST_DIMENSIONS = 48  # Orthonormalising costs their square.
POWER_STEPS = 30
MOST_SPLIT_ROUNDS = 100  # a bound only. Each round can double the communities.
EXCHANGES = 4  # rounds of splitting past a cap and merging back
SETTLING = 24  # sweeps before a mode under a cap is scored


class Rounds(NamedTuple):
    """How long a search goes on offering networks other clusters."""

    most: int
    thorough: int  # that follow once hardly any network moves
    are_brief: bool = False  # whether the others make only the likeliest trials


# On samples of 80 social networks. From 4 rounds on, pooled chains are as accurate, and more chains
# repeat better for each second than more rounds. After 24, a search is further above one of 8 than
# a whole population is.
FEW = Rounds(most=3, thorough=0)  # for a founder, which has others to make up for it
QUICK = Rounds(most=4, thorough=0, are_brief=True)
USUAL = Rounds(most=8, thorough=3)
LONG = Rounds(most=24, thorough=3, are_brief=True)


def is_huge(networks: int, edges: int) -> bool:
    return edges >= HUGE * networks


class Mode(NamedTuple):
    labels: Checkpoint
    scores: Array  # by cluster
    has_gained: bool = False  # by splits and merges


@dataclass(frozen=True)
class StartSearch:
    """If `greedy`, its aim is the highest density, and not the mode of the largest mass."""

    data: BlockData
    rng: Generator
    greedy: bool = False
    rounds: Rounds = USUAL

    def _with_cap(self, **cap: Any) -> "StartSearch":
        return replace(self, data=replace(self.data, **cap))

    def _communities(self, labels: Checkpoint, *, rounds: int, patience: int, sweeps: int) -> Mode:
        scores = np.zeros(labels["cluster"].max() + 1)

        def step(state: State, _: Slots) -> int:
            scores.fill(0)
            return search_communities(
                state,
                make_parameters(state),
                rounds,
                patience,
                sweeps,
                self.greedy,
                scores,
                self.rng,
            )

        gainful, found = self.data.run(step, labels, self.rng, Slots(communities=31))
        return Mode(found, scores, gainful > 0)

    def improve(
        self, labels: Checkpoint, patience: int = 2, rounds: int = MOST_SPLIT_ROUNDS
    ) -> Checkpoint:
        """Split and merge each cluster's communities while that gains."""
        return self.data.tidy(
            self._communities(labels, rounds=rounds, patience=patience, sweeps=0).labels
        )

    def score(self, labels: Checkpoint, sweeps: int = SCANS) -> Mode:
        return self._communities(labels, rounds=0, patience=0, sweeps=sweeps)

    def learn(self, labels: Checkpoint) -> Checkpoint:
        """Bring the hyperparameters to where these labels want them."""
        if not self.data.hyperpriors.names:
            return labels
        return self.data.run(
            lambda state, _: search_hyperparameters(state, 12, self.greedy, self.rng),
            labels,
            self.rng,
        )[1]

    def merge_down(self, labels: Checkpoint) -> Checkpoint:
        found = self.data.run(
            lambda state, _: merge_down(state, self.greedy, self.rng), labels, self.rng
        )[1]
        return self.data.tidy(found)

    def past_the_cap(
        self, labels: Checkpoint, extra: int, rounds: int = MOST_SPLIT_ROUNDS
    ) -> Checkpoint:
        """`improve` with so many communities more than the prior allows, and merge down again."""
        loose = self._with_cap(
            most_communities=max(self.data.most_communities + extra, labels["community"].max() + 1),
        )
        return self.merge_down(loose.improve(labels, rounds=rounds))

    def spectral(self, parts: int = 0, steps: int = POWER_STEPS) -> Checkpoint:
        """Each network in so many parts. By default the more, the larger it is, up to PARTS."""
        graph = self.data.graph
        labels = np.zeros(self.data.nodes, np.int64)
        sizes = np.diff(self.data.graph.starts)
        wanted = (
            np.minimum(parts * graph.sides, sizes)
            if parts
            else np.minimum(PARTS, np.sqrt(sizes).astype(np.int64))
        )
        on_sphere = self.data.likelihood.has_degrees
        cluster_spectrally(graph, wanted, MOST_DIMENSIONS, steps, on_sphere, labels, self.rng)
        return self.data.apart(
            labels if graph.sides == 1 else self.data.slots_of(labels, graph.owner)
        )

    def _best(self, *modes: Mode) -> Mode:
        """For each network, alone in its cluster, the first mode of the highest score."""
        winner = np.argmax([mode.scores for mode in modes], axis=0)
        community = np.array([mode.labels["community"] for mode in modes])[
            winner[self.data.graph.owner], np.arange(self.data.nodes)
        ]
        labels = self.data.tidy(modes[0].labels | self.data.apart(community))
        return Mode(labels, np.max([mode.scores for mode in modes], axis=0))

    def _from_both_ends(self, start: Checkpoint) -> Checkpoint:
        """Splits alone miss faint communities that gain only when several are split at once."""
        many = self.spectral()
        return self._best(
            *(
                self.score(self.improve(start | first, patience=4))
                for first in (self.data.apart(), many)
            )
        ).labels

    def mend(
        self, labels: Checkpoint, changed: Array, clusters: Array, effort: Effort, *, nested: bool
    ) -> tuple[Checkpoint, Array, float]:
        """The labels afterwards, these clusters' scores by scan, and the rest of the log joint."""
        scores = np.zeros((labels["cluster"].max() + 1, effort.scans))

        def step(state: State, _: Slots) -> float:
            parameters = make_parameters(state)
            return mend_and_score(
                state, parameters, clusters, changed, effort, nested, scores, self.rng
            )

        rest, mended = self.data.run(step, labels, self.rng)
        return mended, scores[clusters], rest

    def _mended(self, labels: Checkpoint, effort: Effort) -> Checkpoint:
        clusters = np.arange(labels["cluster"].max() + 1)
        everywhere = np.ones(self.data.nodes, bool)
        return self.data.tidy(self.mend(labels, everywhere, clusters, effort, nested=False)[0])

    def stage_of_huge(self, number: int, labels: Checkpoint) -> Stage:
        """A spectral start; then cheap sweeps, and merges of its surplus parts; then splits."""
        most = self.data.most_communities
        if number == 0:
            return Stage(labels | self.spectral(most))
        if most:
            return Stage(
                self.learn(self.past_the_cap(labels, 1 + most // 3, rounds=2)), is_last=True
            )
        if number == 1:
            settled = self.learn(self._mended(labels, Effort(sweeps=12, scans=0)))
            return Stage(self._mended(settled, Effort(local_sweeps=1, sweeps=2, scans=0)))
        mode = self._communities(labels, rounds=1, patience=1, sweeps=0)
        return Stage(self.learn(self.data.tidy(mode.labels)), is_last=not mode.has_gained)

    def _from_spectrum(self, labels: Checkpoint) -> Checkpoint:
        for number in range(HUGE_STAGES):
            labels, is_last = self.stage_of_huge(number, labels)
            if is_last:
                break
        return labels

    def _under_cap(self, start: Checkpoint) -> Checkpoint:
        most = self.data.most_communities
        extra = max(most // 2, 10)
        # In a sparse network only a start with the right number of parts may see anything.
        exact = self.merge_down(start | self.spectral(most, 4 * POWER_STEPS))
        merged = self.past_the_cap(start | self.spectral(most + extra), extra, rounds=2)
        split = self.past_the_cap(start | self.data.apart(), extra)
        best = self._best(*(self.score(labels, SETTLING) for labels in (exact, merged, split)))
        for _ in range(EXCHANGES):
            labels = self.learn(best.labels)
            other = self.past_the_cap(labels, 1 + most // 3, rounds=2)
            best = self._best(self.score(labels), self.score(other, SETTLING))
        return best.labels

    def thoroughly_alone(self, start: Checkpoint | None = None) -> Checkpoint:
        """Each network's communities, by the best of several searches, under `start`'s priors."""
        if is_huge(self.data.networks, len(self.data.graph.indices) // 2):
            return self._from_spectrum(start or {})
        if self.data.most_communities:
            return self.learn(self._under_cap(start or {}))
        labels = self._from_both_ends(start or {})
        return (
            self.learn(self.improve(self.learn(labels))) if self.data.hyperpriors.names else labels
        )

    def from_one_end(self, end: int, start: Checkpoint | None = None) -> Checkpoint:
        """One of the searches that `thoroughly_alone` chooses among. They take turns by `end`."""
        start = start or {}
        if most := self.data.most_communities:
            extra = max(most // 2, 10)
            if end % 3 == 0:
                labels = self.merge_down(start | self.spectral(most, 4 * POWER_STEPS))
            elif end % 3 == 1:
                labels = self.past_the_cap(start | self.data.apart(), extra)
            else:
                labels = self.past_the_cap(start | self.spectral(most + extra), extra, rounds=2)
            return self.learn(labels)
        if end % 2:
            return self.from_many(start)
        return self.learn(self.improve(start | self.data.apart()))

    def from_many(self, start: Checkpoint, rounds: int = MOST_SPLIT_ROUNDS) -> Checkpoint:
        """The search that begins with the many communities of a spectral start."""
        first = self.score(start | self.spectral()).labels
        return self.learn(self.improve(self.learn(first), rounds=rounds))

    def offer(
        self, labels: Checkpoint, other: Array, networks: Array, *, may_change_cluster: bool
    ) -> Checkpoint:
        """Fit these networks again, from `other` communities, and keep what gains."""

        def step(state: State, _: Slots) -> None:
            trials = make_trials(
                state, other, may_change_cluster=may_change_cluster, regroups=False, tries=0
            )
            search_clusters(state, trials, networks, self.rng)

        least = Slots(0, int(max(labels["community"].max(), other.max())) + 15)
        return self.data.run(step, labels, self.rng, least)[1]

    def quickly_alone(self) -> Checkpoint:
        """The same by one search, for a collection."""
        if self.data.graph.sides == 2:  # Splitting one side gains little until the other is split.
            return self.thoroughly_alone()
        if self.data.most_communities:
            return self.learn(self.past_the_cap(self.data.apart(), 4))
        return self.learn(self.improve(self.data.apart()))

    def _round(
        self,
        labels: Checkpoint,
        alone: Array,
        networks: Array,
        *,
        may_change_cluster: bool,
        tries: int,
        are_brief: bool = False,
    ) -> tuple[int, Checkpoint]:
        """Offer these networks other clusters, and regroup. Also returns how much changed."""

        def step(state: State, _: Slots) -> int:
            trials = make_trials(
                state,
                alone,
                may_change_cluster=may_change_cluster,
                regroups=True,
                tries=tries,
                are_brief=are_brief,
            )
            changes = search_clusters(state, trials, self.rng.permutation(networks), self.rng)
            search_communities(state, trials.parameters, 10, 1, 0, False, np.zeros(0), self.rng)
            return changes

        least = Slots(63, int(max(labels["community"].max(), alone.max())) + 15)
        changes, labels = self.data.run(step, labels, self.rng, least)
        return changes, self.learn(self.data.tidy(labels))

    def reassign(
        self, labels: Checkpoint, alone: Array, networks: Array, *, may_change_cluster: bool
    ) -> Checkpoint:
        """Until none of these moves. `alone` has each network's own best communities."""
        calm = 0
        nodes = np.diff(self.data.graph.starts)[networks].sum()
        for _ in range(np.clip(VISITS // nodes, FEWEST_ROUNDS, self.rounds.most)):
            tries = TRIES if calm else 1
            are_brief = self.rounds.are_brief and may_change_cluster and not calm
            changes, labels = self._round(
                labels,
                alone,
                networks,
                may_change_cluster=may_change_cluster,
                tries=tries,
                are_brief=are_brief,
            )
            calm = calm + 1 if changes <= len(networks) / 50 else 0
            if calm > self.rounds.thorough:
                break
        return labels

    def regrouped(self, labels: Checkpoint, networks: Array) -> Checkpoint:
        """One more round, in which these networks try other clusters from their present labels."""
        return self._round(labels, labels["community"], networks, may_change_cluster=True, tries=0)[
            1
        ]

    def jointly(self, *, may_change_cluster: bool) -> Checkpoint:
        """Fit each network alone, then place them in turn: in one cluster, or wherever they fit.

        Of many networks, a sample settles the clusters.
        """
        labels = self.quickly_alone()
        n = self.data.networks
        alone = labels["community"]
        labels = labels | {"cluster": np.full(n, NO_CLUSTER)}
        sample = np.arange(n) if n < 2 * SAMPLE else self.rng.choice(n, SAMPLE, replace=False)
        if self.data.most_clusters:
            labels = self._with_cap(most_clusters=0).reassign(
                labels, alone, sample, may_change_cluster=may_change_cluster
            )
        labels = self.reassign(labels, alone, sample, may_change_cluster=may_change_cluster)
        return (
            labels
            if len(sample) == n
            else self._place_the_rest(labels, alone, may_change_cluster=may_change_cluster)
        )

    def _place_the_rest(
        self, labels: Checkpoint, alone: Array, *, may_change_cluster: bool
    ) -> Checkpoint:
        """At first only in the sample's firm clusters. Any other would draw in the few networks
        whose fit fails. Then another sample may find the kinds that were missed."""
        sizes = np.bincount(labels["cluster"] + 1)
        is_firm = sizes[labels["cluster"] + 1] >= min(FIRM, sizes[1:].max())
        labels = self.data.tidy(
            labels | {"cluster": np.where(is_firm, labels["cluster"], NO_CLUSTER)}
        )
        closed = self._with_cap(most_clusters=int(labels["cluster"].max()) + 1)
        rest = np.flatnonzero(labels["cluster"] == NO_CLUSTER)
        labels = closed._round(labels, alone, rest, may_change_cluster=may_change_cluster, tries=2)[
            1
        ]
        sample = self.rng.choice(self.data.networks, 2 * SAMPLE, replace=False)
        return self._round(labels, alone, sample, may_change_cluster=may_change_cluster, tries=2)[1]
