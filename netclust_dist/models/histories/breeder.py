"""Starts for `msbm`, from a spectral clustering of all networks' edges together.

Random labels would end thousands of nats lower. A score is the log joint and the histories'
entropy.
"""

from dataclasses import dataclass, replace
from math import isqrt

import numpy as np
from numpy.random import Generator

from kernels.search.history_merges import merge_communities
from kernels.search.spectral import cluster_spectrally
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.models.members import Member
from netclust_dist.models.sbm.grafts import region
from netclust_dist.models.sbm.search import MOST_DIMENSIONS, PARTS, POWER_STEPS
from netclust_dist.partitions import Contingency

SWEEPS = 8  # of a round, and of a scoring
ROUNDS = 12  # of a founder, at most
GAIN = 5.0  # nats, under which a round is idle
PATIENCE = 2
RESTARTS = 2  # The first gains about 1,300 nats on a school's hourly contacts, later ones seldom.
SEARCHING = 0.5  # the share of the items that a search's sweep reallocates,
MOST_SEARCHED = 20_000  # but of no more copies than these
# Of children, the shares that take their partner's clusters alone, and all its labels over a
# stretch of networks. The rest take some of its communities. Searches of daily contacts each get
# other weeks right, which only a stretch can join.
THEIR_CLUSTERS = 0.2
THEIR_STRETCH = 0.5


@dataclass(frozen=True)
class HistoryBreeder:
    data: HistoryData

    def _spectral(self, number: int, rng: Generator) -> Checkpoint:
        """Too many communities are better than too few, since merges succeed and splits seldom do.

        Under a cap, founders take turns to start with as many as are allowed, or with more.
        """
        nodes = len(self.data.first_copies)
        parts = min(PARTS, 2 * isqrt(nodes))
        if most := self.data.most_communities:
            parts = most + number % 2 * (1 + most // 2)
        home = np.zeros(nodes, np.int64)
        wanted = np.array([min(parts * self.data.graph.sides, nodes)])
        cluster_spectrally(
            self.data.union, wanted, MOST_DIMENSIONS, POWER_STEPS, number % 4 < 2, home, rng
        )
        labels = {
            "cluster": np.zeros(self.data.networks, np.int64),
            "community": home[self.data.node_of],
        }
        return self.data.with_fewest_switches(labels)

    def _merged(self, labels: Checkpoint, rng: Generator) -> Checkpoint:
        return self.data.tidy(self.data.run_histories(merge_communities, labels, rng)[1])

    def _scored(self, labels: Checkpoint, rng: Generator) -> Member:
        schedule = self.data.sweep._replace(split_merge=0.0)
        trace, surprisal, found = self.data.sample(labels, schedule, SWEEPS, 1, rng)
        scores = (trace.log_joint + surprisal)[SWEEPS // 2 :]
        drift = Contingency(trace.community[0], trace.community[-1]).vi
        found = self.data.tidy(found)
        return Member(
            found, float(scores.mean()), float(scores.std(ddof=1)), found["community"], drift
        )

    def _improved(self, labels: Checkpoint, rng: Generator) -> Member:
        """One round of greedy splits and merges, with sweeps."""
        effort = SEARCHING * min(MOST_SEARCHED / self.data.nodes, 1)
        schedule = self.data.sweep._replace(
            split_merge=effort, renamings=4, cluster_split_merge=1.0, greedy=True
        )
        return self._scored(
            self._merged(self.data.sample(labels, schedule, 1, SWEEPS, rng)[2], rng), rng
        )

    def _settled(self, labels: Checkpoint, rng: Generator) -> Checkpoint:
        """Within the cap. Histories come first, since a merge is judged better with them."""
        schedule = self.data.sweep._replace(
            split_merge=0.0, clusters=False, cluster_split_merge=0.0, hyperparameters=0.0
        )
        loose = replace(self.data, most_communities=0)
        return self._merged(loose.sample(labels, schedule, 1, SWEEPS, rng)[2], rng)

    def _climbed(self, labels: Checkpoint, rng: Generator) -> Member:
        best = member = self._scored(labels, rng)
        idle = 0
        for _ in range(ROUNDS):
            member = self._improved(member.labels, rng)
            idle = 0 if member.score > best.score + GAIN + member.noise else idle + 1
            best = member if member.score > best.score else best
            if idle == PATIENCE:
                break
        return best

    def _at_home(self, labels: Checkpoint) -> Checkpoint:
        """With every copy in its node's commonest community."""
        home = self.data.commonest(labels["community"])
        return self.data.with_fewest_switches(labels | {"community": home[self.data.node_of]})

    def found(self, number: int, rng: Generator) -> Member:
        """One group of nodes can end up with another community in each cluster, and no merge of
        two communities mends that. So a search with clusters starts again from its homes.
        """
        best = self._climbed(self._settled(self._spectral(number, rng), rng), rng)
        for _ in range(RESTARTS):
            if not best.labels["cluster"].any():
                break
            member = self._climbed(self._merged(self._at_home(best.labels), rng), rng)
            gain = member.score - best.score
            best = member if gain > 0 else best
            if gain < GAIN + member.noise:
                break
        return best

    def _stretch(self, ours: Checkpoint, theirs: Checkpoint, rng: Generator) -> Checkpoint:
        """Their labels between two changes of cluster, under the names that overlap them most."""
        from scipy.optimize import linear_sum_assignment

        changes = np.flatnonzero(np.diff(ours["cluster"]) | np.diff(theirs["cluster"])) + 1
        first, last = np.sort(rng.choice([0, *changes, self.data.networks], 2, replace=False))
        copies = slice(*self.data.graph.starts[[first, last]])
        community = ours["community"].copy()
        taken = theirs["community"][copies]
        overlaps = np.zeros((max(community.max(), taken.max()) + 1,) * 2)
        np.add.at(overlaps, (taken, community[copies]), 1)
        community[copies] = linear_sum_assignment(overlaps, maximize=True)[1][taken]
        cluster = ours["cluster"].copy()
        cluster[first:last] = cluster.max() + 1 + theirs["cluster"][first:last]
        return ours | {"cluster": cluster, "community": community}

    def cross(self, parent: Member, partner: Member, rng: Generator) -> Member:
        ours, theirs = parent.labels, partner.labels
        kind = rng.random()
        if kind < THEIR_CLUSTERS:
            child = self._scored(ours | {"cluster": theirs["cluster"]}, rng)
        else:
            if (
                kind < THEIR_CLUSTERS + THEIR_STRETCH
                and self.data.copies.ordered
                and ours["cluster"].any()
            ):
                labels = self._stretch(ours, theirs, rng)
            else:
                grafted = region(ours["community"], theirs["community"], rng)
                added = ours["community"].max() + 1 + theirs["community"]
                labels = ours | {"community": np.where(grafted, added, ours["community"])}
            child = self._improved(self._settled(self.data.with_fewest_switches(labels), rng), rng)
        return child if child.score > parent.score else parent

    def rescore(self, member: Member, rng: Generator) -> Member:
        return self._scored(member.labels, rng)

    def as_start(self, member: Member, rng: Generator) -> Checkpoint:
        return member.labels
