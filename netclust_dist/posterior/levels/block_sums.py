"""The edges between the groups of any partition of the nodes, apart in each scope."""

from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array, Networks


class Edges(NamedTuple):
    """An input without its names, which is quick to send to a worker."""

    sources: Array
    targets: Array
    weights: Array | None  # if the run models them
    is_symmetric: bool  # whether an edge counts in both directions
    owner: Array  # by node: its network
    side: Array  # by node

    @classmethod
    def of(cls, networks: Networks) -> "Edges":
        ends = networks.edges
        side = np.zeros(len(networks.nodes), np.int8)
        if networks.side is not None:
            side = networks.side.astype(np.int8)
            ends = np.where(side[ends[:, :1]] == 0, ends, ends[:, ::-1])
        is_symmetric = not networks.directed and networks.side is None
        sources, targets = np.ascontiguousarray(ends.T)
        return cls(sources, targets, networks.weights, is_symmetric, networks.owner, side)


class Groups(NamedTuple):
    """A partition of the nodes whose groups count from 0 in each scope."""

    labels: Array  # by node, as is the next
    scopes: Array
    counts: Array  # by scope: its groups

    @classmethod
    def of(cls, labels: Array, scopes: Array) -> "Groups":
        """The labels keep their order, and lose their gaps."""
        is_used = np.zeros((scopes.max() + 1, int(labels.max()) + 1), bool)
        is_used[scopes, labels] = True
        return cls((is_used.cumsum(axis=1) - 1)[scopes, labels], scopes, is_used.sum(axis=1))

    @property
    def numbers(self) -> Array:
        """By node: the place of its group among those of all scopes."""
        return (self.counts.cumsum() - self.counts)[self.scopes] + self.labels

    def split(self, by_group: Array) -> list[Array]:
        return np.split(by_group, self.counts.cumsum()[:-1])


def block_sums(edges: Edges, groups: Groups) -> list[Array]:
    """By scope: sign × group × group, as `merges.Blocks` has them."""
    cells = groups.counts**2
    first_cell = (cells.cumsum() - cells)[groups.scopes]
    row = first_cell + groups.labels * groups.counts[groups.scopes]
    places = row[edges.sources] + groups.labels[edges.targets]
    signs = [edges.weights]
    if edges.weights is not None and (edges.weights < 0).any():
        signs = [np.maximum(edges.weights, 0), np.maximum(-edges.weights, 0)]
    sums = np.array([np.bincount(places, weights, cells.sum()) for weights in signs], float)
    found = [
        part.reshape(len(signs), count, count)
        for part, count in zip(np.split(sums, cells.cumsum()[:-1], 1), groups.counts, strict=True)
    ]
    return [part + part.swapaxes(1, 2) for part in found] if edges.is_symmetric else found


def pair_counts(edges: Edges, labels: Array) -> Array:
    """Group × group: the pairs of nodes that could be edges, in all networks together."""
    sizes = np.zeros((2, edges.owner[-1] + 1, labels.max() + 1))
    np.add.at(sizes, (edges.side, edges.owner, labels), 1)
    if edges.side.any():
        return sizes[0].T @ sizes[1]
    return sizes[0].T @ sizes[0] - np.diag(sizes[0].sum(axis=0))
