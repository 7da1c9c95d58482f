"""A run's draws at a coarser level. Each draw is merged by itself, and nothing is sampled."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.models.base import Model
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.levels.block_sums import Edges, Groups, block_sums, pair_counts
from netclust_dist.posterior.levels.merges import Blocks, given_degrees, to_count
from netclust_dist.posterior.levels.modules import Modules, modules_of
from netclust_dist.posterior.levels.sampling import Draw, merged_draws
from netclust_dist.posterior.levels.tree import Points, merged_clusters
from netclust_dist.store.chains import StoredChains

CARRIED = ("log_joint", "at_cap", "hyperparameters")  # A merged draw keeps these as they were.


class Cut(NamedTuple):
    draws: list[Draw]  # by chain
    estimate: dict[str, Array]  # the labels that are not to be estimated from those draws


@dataclass(frozen=True)
class _Layout:
    """Where a model's nodes lie, in any draw."""

    edges: Edges
    scope: str | None  # as the model has it

    def scopes(self, draw: Draw) -> Array:
        owner = self.edges.owner
        if self.scope == "cluster":
            return by_size(draw["cluster"])[owner]
        return owner * (self.scope == "network")

    def numbered(self, groups: Array, scopes: Array) -> Array:
        """As the kernels number communities: where there are two sides, each has every other."""
        side = self.edges.side
        sides = int(side.max()) + 1
        return by_size(groups, scopes * sides + side) * sides + side


def _to_communities(shared: tuple[_Layout, int, bool], draw: Draw) -> Draw:
    layout, count, by_pairs = shared
    scopes = layout.scopes(draw)
    groups = Groups.of(draw["community"], scopes)
    sides = np.zeros(groups.counts.sum(), np.int64)
    sides[groups.numbers] = layout.edges.side
    kept = []
    for sums, side in zip(block_sums(layout.edges, groups), groups.split(sides), strict=True):
        blocks = given_degrees(sums)
        if by_pairs:
            pairs = pair_counts(layout.edges, groups.labels)
            blocks = Blocks(sums, np.broadcast_to(pairs, sums.shape))
        kept.append(to_count(blocks, count, side))
    return {"community": layout.numbered(np.concatenate(kept)[groups.numbers], scopes)}


def _to_modules(shared: tuple[_Layout, Array], draw: Draw) -> Draw:
    layout, are_clear = shared
    scopes = layout.scopes(draw)
    module = modules_of((layout.edges, scopes), draw)["community"]
    return {"community": layout.numbered(module * are_clear, scopes)}


def _side_by_side(layout: _Layout, draw: Draw) -> Array:
    """By node: a number for its cluster and community together, which no other cluster has."""
    community = draw["community"].astype(np.int64)
    return draw["cluster"].astype(np.int64)[layout.edges.owner] * (community.max() + 1) + community


def _to_clusters(shared: tuple[_Layout, Points, int], draw: Draw) -> Draw:
    layout, points, count = shared
    merged = {"cluster": merged_clusters(points, draw["cluster"], count)}
    if layout.scope == "cluster":
        merged["community"] = layout.numbered(_side_by_side(layout, draw), layout.scopes(merged))
    return merged


@dataclass(frozen=True)
class Cutter:
    chains: StoredChains
    networks: Networks
    model: Model[Any]
    estimate: dict[str, Array]  # the run's labels, by variable
    gather: Gather

    @property
    def _layout(self) -> _Layout:
        return _Layout(Edges.of(self.networks), self.model.scope)

    def _draws(self, merge: Any, shared: Any) -> list[Draw]:
        stored = self.chains.store.manifest.variables
        variables = [*self.model.variables, *(name for name in CARRIED if name in stored)]
        by_chain = merged_draws(self.chains, variables, merge, shared, self.gather)
        return [draws | self._counts(draws) for draws in by_chain]

    def _counts(self, draws: Draw) -> Draw:
        """The numbers of groups in each draw. A model that lacks a level has one group there."""
        layout = self._layout
        counts = np.ones((2, len(draws["log_joint"])), np.int64)
        for i in range(counts.shape[1]):
            draw = {name: draws[name][i] for name in self.model.variables}
            if "cluster" in draw:
                counts[0, i] = len(np.unique(draw["cluster"]))
            if "community" in draw:
                counts[1, i] = Groups.of(draw["community"], layout.scopes(draw)).counts.sum()
        return {"n_clusters": counts[0], "n_communities": counts[1]}

    def _with_clusters(self) -> dict[str, Array]:
        return {name: labels for name, labels in self.estimate.items() if name == "cluster"}

    @property
    def likelihood(self) -> str:
        """That by which communities are merged. Without degree correction, hubs part from the rest.

        But where nodes come and go between networks, their summed degrees mostly say how long they
        stayed. So a plain fit of such networks is merged by its own counts of pairs.
        """
        have_copies = self.model.same_nodes and len(self.networks) > 1
        return "plain" if have_copies and not self.model.corrects_degrees else "degree-corrected"

    def to_communities(self, count: int) -> Cut:
        draws = self._draws(_to_communities, (self._layout, count, self.likelihood == "plain"))
        return Cut(draws, self._with_clusters())

    def to_modules(self, modules: Modules) -> Cut:
        """A module of two kinds of node gives two communities, one on each side."""
        layout = self._layout
        module = modules.point.labelling.labels * modules.are_clear
        community = by_size(2 * module + layout.edges.side, modules.point.estimator.scopes)
        draws = self._draws(_to_modules, (layout, modules.are_clear))
        return Cut(draws, self._with_clusters() | {"community": community})

    def to_clusters(self, points: Points, groups: Array, count: int) -> Cut:
        """The estimate is the cut of the one tree over `groups`, which beats the draws' own.

        Merged clusters have nothing that matches their communities, so they keep them side by side.
        """
        layout = self._layout
        cluster = merged_clusters(points, groups, count)
        estimate = self.estimate | {"cluster": cluster}
        if layout.scope == "cluster":
            apart = _side_by_side(layout, self.estimate)
            estimate["community"] = by_size(apart, cluster[layout.edges.owner])
        return Cut(self._draws(_to_clusters, (layout, points, count)), estimate)
