"""Networks on the same nodes as a table of network × pair, in which some were not measured."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from netclust_dist.descriptors import unmeasured_pairs
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks

CELLS = 2 * 10**6  # of the table, that are made dense at once


@dataclass(frozen=True)
class Pairs:
    """Only the pairs that are an edge, or are marked as not measured, in some network."""

    ends: Array  # pair × 2, as places among the shared nodes
    values: Any  # sparse: a weight or 1 for an edge, and NaN for a pair that is marked
    has_node: Array  # network × node

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, pairs: slice | Array) -> Self:
        return replace(self, ends=self.ends[pairs], values=self.values[:, pairs])

    def dense(self) -> Array:
        """NaN where a pair is marked, or a network lacks one of its nodes."""
        values = self.values.toarray()
        if not self.has_node.all():
            values[~self.has_node[:, self.ends].all(axis=2)] = np.nan
        return values

    @property
    def has_marks(self) -> bool:
        return bool(np.isnan(self.values.data).any())

    @property
    def has_gaps(self) -> bool:
        return self.has_marks or not self.has_node.all()

    @property
    def is_ever_an_edge(self) -> Array:
        return np.logical_or.reduceat(~np.isnan(self.values.data), self.values.indptr[:-1])

    def without_weights(self) -> Self:
        values = self.values.copy()
        values.data[~np.isnan(values.data)] = 1
        return replace(self, values=values)

    def has_usual_gaps(self) -> Array:
        """By network: whether it lacks just what the most networks lack, which may be nothing."""
        marks = self.values.copy()
        marks.data = np.isnan(marks.data)
        marks.eliminate_zeros()
        marks = marks.tocsr()
        rows = zip(self.has_node, np.split(marks.indices, marks.indptr[1:-1]), strict=True)
        gaps = [(nodes.tobytes(), marked.tobytes()) for nodes, marked in rows]
        usual = Counter(gaps).most_common(1)[0][0]
        return np.array([of_network == usual for of_network in gaps])

    def sums(self, groups: Array, count: int) -> tuple[Array, Array]:
        """Network × group, over the group's pairs. `groups` has one or more for each pair.

        A network with gaps gets the group's usual sum, plus its measured pairs' mean deviation from
        their own means for each pair. So it does not matter whether it lacks strong pairs or weak
        ones. It gets NaN if it has under half as many of the pairs as the median network.

        Also returns, by group, how many of its pairs no network measured.
        """
        from scipy.sparse import csr_array

        rows = np.repeat(np.arange(len(self)), groups.size // len(self))
        members = csr_array((np.ones(groups.size), (rows, groups.ravel())), (len(self), count))
        if not self.has_gaps:
            return (self.values @ members).toarray(), np.zeros(count)
        deviations, measured = np.zeros((2, len(self.has_node), count))
        usual, ever = np.zeros((2, count))
        width = max(CELLS // len(self.has_node), 1)
        for first in range(0, len(self), width):
            some = slice(first, first + width)
            values = self[some].dense()
            is_measured = ~np.isnan(values)
            means = np.nansum(values, axis=0) / np.maximum(is_measured.sum(axis=0), 1)
            deviations += np.nan_to_num(values - means) @ members[some]
            measured += is_measured @ members[some]
            usual += means @ members[some]
            ever += is_measured.any(axis=0) @ members[some]
        sums = usual + deviations * ever / np.maximum(measured, 1)
        enough = np.maximum(np.median(measured, axis=0) / 2, ever > 0)
        return np.where(measured >= enough, sums, np.nan), members.sum(axis=0) - ever


def pairs_among(networks: Networks, shared: SharedNodes) -> Pairs:
    from scipy.sparse import csc_array

    numbers = shared.numbers(networks)
    marked = unmeasured_pairs(networks)
    listed = np.vstack([networks.edges, marked])
    _, first, column = np.unique(
        shared.index(numbers[listed]), return_index=True, return_inverse=True
    )
    weights = np.ones(len(networks.edges)) if networks.weights is None else networks.weights
    cells = np.append(weights, np.full(len(marked), np.nan))
    values = csc_array((cells, (networks.owner[listed[:, 0]], column)), (len(networks), len(first)))
    has_node = np.zeros((len(networks), len(shared.names)), bool)
    has_node[networks.owner, numbers] = True
    ends = numbers[listed[first]]
    return Pairs(ends if networks.directed else np.sort(ends), values, has_node)
