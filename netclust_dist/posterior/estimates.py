"""Point estimates: restarts on a sample of draws, a polish on more, and the loss over all."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from kernels.summaries.agreement import Agreement, compare
from netclust_dist.networks import Array
from netclust_dist.partitions import Contingency, by_size
from netclust_dist.posterior.draws import Draws, Gather, in_groups
from netclust_dist.posterior.linking import link_across_networks
from netclust_dist.posterior.salso import Candidate, Problem, x_log_x
from netclust_dist.rng import SUMMARISING, stream

LARGEST_BOUND = 5000  # items in a scope, for `vi-lb`, which needs their matrix
LARGE = 20_000  # items, above which there are fewer restarts
MOST_LABELS, FEWEST_DRAWS = 2 * 10**7, 24
TASKS = 4
COMPARED_CHAINS = 8


class Effort(NamedTuple):
    """A search sees this many labels, but at least so many draws if MOST_LABELS allow it."""

    labels: int
    draws: int

    def of(self, items: int) -> int:
        return max(self.labels // items, min(self.draws, MOST_LABELS // items), FEWEST_DRAWS)


RESTARTING, POLISHING, OWN = Effort(200_000, 48), Effort(2_000_000, 256), Effort(50_000, 24)


@dataclass(frozen=True)
class Estimator:
    """Each scope's items are partitioned on their own. `scopes` numbers them from 0, by item."""

    draws: Draws
    scopes: Array
    loss: str
    seed: int
    most: int | None = None  # groups in a scope

    @cached_property
    def _members(self) -> list[Array]:
        return np.split(
            np.argsort(self.scopes, kind="stable"), np.bincount(self.scopes).cumsum()[:-1]
        )

    def _restarts(self, draws: Draws, effort: Effort, numbers: list[int]) -> list[list[Candidate]]:
        """By scope."""
        sample, found = draws.sample(effort.of(len(self.scopes))), []
        rngs = {number: stream(self.seed, SUMMARISING, number) for number in numbers}
        for members in self._members:
            problem = Problem(sample[:, members], self.loss, self.most)
            found.append([problem.restart(number, rng) for number, rng in rngs.items()])
        return found

    def _polish(self, candidates: list[list[Candidate]]) -> Array:
        """Improve each scope's best few, and keep the best."""
        sample = self.draws.sample(POLISHING.of(len(self.scopes)))
        rng = stream(self.seed, SUMMARISING)
        keep, polished = 3 if len(self.scopes) <= 500 else 1, []
        for members, found in zip(self._members, candidates, strict=True):
            problem = Problem(sample[:, members], self.loss, self.most)
            distinct = {round(candidate.objective, 6): candidate.labels for candidate in found}
            polished.append([problem.search(distinct[key], rng) for key in sorted(distinct)[:keep]])
        return self._best(polished)

    def _best(self, candidates: list[list[Candidate]]) -> Array:
        labels = np.empty(len(self.scopes), np.int64)
        for members, found in zip(self._members, candidates, strict=True):
            labels[members] = min(found, key=lambda candidate: candidate.objective).labels
        return by_size(labels, self.scopes)

    def estimate(self, gather: Gather, restarts: int | None = None) -> Array:
        restarts = restarts or (16 if len(self.scopes) <= LARGE else 4)
        shares = in_groups(range(restarts), min(TASKS, -(-restarts // 2)))
        found = gather(partial(self._restarts, self.draws, RESTARTING, list(s)) for s in shares)
        pooled = [[c for own in scope for c in own] for scope in zip(*found, strict=True)]
        return gather([partial(self._polish, pooled)])[0]

    def linked(self, labels: Array, starts: Array) -> Array:
        """For the nodes of several networks that share communities: see `linking`."""
        sample = self.draws.sample(min(POLISHING.of(len(labels)), 256))
        return link_across_networks(
            sample, labels, self.scopes, starts, self.loss, stream(self.seed, SUMMARISING)
        )

    def _own_estimate(self, chain: int) -> Array:
        numbers = [0, 1] if len(self.scopes) <= LARGE else [0]
        return self._best(self._restarts(self.draws.only([chain]), OWN, numbers))

    def between_chains(self, gather: Gather, chains: list[int]) -> list[float]:
        """The VI between each two chains' own estimates, in bits an item."""
        if len(chains) < 2:
            return []
        own = gather(partial(self._own_estimate, chain) for chain in chains[:COMPARED_CHAINS])
        own = [labels * (self.scopes.max() + 1) + self.scopes for labels in own]
        return [Contingency(a, b).vi for i, a in enumerate(own) for b in own[:i]]

    def _agreement(self, chains: list[int], labels: Array) -> tuple[int, Agreement]:
        n, order, sizes = len(labels), np.concatenate(self._members), np.bincount(self.scopes)
        sums, count = Agreement(*np.zeros((3, n)), *np.zeros((2, len(sizes)))), 0
        bounds, table = np.concatenate([[0], sizes.cumsum()]), x_log_x(n)
        for block in self.draws.only(chains).blocks():
            compare(block.take(order, axis=1), labels[order], bounds, table, sums)
            count += len(block)
        return count, sums

    def assess(self, gather: Gather, labels: Array) -> tuple[Array, float]:
        """Each item's confidence and the expected loss, over all draws. Scopes weigh by size."""
        shares = in_groups(self.draws.chains, TASKS)
        counts, sums = zip(
            *gather(partial(self._agreement, list(s), labels) for s in shares), strict=True
        )
        mean = Agreement(
            *(np.sum(parts, axis=0) / sum(counts) for parts in zip(*sums, strict=True))
        )
        n, order = len(labels), np.concatenate(self._members)
        if self.loss == "vi":
            loss = mean.vi.sum()
        elif self.loss == "binder":
            loss = (mean.binder / np.bincount(self.scopes)).sum()
        else:
            sizes = np.unique(labels * n + self.scopes, return_counts=True)[1]
            loss = x_log_x(n)[sizes].sum() + np.log2(mean.drawn_size / mean.shared**2).sum()
        return mean.matched[np.argsort(order)], max(float(loss) / n, 0.0)


def feasible_loss(loss: str, scopes: Array, warnings: list[str]) -> str:
    if loss == "vi-lb" and np.bincount(scopes).max() > LARGEST_BOUND:
        warnings.append(f"vi-lb takes {LARGEST_BOUND:,} items at most, so vi itself was used.")
        return "vi"
    return loss
