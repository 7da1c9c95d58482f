"""What a model gives to all that predicts: the fit of one draw. Nodes have the input's numbers."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from kernels.jit import Array

MOST_LABELS = 2 * 10**6  # that are read to find out whether few draws differ
MOST_DRAWS = 20_000


class Drawn(NamedTuple):
    edges: Array  # rows of two node numbers
    weights: Array | None = None


class Fit(Protocol):
    """`pairs` are rows of two nodes of the network."""

    def probability(self, network: int, pairs: Array) -> Array:
        """That such a pair is an edge, in another network like this one."""

    def weight(self, network: int, pairs: Array) -> Array | None:
        """What such an edge is expected to weigh, if weights are modelled."""

    def draw_network(self, network: int, rng: Generator) -> Drawn: ...

    def likeliest_pairs(self, network: int, count: int) -> Array:
        """Some pairs, among which are the `count` likeliest. It makes no n × n matrix."""


class Sampler(Protocol):
    def sample(self, variable: str, most: int) -> Array: ...


def distinct_draws(
    chains: Sampler, variables: list[str], width: int, most: int
) -> list[tuple[float, dict[str, Array]]]:
    """Draws with their shares: all that differ if at `most` so many, or else an even sample.

    `width` is about how many values a draw has.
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
