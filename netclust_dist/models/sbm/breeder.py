"""The block models' populations: founders, and children that are mended only where they changed.

Beside its labels a member keeps each network's cluster's score, so that the clusters which a child
leaves alone need not be scored again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.search.mending import Effort
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.members import Member
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.grafts import (
    Graft,
    graft_cluster,
    graft_communities,
    in_unmatched_communities,
)
from netclust_dist.models.sbm.search import FEW, USUAL, StartSearch
from netclust_dist.partitions import Contingency

# A child that takes some communities. They hold a quarter of the nodes on average.
LOCAL_MENDING = Effort(local_sweeps=3, splits=2, scans=0)
LOCAL_SCORING = Effort(scans=3, scans_locally=True)  # The first scan only settles the labels.
# A child with other clusters costs about five collapsed sweeps of those, or three if it fails.
MENDING = Effort(local_sweeps=2, splits=2, sweeps=6, scans=1)
SETTLING = Effort(sweeps=6, scans=2)
RESCORING = Effort(sweeps=8, scans=4)
MOST_NATS_BEHIND = 15.0  # of a mended child and its parent. Settling seldom gains as much.
WHOLE_CLUSTER = 0.4  # the share of children that take one, where networks may change cluster
OFFERED = 0.25  # the share of children whose networks are offered their partner's labels,
MOST_OFFERED = 12  # and how many networks
USUAL_COMMUNITIES = 50  # in a cluster, for which the budget is set. Work goes with their square.
SCORES = "cluster_scores"


@dataclass(frozen=True)
class BlockBreeder:
    data: BlockData
    search: Callable[[StartSearch, int], Checkpoint]  # for the founder of this number
    clusters: Literal["apart", "together", "free"]  # of the networks
    finish: Callable[[Checkpoint], Checkpoint] = dict

    def _run(
        self, graft: Graft, clusters: Array, effort: Effort, rng: Generator
    ) -> tuple[Checkpoint, Array, float]:
        search = StartSearch(self.data, rng)
        nested = self.clusters == "free"
        return search.mend(graft.labels, graft.changed, clusters, effort, nested=nested)

    def _unchanged(self, labels: Checkpoint) -> Graft:
        return Graft(labels, np.zeros(self.data.nodes, bool))

    def _groups(self, labels: Checkpoint) -> Array:
        """Communities within networks, whose matching across networks may stay in doubt."""
        return labels["community"] * self.data.networks + self.data.graph.owner

    def _child(self, parent: Member, labels: Checkpoint, score: float) -> Member:
        labels = self.data.tidy(parent.labels | labels)
        return parent._replace(labels=labels, score=float(score), groups=self._groups(labels))

    def _scored(self, labels: Checkpoint, rng: Generator) -> Member:
        before = self.data.tidy(StartSearch(self.data, rng).learn(labels))
        every = np.arange(before["cluster"].max() + 1)
        after, scores, rest = self._run(self._unchanged(before), every, RESCORING, rng)
        after[SCORES] = scores.mean(axis=1)[after["cluster"]]
        groups = self._groups(after)
        drift = Contingency(self._groups(before), groups).vi
        noise = float(np.sqrt(scores.var(axis=1, ddof=1).sum()))
        after = self.data.tidy(after)
        relative_cost = max((after["community"].max() + 1) / USUAL_COMMUNITIES, 1.0) ** 2
        score = float(scores.mean(axis=1).sum() + rest)
        return Member(after, score, noise, groups, drift, float(relative_cost))

    def found(self, number: int, rng: Generator) -> Member:
        """The first searches in full: brief ones may all misplace the same faint network."""
        search = StartSearch(self.data, rng, rounds=FEW if number else USUAL)
        labels = self.search(search, number)
        every = np.arange(labels["cluster"].max() + 1)
        return self._scored(self._run(self._unchanged(labels), every, SETTLING, rng)[0], rng)

    def rescore(self, member: Member, rng: Generator) -> Member:
        return self._scored(member.labels, rng)

    def as_start(self, member: Member, rng: Generator) -> Checkpoint:
        kept = member.labels.keys() - {SCORES}
        return self.finish({name: member.labels[name] for name in sorted(kept)})

    def cross(self, parent: Member, partner: Member, rng: Generator) -> Member:
        kind = rng.random()
        if self.clusters != "apart" and self.data.networks > 1 and kind < OFFERED:
            return self._with_networks(parent, partner, rng)
        if self.clusters == "free" and kind > 1 - WHOLE_CLUSTER:
            graft = graft_cluster(parent.labels, partner.labels, self.data.graph.owner, rng)
            return self._if_better(
                parent, graft, graft.labels["cluster"] != parent.labels["cluster"], rng
            )
        return self._with_communities(parent, partner, rng)

    def _within_cap(self, graft: Graft, rng: Generator) -> Graft:
        """With tidy labels, and its communities merged down to what the prior allows."""
        labels = graft.labels | {
            "community": self.data.slots_of(
                graft.labels["community"], graft.labels["cluster"][self.data.graph.owner]
            )
        }
        most = self.data.most_communities
        if not most or (used := labels["community"].max() // self.data.graph.sides + 1) <= most:
            return graft._replace(labels=labels)
        loose = replace(self, data=replace(self.data, most_communities=int(used)))
        clusters = np.unique(labels["cluster"][self.data.graph.owner[graft.changed]])
        labels = loose._run(
            graft._replace(labels=labels), clusters, Effort(local_sweeps=1, scans=0), rng
        )[0]
        return graft._replace(labels=StartSearch(self.data, rng).merge_down(labels))

    def _with_communities(self, parent: Member, partner: Member, rng: Generator) -> Member:
        """A graft in each cluster. The clusters are independent, so each keeps its own or not.

        Child and parent are scored on the nodes where they differ, with all others held as they
        are. That costs only those nodes, and the others add no noise to the difference.
        """
        owner = self.data.graph.owner
        home = parent.labels["cluster"]
        clusters = np.unique(home)
        graft = graft_communities(parent.labels, partner.labels, owner, clusters, rng)
        labels = self._run(self._within_cap(graft, rng), clusters, LOCAL_MENDING, rng)[0]
        differs = in_unmatched_communities(parent.labels, labels, owner)
        if not (hopeful := np.unique(home[owner[differs]])).size:
            return parent
        scored = differs | graft.changed
        labels, after, _ = self._run(Graft(labels, scored), hopeful, LOCAL_SCORING, rng)
        _, before, _ = self._run(Graft(parent.labels, scored), hopeful, LOCAL_SCORING, rng)
        gains = np.zeros(len(clusters))
        gains[hopeful] = np.maximum((after - before)[:, 1:].mean(axis=1), 0)
        community = np.where(
            gains[home[owner]] > 0, labels["community"], parent.labels["community"]
        )
        child = {"community": community, SCORES: parent.labels[SCORES] + gains[home]}
        return self._child(parent, child, parent.score + gains.sum())

    def _with_networks(self, parent: Member, partner: Member, rng: Generator) -> Member:
        networks = rng.permutation(self.data.networks)[:MOST_OFFERED]
        labels = StartSearch(self.data, rng).offer(
            parent.labels,
            partner.labels["community"],
            networks,
            may_change_cluster=self.clusters == "free",
        )
        is_offered = np.isin(np.arange(self.data.networks), networks)
        return self._if_better(parent, self._unchanged(labels), is_offered, rng)

    def _if_better(self, parent: Member, graft: Graft, moved: Array, rng: Generator) -> Member:
        """For a child that may have other clusters. `moved` is by network."""
        old = parent.labels["cluster"]
        graft = graft._replace(labels=self.data.tidy(graft.labels))
        new = graft.labels["cluster"]
        if 0 < self.data.most_clusters <= new.max():
            return parent
        is_left = np.isin(old, old[moved])
        clusters = np.unique(new[is_left])
        is_rescored = np.isin(new, clusters)
        kept = np.unique(new[~is_rescored], return_index=True)[1]
        unchanged = parent.labels[SCORES][~is_rescored][kept].sum()
        labels, scores, rest = self._run(graft, clusters, MENDING, rng)
        if unchanged + scores.sum() + rest < parent.score - MOST_NATS_BEHIND:
            return parent
        labels, scores, rest = self._run(self._unchanged(labels), clusters, SETTLING, rng)
        if (score := unchanged + scores.mean(axis=1).sum() + rest) <= parent.score:
            return parent
        by_network = parent.labels[SCORES].copy()
        by_network[is_rescored] = scores.mean(axis=1)[np.searchsorted(clusters, new[is_rescored])]
        return self._child(parent, labels | {SCORES: by_network}, score)
