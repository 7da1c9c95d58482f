"""Point estimates: restarts on a sample of draws, a polish on more, and the loss over all."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from kernels.summaries.agreement import Agreement, compare
from netclust_dist.networks import Array
from netclust_dist.partitions import Contingency, by_size, members_of
from netclust_dist.posterior.confidence import fold, real_groups, sure_labels_hold
from netclust_dist.posterior.draws import Draws, Gather, in_groups
from netclust_dist.posterior.linking import link_across_networks
from netclust_dist.posterior.salso import Candidate, Problem, x_log_x
from netclust_dist.rng import SUMMARISING, stream
from netclust_dist.store.chains import spread

LARGEST_BOUND = 5000  # items in a scope, for `vi-lb`, which needs their matrix
TOO_LARGE = f"vi-lb takes {LARGEST_BOUND:,} items at most, so vi itself was used."
LARGE = 20_000  # items, above which there are fewer restarts
MOST_LABELS = 2 * 10**7
FEWEST_DRAWS = 24
TASKS = 64  # at most. It depends on no engine, since sums round by their order.
COMPARED_CHAINS = 8
COMPARED_DRAWS = 24  # pairs for each chain


class Effort(NamedTuple):
    """A search sees this many labels, but at least so many draws if MOST_LABELS allow it."""

    labels: int
    draws: int

    def of(self, items: int) -> int:
        return max(self.labels // items, min(self.draws, MOST_LABELS // items), FEWEST_DRAWS)


RESTARTING, POLISHING = Effort(200_000, 48), Effort(2_000_000, 256)
ONE_CHAIN = Effort(50_000, 24)
HALF = Effort(200_000, 96)  # of the chains


class Assessment(NamedTuple):
    confidence: Array  # by item
    expected_loss: float
    sure_labels_hold: float | None


@dataclass(frozen=True)
class Estimator:
    """Each scope's items are partitioned on their own. `scopes` numbers them from 0, by item."""

    draws: Draws
    scopes: Array
    loss: str
    seed: int
    most: int | None = None  # groups in a scope, and on a side
    side: Array | None = None  # by item. Each side is searched alone, so no group can have both.
    folds: bool = False  # whether the groups in which the least loss only hedges are folded away

    def only(self, chains: list[int]) -> "Estimator":
        return replace(self, draws=self.draws.only(chains))

    @cached_property
    def parts(self) -> Array:
        """By item: the number of the set that it is searched with."""
        sides = self.scopes if self.side is None else 2 * self.scopes + self.side
        return np.unique(sides, return_inverse=True)[1]

    def _sample(self, effort: Effort) -> Array:
        return self.draws.sample(effort.of(len(self.scopes)))

    def _restarts(self, numbers: list[int], sample: Array) -> list[list[Candidate]]:
        """By part."""
        rngs = {number: stream(self.seed, SUMMARISING, number) for number in numbers}
        found = []
        for members in members_of(self.parts):
            problem = Problem(sample[:, members], self.loss, self.most)
            found.append([problem.restart(number, rng) for number, rng in rngs.items()])
        return found

    def _polish(self, candidates: list[list[Candidate]]) -> Array:
        """Improve each part's best few, and keep the best."""
        sample = self._sample(POLISHING)
        rng = stream(self.seed, SUMMARISING)
        keep = 3 if len(self.scopes) <= 500 else 1
        polished = []
        for members, found in zip(members_of(self.parts), candidates, strict=True):
            problem = Problem(sample[:, members], self.loss, self.most)
            distinct = {round(candidate.objective, 6): candidate.labels for candidate in found}
            polished.append([problem.search(distinct[key], rng) for key in sorted(distinct)[:keep]])
        return self._best(polished)

    def _best(self, candidates: list[list[Candidate]]) -> Array:
        labels = np.empty(len(self.scopes), np.int64)
        for members, found in zip(members_of(self.parts), candidates, strict=True):
            labels[members] = min(found, key=lambda candidate: candidate.objective).labels
        return by_size(labels if self.side is None else 2 * labels + self.side, self.scopes)

    def effort(self, stored: int) -> dict[str, int]:
        """What `estimate` does by default with so many draws, for a paragraph of methods."""
        items = len(self.scopes)
        return {
            "restarts": self._default_restarts,
            "restart_draws": min(RESTARTING.of(items), stored),
            "polish_draws": min(POLISHING.of(items), stored),
        }

    @property
    def _default_restarts(self) -> int:
        return 16 if len(self.scopes) <= LARGE else 4

    def estimate(self, gather: Gather, restarts: int | None = None) -> Array:
        restarts = restarts or self._default_restarts
        shares = in_groups(range(restarts), min(TASKS, restarts if len(self.scopes) > 2000 else 4))
        calls = (partial(self._restarts, list(share)) for share in shares)
        found = gather(calls, partial(self._sample, RESTARTING))
        pooled = [[c for share in part for c in share] for part in zip(*found, strict=True)]
        return gather([partial(self._polish, pooled)])[0]

    def quickly(self, effort: Effort = HALF) -> Array:
        """A rougher estimate, from one sample of the draws and in this process."""
        items = len(self.scopes)
        restarts = 1 if items > LARGE else 2 if items > 500 else 4
        sample = self._sample(effort)
        labels = self._best(self._restarts(list(range(restarts)), sample))
        if not self.folds:
            return labels
        matched = self._matched(sample, labels)
        is_real = real_groups(labels, self.scopes, (matched == labels).mean(axis=0))
        return by_size(fold(labels, self.scopes, is_real, matched), self.scopes)

    def linked(self, labels: Array, starts: Array) -> Array:
        """For the nodes of several networks that share communities: see `linking`."""
        sample = self.draws.sample(min(POLISHING.of(len(labels)), 256))
        return link_across_networks(
            sample, labels, self.scopes, starts, self.loss, stream(self.seed, SUMMARISING)
        )

    def between_chains(self, gather: Gather, chains: list[int]) -> list[float]:
        """The VI between each two chains' own estimates, in bits an item."""
        if len(chains) < 2:
            return []
        estimates = gather(
            partial(self.only([chain]).quickly, ONE_CHAIN) for chain in chains[:COMPARED_CHAINS]
        )
        estimates = [labels * (self.scopes.max() + 1) + self.scopes for labels in estimates]
        return [Contingency(a, b).vi for i, a in enumerate(estimates) for b in estimates[:i]]

    def excess_distance(self, chains: list[int]) -> float:
        """By how many bits an item two chains' draws differ more than one chain's own do."""
        items = spread(len(self.scopes), LARGE)
        samples = [
            self.only([chain]).draws.sample(2 * COMPARED_DRAWS)[:, items]
            for chain in chains[:COMPARED_CHAINS]
        ]

        def distance(early: Array, late: Array) -> float:
            pairs = zip(early[: len(early) // 2 or 1], late[len(late) // 2 :], strict=False)
            return float(np.mean([Contingency(*pair).vi for pair in pairs]))

        within = np.mean([distance(sample, sample) for sample in samples])
        between = np.mean([distance(sample, samples[i - 1]) for i, sample in enumerate(samples)])
        return float(between - within)

    def _compare(
        self, batches: Iterable[Array], labels: Array
    ) -> Iterator[tuple[Array, Agreement]]:
        """Each batch in the estimate's labels, by scope, with the sums so far."""
        n = len(labels)
        order = np.argsort(self.scopes, kind="stable")
        sizes = np.bincount(self.scopes)
        sums = Agreement(*np.zeros((3, n)), *np.zeros((2, len(sizes))))
        bounds = np.concatenate([[0], sizes.cumsum()])
        table = x_log_x(n)
        for batch in batches:
            compare(ordered := batch.take(order, axis=1), labels[order], bounds, table, sums)
            yield ordered, sums

    def _agreement(self, labels: Array) -> tuple[int, Agreement]:
        found = [(len(batch), sums) for batch, sums in self._compare(self.draws.batches(), labels)]
        return sum(count for count, _ in found), found[-1][1]

    def _matched(self, sample: Array, labels: Array) -> Array:
        ((ordered, _),) = self._compare([sample], labels)
        return ordered[:, self._places]

    @cached_property
    def _places(self) -> Array:
        """By item: where `_compare` has it, which sorts the items by scope."""
        return np.argsort(np.argsort(self.scopes, kind="stable"))

    def matched(self, labels: Array) -> Array:
        """Some draws, each with its groups matched to the estimate's, or −1 where there is none."""
        return self._matched(self.draws.sample(min(POLISHING.of(len(labels)), 2000)), labels)

    def assess(self, gather: Gather, labels: Array) -> Assessment:
        """Compare the labels with all draws."""
        replicates = self.draws.replicates
        # Beyond TASKS chains some are pooled, so that the memory stays bounded.
        pools = [
            [chain for replicate in group for chain in replicates[replicate]]
            for group in in_groups(range(len(replicates)), TASKS)
        ]
        shares = [
            (pool, replace(self, draws=share))
            for pool, chains in enumerate(pools)
            for share in self.draws.only(chains).shares(TASKS // len(pools))
        ]
        found = gather(partial(share._agreement, labels) for _, share in shares)
        draws = np.zeros(len(pools))
        matched = np.zeros((len(pools), len(labels)))
        for (pool, _), (count, sums) in zip(shares, found, strict=True):
            draws[pool] += count
            matched[pool] += sums.matched
        totals = zip(*(sums for _, sums in found), strict=True)
        mean = Agreement(*(np.sum(total, axis=0) / draws.sum() for total in totals))
        return Assessment(
            mean.matched[self._places],
            self._expected_loss(labels, mean),
            sure_labels_hold(matched / draws[:, None]),
        )

    def _expected_loss(self, labels: Array, mean: Agreement) -> float:
        """For an item. Scopes weigh by their size."""
        n = len(labels)
        if self.loss == "vi":
            loss = mean.vi.sum()
        elif self.loss == "binder":
            loss = (mean.binder / np.bincount(self.scopes)).sum()
        else:
            sizes = np.unique(labels * n + self.scopes, return_counts=True)[1]
            loss = x_log_x(n)[sizes].sum() + np.log2(mean.drawn_size / mean.shared**2).sum()
        return max(float(loss) / n, 0.0)


def feasible_loss(loss: str, scopes: Array) -> str:
    return "vi" if loss == "vi-lb" and np.bincount(scopes).max() > LARGEST_BOUND else loss
