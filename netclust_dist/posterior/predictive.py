"""The posterior predictive of any model: pairs' probabilities, missing links, and new networks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from netclust_dist.models.base import Chains, Columns, Model
from netclust_dist.models.prediction import Fit, Pairs
from netclust_dist.networks import NO_PAIRS, Array, Networks, pair_keys, pairs_of

# An average is taken over as many draws as WORK allows. Its unit is one node, edge or pair in one
# draw, and WORK is a few seconds.
WORK = 10**8
NETWORK_COST = 1000  # what a network costs in a draw, however small it is
FEWEST_DRAWS = 20
MOST_DRAWS = 1000
# Up to EVERY_PAIR pairs, the likeliest links are sought among all of them. Beyond that, a few draws
# make a shortlist, and only that is averaged over all draws.
EVERY_PAIR = 10**6
SHORTLISTING_DRAWS = 5
SHORTLIST = 3  # times the number of links that are wanted
SMALL_NETWORK = 10**4  # pairs, up to which listing them all is quicker than searching the blocks
BATCH = 10**6  # pairs that are scored at once for the shortlist
MOST_DOUBLINGS = 12  # of a search for likely pairs, while most of them turn out to be edges


@dataclass(frozen=True)
class Predictive:
    model: Model[Any]
    data: Any
    networks: Networks
    chains: Chains

    def fits(self, most: int) -> Iterator[tuple[float, Fit]]:
        return self.model.fits(self.data, self.networks, self.chains, most)

    def equal_fits(self, count: int) -> Iterator[Fit]:
        """Exactly `count` fits. A draw that has a larger share of the posterior is repeated."""
        taken = 0
        reached = 0.0
        for share, fit in self.fits(count):
            reached += share * count
            for _ in range(round(reached) - taken):
                taken += 1
                yield fit

    @cached_property
    def _identities(self) -> Array:
        return self.model.identities(self.networks)

    def edges_of(self, network: int) -> Array:
        """A network's edges, between the nodes that stand for its own in a `Fit`."""
        return self._identities[self.networks.edges_of(network) + self.networks.starts[network]]

    def averages(self, pairs: Pairs, most: int = MOST_DRAWS) -> Columns:
        """Each pair's probability, and if weights are modelled what an edge there would weigh."""
        networks = self.networks
        cost = len(networks.nodes) + len(networks.edges) + NETWORK_COST * len(networks)
        draws = int(np.clip(WORK // (cost + len(pairs.ends)), FEWEST_DRAWS, most))
        probability = np.zeros(len(pairs.ends))
        weighted = np.zeros(len(pairs.ends))
        for share, fit in self.fits(draws):
            chances = share * fit.probability(pairs)
            probability += chances
            if (weights := fit.weight(pairs)) is not None:
                weighted += (chances + 1e-300) * weights
        if self.model.weights:
            return {"probability": probability, "weight": weighted / (probability + 1e-300)}
        return {"probability": probability}

    def named(self, pairs: Pairs) -> Columns:
        ends, side = pairs.ends, self.networks.side
        if side is not None:
            ends = np.where(side[ends[:, :1]] == 0, ends, ends[:, ::-1])
        source, target = self.networks.nodes[ends].T
        return {"network": self.networks.names[pairs.network], "source": source, "target": target}

    def table(self, pairs: Pairs) -> Columns:
        return self.named(pairs) | self.averages(pairs)

    def _lacking(self, network: int, ends: Array) -> Array:
        """Each of these pairs once, unless the input has it as an edge."""
        n = len(self.networks.nodes)
        directed = self.networks.directed
        present = pair_keys(self.edges_of(network), n, directed)
        return pairs_of(np.setdiff1d(pair_keys(ends, n, directed), present), n)

    def _all_lacking(self, network: int) -> Pairs:
        nodes = self.model.predicted_nodes(self.networks, network)
        ends = self._lacking(network, all_pairs(self.networks, nodes))
        return Pairs(np.full(len(ends), network), ends)

    def _likely_lacking(self, fits: list[Fit], network: int, count: int) -> Pairs:
        """Pairs that are no edges, among which are the `count` likeliest of each fit."""
        found = []
        for fit in fits:
            for doubling in range(MOST_DOUBLINGS):
                likeliest = fit.likeliest_pairs(network, count << doubling)
                lacking = self._lacking(network, likeliest)
                if len(lacking) >= count or len(likeliest) < count << doubling:
                    break
            found.append(lacking)
        ends = self._lacking(network, np.vstack(found))
        return Pairs(np.full(len(ends), network), ends)

    def _shortlist(self, pair_counts: list[int], count: int) -> Pairs:
        """The `count` likeliest pairs that are no edges, by the mean of a few draws."""
        shares, fits = zip(*self.fits(SHORTLISTING_DRAWS), strict=True)
        candidates = (
            self._all_lacking(network)
            if pairs <= SMALL_NETWORK + count
            else self._likely_lacking(list(fits), network, count)
            for network, pairs in enumerate(pair_counts)
        )
        kept = Pairs(np.zeros(0, np.int64), NO_PAIRS)
        scores = np.zeros(0)
        for batch in _batches(candidates):
            mean = np.dot(shares, [fit.probability(batch) for fit in fits])
            scores = np.append(scores, mean)
            best = np.argsort(-scores, kind="stable")[:count]
            scores = scores[best]
            kept = Pairs(*(column[best] for column in _joined([kept, batch])))
        return kept

    def links(self, count: int) -> Columns:
        """The likeliest edges that the input lacks, best first."""
        every = range(len(self.networks))
        pair_counts = [len(self.model.predicted_nodes(self.networks, j)) ** 2 // 2 for j in every]
        if sum(pair_counts) <= EVERY_PAIR:
            pairs = _joined([self._all_lacking(network) for network in every])
        else:
            pairs = self._shortlist(pair_counts, SHORTLIST * count)
        averages = self.averages(pairs)
        best = np.argsort(-averages["probability"], kind="stable")[:count]
        named = self.named(Pairs(pairs.network[best], pairs.ends[best]))
        return named | {name: column[best] for name, column in averages.items()}

    def simulated(self, count: int, rng: Generator) -> Columns:
        """An edge table. Each network is `like` one of the input, in turn, under a draw."""
        fits = self.equal_fits(min(count, MOST_DRAWS))
        drawn = []
        for fit, numbers in zip(
            fits, np.array_split(np.arange(count), min(count, MOST_DRAWS)), strict=True
        ):
            drawn += [fit.draw_network(number % len(self.networks), rng) for number in numbers]
        number = np.repeat(np.arange(count), [len(edges) for edges, _ in drawn])
        named = self.named(
            Pairs(number % len(self.networks), np.vstack([edges for edges, _ in drawn]))
        )
        table = named | {"network": number}
        if self.model.weights:
            table["weight"] = np.concatenate(
                [weights for _, weights in drawn if weights is not None]
            )
        return table | {"like": named["network"]}

    def unobserved_table(self) -> dict[str, Columns]:
        if not len(ends := self.networks.marked.get("unobserved", NO_PAIRS)):
            return {}
        table = self.table(Pairs(self.networks.owner[ends[:, 0]], ends))
        network = table.pop("network")
        return {
            "predicted_edges": table | {"network": network} if len(self.networks) > 1 else table
        }


def _joined(parts: list[Pairs]) -> Pairs:
    return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


def _batches(parts: Iterable[Pairs]) -> Iterator[Pairs]:
    """The same pairs, about BATCH at a time."""
    waiting = []
    count = 0
    for part in parts:
        waiting.append(part)
        count += len(part.ends)
        if count >= BATCH:
            yield _joined(waiting)
            waiting = []
            count = 0
    if waiting:
        yield _joined(waiting)


def all_pairs(networks: Networks, nodes: Array) -> Array:
    """The pairs among these nodes that could be edges."""
    possible = ~np.eye(len(nodes), dtype=bool)
    if networks.side is not None:
        possible = networks.side[nodes][:, None] != networks.side[nodes]
    return nodes[np.argwhere(possible if networks.directed else np.triu(possible))]
