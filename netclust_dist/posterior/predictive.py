"""The posterior predictive of any model: pairs' probabilities, missing links, and new networks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from netclust_dist.models.base import Chains, Columns, Model
from netclust_dist.models.prediction import Fit
from netclust_dist.networks import NO_PAIRS, Array, Networks, pair_keys, pairs_of

WORK = 10**8  # in nodes, edges and pairs, over all the draws that an average is taken of
NETWORK_COST = 3000  # in the same unit: what a network costs in a draw, however small
DRAWS = 20, 1000  # at least, and at most
EVERY_PAIR = 10**6  # Up to so many, all pairs are candidates for the likeliest links.
NOMINATING = 5  # Beyond, so many draws each name their likeliest,
NOMINEES = 3  # this many times as many as are wanted.
MOST_DOUBLINGS = 12  # of a nomination, while the input has most of it as edges


class Pairs(NamedTuple):
    network: Array
    ends: Array  # rows of two node numbers


@dataclass(frozen=True)
class Predictive:
    model: Model[Any]
    data: Any
    networks: Networks
    chains: Chains

    def fits(self, most: int) -> Iterator[tuple[float, Fit]]:
        return self.model.fits(self.data, self.networks, self.chains, most)

    def equal_fits(self, count: int) -> Iterator[Fit]:
        """So many, with those of a larger share repeated."""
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
        """Between the nodes that stand for its own."""
        return self._identities[self.networks.edges_of(network) + self.networks.starts[network]]

    def averages(self, pairs: Pairs, most: int = DRAWS[1]) -> Columns:
        """Each pair's probability, and if weights are modelled what an edge there would weigh."""
        order = np.argsort(pairs.network, kind="stable")
        asked, firsts = np.unique(pairs.network[order], return_index=True)
        rows = np.split(order, firsts[1:])
        cost = (
            len(self.networks.nodes)
            + len(self.networks.edges)
            + len(order)
            + NETWORK_COST * len(asked)
        )
        probability, weighted = np.zeros((2, len(order)))
        for share, fit in self.fits(int(np.clip(WORK // cost, DRAWS[0], most))):
            for network, of_network in zip(asked.tolist(), rows, strict=False):
                chances = share * fit.probability(network, pairs.ends[of_network])
                probability[of_network] += chances
                if (weights := fit.weight(network, pairs.ends[of_network])) is not None:
                    weighted[of_network] += (chances + 1e-300) * weights
        found = {"probability": probability}
        return (
            found | {"weight": weighted / (probability + 1e-300)} if self.model.weights else found
        )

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
        n, directed = len(self.networks.nodes), self.networks.directed
        present = pair_keys(self.edges_of(network), n, directed)
        return pairs_of(np.setdiff1d(pair_keys(ends, n, directed), present), n)

    def _nominees(self, fit: Fit, network: int, count: int) -> Array:
        for doubling in range(MOST_DOUBLINGS):
            named = fit.likeliest_pairs(network, count << doubling)
            if (
                len(lacking := self._lacking(network, named)) >= count
                or len(named) < count << doubling
            ):
                break
        return lacking[np.argsort(-fit.probability(network, lacking), kind="stable")[:count]]

    def links(self, count: int) -> Columns:
        """The likeliest edges that the input lacks, best first."""
        every = range(len(self.networks))
        if (
            sum(len(self.model.predicted_nodes(self.networks, j)) ** 2 for j in every)
            <= 2 * EVERY_PAIR
        ):
            found = [
                self._lacking(
                    j, all_pairs(self.networks, self.model.predicted_nodes(self.networks, j))
                )
                for j in every
            ]
            pairs = Pairs(np.repeat(every, list(map(len, found))), np.vstack(found))
        else:
            rows = np.vstack(
                [self._nominated(fit, NOMINEES * count) for _, fit in self.fits(NOMINATING)]
            )
            rows = np.unique(rows, axis=0)
            pairs = Pairs(rows[:, 0], rows[:, 1:])
        table = self.table(pairs)
        best = np.argsort(-table["probability"], kind="stable")[:count]
        return {name: column[best] for name, column in table.items()}

    def _nominated(self, fit: Fit, count: int) -> Array:
        """Rows of a network and two nodes: the likeliest over all networks, in one draw."""
        rows = np.zeros((0, 3), np.int64)
        chances = np.zeros(0)
        for network in range(len(self.networks)):
            ends = self._nominees(fit, network, count)
            rows = np.vstack([rows, np.column_stack([np.full(len(ends), network), ends])])
            chances = np.append(chances, fit.probability(network, ends))
            best = np.argsort(-chances, kind="stable")[:count]
            rows, chances = rows[best], chances[best]
        return rows

    def simulated(self, count: int, rng: Generator) -> Columns:
        """An edge table. Each network is `like` one of the input, in turn, under a draw."""
        fits = self.equal_fits(min(count, DRAWS[1]))
        drawn = []
        for fit, numbers in zip(
            fits, np.array_split(np.arange(count), min(count, DRAWS[1])), strict=True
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


def all_pairs(networks: Networks, nodes: Array) -> Array:
    """Those that could be edges."""
    possible = ~np.eye(len(nodes), dtype=bool)
    if networks.side is not None:
        possible = networks.side[nodes][:, None] != networks.side[nodes]
    return nodes[np.argwhere(possible if networks.directed else np.triu(possible))]
