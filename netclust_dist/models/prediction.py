"""What a model gives to the code that predicts. Nodes have the input's numbers."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from kernels.jit import Array

MOST_LABELS = 2 * 10**6  # that are read to find out whether few draws differ
MOST_DRAWS = 20_000


class Pairs(NamedTuple):
    network: Array  # by pair
    ends: Array  # rows of two node numbers


class Drawn(NamedTuple):
    edges: Array  # rows of two node numbers
    weights: Array | None = None


class Placement(NamedTuple):
    """One new network, fitted to a run's estimate without regard to any other new network."""

    log_weights: Array  # by cluster, up to a constant. The last cluster is a new one.
    community_shares: Array | None = None  # of its nodes, if all networks share their communities
    log_density: float | None = None  # under the posterior predictive, if the model can compute it

    @property
    def probabilities(self) -> Array:
        return np.exp(self.log_weights - np.logaddexp.reduce(self.log_weights))


class Fit(Protocol):
    """The predictions of one draw."""

    def probability(self, pairs: Pairs) -> Array:
        """The probability that each pair is an edge, in another network like its own."""

    def weight(self, pairs: Pairs) -> Array | None:
        """The expected weight of such an edge, if weights are modelled."""

    def draw_network(self, network: int, rng: Generator) -> Drawn:
        """Another network like this one."""

    def likeliest_pairs(self, network: int, count: int) -> Array:
        """Some of a network's pairs, which include its `count` likeliest."""


class Sampler(Protocol):
    def sample(self, variable: str, most: int) -> Array: ...


def distinct_draws(
    chains: Sampler, variables: list[str], width: int, most: int
) -> list[tuple[float, dict[str, Array]]]:
    """Draws, each with its share of the posterior.

    These are all the distinct draws if there are at `most` so many, and else an even sample.
    `width` is roughly the number of values in one draw.
    """
    draws = {
        name: chains.sample(name, max(min(MOST_LABELS // width, MOST_DRAWS), most))
        for name in variables
    }
    rows = np.hstack(list(draws.values()))
    keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}")[:, 0]
    _, chosen, counts = np.unique(keys, return_index=True, return_counts=True)
    if len(chosen) > most:
        chosen = (2 * np.arange(most) + 1) * len(rows) // (2 * most)
        counts = np.ones(most, np.int64)
    return [
        (count / counts.sum(), {name: values[draw] for name, values in draws.items()})
        for draw, count in zip(chosen, counts, strict=True)
    ]
