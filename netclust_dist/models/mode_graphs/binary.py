"""Networks without weights as rows of bits, and the posterior of one cluster's mode graph."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.cer.flips import Flips, make_flips
from kernels.cer.noise import Noise, integrate
from kernels.jit import Array
from netclust_dist.models.base import Columns
from netclust_dist.models.hyperpriors import Hyperpriors, PriorValues
from netclust_dist.models.mode_graphs.neighbours import nearest_by_bits
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Networks

MOST_CELLS = 2**33  # networks × pairs
FINER = 16  # than the quadrature's points, which alone would make an interval 5% too wide


def pack(present: Array) -> Array:
    words = np.zeros(8 * (len(present) // 64 + 1), np.uint8)
    words[: (len(present) + 7) // 8] = np.packbits(present, bitorder="little")
    return words.view(np.uint64)


def unpack(row: Array, pairs: int) -> Array:
    return np.unpackbits(row.view(np.uint8), count=pairs, bitorder="little")


def _row(places: Array, pairs: int) -> Array:
    present = np.zeros(pairs, bool)
    present[places] = True
    return pack(present)


def _count_rows(rows: Array, pairs: int) -> Array:
    """For each pair, how many of the rows have it."""
    counts = np.zeros(pairs, np.int64)
    for row in rows:
        counts += unpack(row, pairs)
    return counts


class ModeGraph:
    """`counts`: how many of the `graphs` (the members and the prior graph) have each pair."""

    def __init__(self, noise: Noise, counts: Array, graphs: int) -> None:
        self.noise = noise
        self.counts = counts
        self.graphs = graphs
        self.histogram = np.bincount(counts, minlength=graphs + 1)
        self.log_marginal, points = integrate(noise, self.histogram, graphs)
        order = np.argsort(noise.t[:points])
        self._logit = logit = noise.t[order]
        logs = noise.logs[order]
        self._alpha = 1 / (1 + np.exp(-logit))
        self._weights = np.exp(logs - np.logaddexp.reduce(logs))
        lead = 2 * np.arange(graphs + 1) - graphs
        self._in_mode = np.exp(-np.logaddexp(0, np.outer(lead, logit)))  # count × point

    def noise_level(self) -> tuple[float, float, float]:
        """Its posterior mean and 95% interval."""
        ends = np.append(self._logit, 0.0)
        logit = np.linspace(ends[:-1], ends[1:], FINER, endpoint=False, axis=1).ravel()
        logs = self._log_density(logit)
        density = np.exp(logs - logs.max())
        below = np.append(0, np.cumsum(np.diff(logit) * (density[:-1] + density[1:])))
        lower, upper = np.interp([0.025, 0.975], below / below[-1], 1 / (1 + np.exp(-logit)))
        return float(self._weights @ self._alpha), float(lower), float(upper)

    def _log_density(self, logit: Array) -> Array:
        """Of the noise level's logit, but for a constant."""
        counts = np.flatnonzero(self.histogram)[:, None]
        by_count = np.logaddexp(counts * logit, (self.graphs - counts) * logit)
        trials = self.noise.a + self.noise.b + self.graphs * len(self.counts)
        rest = self.noise.a * logit - trials * np.logaddexp(0, logit)
        return rest + self.histogram[self.histogram > 0] @ by_count

    def mode_probability(self) -> Array:
        """By count: that the mode graph has such a pair."""
        return self._in_mode @ self._weights

    def predictive(self, steps: int = 1) -> Array:
        """Count × k: that exactly k of the next `steps` members have such a pair."""
        from scipy.special import gammaln

        k = np.arange(steps + 1)
        ways = gammaln(steps + 1) - gammaln(k + 1) - gammaln(steps - k + 1)
        logs = np.outer(np.log(self._alpha), k) + np.outer(np.log1p(-self._alpha), steps - k)
        flips = self._weights[:, None] * np.exp(ways + logs)
        return self._in_mode @ flips[:, ::-1] + (1 - self._in_mode) @ flips

    def simulate(self, rng: Generator) -> Array:
        """One more member, by pair."""
        point = rng.choice(len(self._alpha), p=self._weights)
        uniforms = rng.random((2, len(self.counts)))
        return (uniforms[0] < self._in_mode[self.counts, point]) ^ (
            uniforms[1] < self._alpha[point]
        )

    def log_density(self, present: Array) -> float:
        """Of one more member, which has the pairs at these places."""
        moved = np.bincount(self.counts[present], minlength=self.graphs + 1)
        histogram = np.append(self.histogram - moved, 0) + np.insert(moved, 0, 0)
        return integrate(self.noise, histogram, self.graphs + 1)[0] - self.log_marginal


class BinaryGraphs(NamedTuple):
    shared: SharedNodes
    hyperpriors: Hyperpriors
    noise: Noise
    bits: Array  # a row for each network, and then the prior graph
    parts: list[tuple[Array, int]]  # the same for each part's subgraphs, with its number of pairs
    neighbours: Array

    @classmethod
    def of(
        cls, networks: Networks, hyperpriors: Hyperpriors, noise: Noise, parts: list[Array]
    ) -> "BinaryGraphs":
        """`parts` has each one's nodes, and is empty for the whole."""
        shared = SharedNodes(networks)
        rows = np.array([_row(places, shared.pairs) for places in shared.edge_places(networks)])
        if "prior_graph" in networks.marked:
            prior = _row(
                shared.index(shared.numbers(networks)[networks.marked["prior_graph"]]), shared.pairs
            )
        else:
            prior = pack(2 * _count_rows(rows, shared.pairs) >= len(rows))
        bits = np.vstack([rows, prior])
        neighbours = nearest_by_bits(rows)
        if not parts:
            return cls(shared, hyperpriors, noise, bits, [(bits, shared.pairs)], neighbours)
        source, target = shared.ends()
        within = [
            np.flatnonzero(np.isin(source, nodes) & np.isin(target, nodes)) for nodes in parts
        ]
        pieces = [
            [pack(row[kept]) for kept in within]
            for row in (unpack(row, shared.pairs) for row in bits)
        ]
        subgraphs = [
            (np.array([row[i] for row in pieces]), len(kept)) for i, kept in enumerate(within)
        ]
        return cls(shared, hyperpriors, noise, bits, subgraphs, neighbours)

    @property
    def networks(self) -> int:
        return len(self.bits) - 1

    @property
    def n_parts(self) -> int:
        return len(self.parts)

    def given(self, priors: PriorValues) -> "BinaryGraphs":
        """For the methods below `likelihood`: the same, at these values of the learned priors."""
        return self

    def likelihood(self, part: int, slots: int, priors: PriorValues) -> Flips:
        return make_flips(*self.parts[part], self.noise, slots)

    def mode_graph(self, members: Array) -> ModeGraph:
        counts = _count_rows(self.bits[np.append(members, -1).astype(int)], self.shared.pairs)
        return ModeGraph(self.noise, counts, len(members) + 1)

    def _by_pair(
        self, modes: list[ModeGraph], by_count: dict[str, list[Array]], least: int
    ) -> Columns:
        """A row for each cluster and each pair that at least so many of its graphs have."""
        kept = [np.flatnonzero(mode.counts >= least) for mode in modes]
        cluster = np.repeat(np.arange(len(modes)), [len(pairs) for pairs in kept])
        return self.shared.named(cluster, np.concatenate(kept)) | {
            name: np.concatenate(
                [
                    by_graphs[mode.counts[pairs]]
                    for by_graphs, mode, pairs in zip(values, modes, kept, strict=True)
                ]
            )
            for name, values in by_count.items()
        }

    def describe(self, clusters: list[Array]) -> tuple[Columns, Columns]:
        """Given each one's members: a table of the clusters, and one of their mode graphs."""
        modes = [self.mode_graph(members) for members in clusters]
        noise, lower, upper = np.array([mode.noise_level() for mode in modes]).T
        in_mode = [mode.mode_probability() for mode in modes]
        in_next = [mode.predictive()[:, 1] for mode in modes]
        summary = {
            "noise": noise,
            "lower": lower,
            "upper": upper,
            "log_marginal": [mode.log_marginal for mode in modes],
            "unlisted_mode_probability": [chances[0] for chances in in_mode],
            "unlisted_predictive": [chances[0] for chances in in_next],
        }
        return summary, self._by_pair(
            modes, {"mode_probability": in_mode, "predictive": in_next}, 1
        )

    def predict_pairs(self, clusters: list[Array], steps: int) -> Columns:
        """For each cluster and pair, the chance that exactly k of its next networks have it."""
        modes = [self.mode_graph(members) for members in clusters]
        tables = [mode.predictive(steps) for mode in modes]
        return self._by_pair(
            modes, {f"in_{k}": [table[:, k] for table in tables] for k in range(steps + 1)}, 0
        )

    def next_member(self, members: Array) -> tuple[Array, None]:
        mode = self.mode_graph(members)
        return mode.predictive()[mode.counts, 1], None

    def simulator(self, members: Array) -> Callable[[Generator], Array]:
        """Of a cluster's next member: its weight by pair, where 0 is no edge."""
        return self.mode_graph(members).simulate

    def predictive(self, new: Networks) -> Callable[[Array], Array]:
        """From a cluster's members to each new network's log density there."""
        present = self.shared.edge_places(new)

        def log_densities(members: Array) -> Array:
            mode = self.mode_graph(members)
            return np.array([mode.log_density(places) for places in present])

        return log_densities
