"""One search problem: draws of some items, made ready for the kernel."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.summaries import salso
from kernels.summaries.agreement import renumber
from netclust_dist.networks import Array
from netclust_dist.partitions import by_size
from netclust_dist.posterior.similarity import similarity

MOST_CELLS = 5 * 10**7  # of the contingency tables


def x_log_x(n: int) -> Array:
    sizes = np.arange(n + 2.0)
    return sizes * np.log2(np.maximum(sizes, 1))


class Candidate(NamedTuple):
    objective: float
    labels: Array


class Problem:
    def __init__(self, draws: Array, loss: str, most: int | None = None) -> None:
        """The estimate may have `most` groups."""
        n = draws.shape[1]
        self._most = most
        draws = renumber(draws)
        sizes = np.arange(n + 2.0)
        self._f = sizes * (sizes - 1) / n if loss == "binder" else x_log_x(n)
        self._similarity = np.zeros((0, 0))
        if loss == "vi-lb":
            self._similarity = similarity([draws], slice(None), slice(None))
        self._groups = min(n, 2 * int(draws.max()) + 100)
        draws = draws[:: 1 + self._groups * int(draws.max(axis=1).sum()) // MOST_CELLS]
        _, first, repeats = np.unique(
            draws.view(f"V{4 * n}")[:, 0], return_index=True, return_counts=True
        )
        order = np.random.default_rng(0).permutation(len(first))  # The kernel screens by the first.
        first = first[order]
        repeats = repeats[order]
        self._draws, self._total = draws[first], len(draws)
        counted = self._draws[: 0 if loss == "vi-lb" else None]
        self._repeats, widths = repeats[: len(counted)], counted.max(axis=1) + 1
        offsets = (widths.cumsum() - widths).astype(np.int32)
        self._rows = np.add(counted.T, offsets, order="C").view(np.uint32)
        self._row_repeats = np.repeat(self._repeats, widths)
        screening = self._repeats[: min(salso.SCREEN, len(counted) // 2 * 2)]
        self._screen_weights = 2 * screening / max(screening.sum(), 1)
        self._screen_rows = int(widths[: len(screening)].sum()) + 1
        roomy = min(n, 1000, MOST_CELLS // max(len(self._row_repeats), 1))
        self._groups = max(self._groups, roomy)
        self._step = np.round(np.diff(self._f) * salso.UNIT).astype(np.int64)

    def search(self, start: Array, rng: Generator) -> Candidate:
        """Improve on labels, of which those at −1 are allocated first."""
        n = len(start)
        groups = self._most or max(self._groups, int(start.max()) + 1)
        if start.max() >= groups:
            ranks = by_size(start)
            start = np.where(ranks < groups, ranks, -1)
        state = salso.SalsoState(
            self._rows, self._repeats, self._total, self._step, self._similarity,
            label=np.full(n, -1), sizes=np.zeros(groups, np.int64), width=np.zeros(1, np.int64),
            table=np.zeros((groups, len(self._row_repeats)), np.int32),
            screen_weights=self._screen_weights,
            screen=np.zeros((self._screen_rows, groups), np.float32),
            mass=np.ones(n), costs=np.zeros(groups), similarity_sums=np.zeros(groups),
            rough_costs=np.zeros(groups, np.float32), shortlist=np.zeros(groups, np.int64),
        )  # fmt: skip
        salso.search(state, start.astype(np.int64), rng)
        objective = salso.objective(state, self._f, self._row_repeats)
        return Candidate(objective, np.unique(state.label, return_inverse=True)[1].astype(np.int32))

    def restart(self, number: int, rng: Generator) -> Candidate:
        """Restarts take turns to begin from a draw and from nothing."""
        draw = self._draws[rng.integers(len(self._draws))]
        return self.search(np.full_like(draw, -1) if number % 2 else draw, rng)
