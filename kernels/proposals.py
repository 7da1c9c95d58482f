"""What all splits and merges share, whether they deal out nodes, groups or networks."""

from math import exp

from numpy.random import Generator

from kernels.jit import Array, jit
from kernels.variates import shuffle, softplus

SPLIT, MERGE = 0, 1  # their places among a trace's moves
DRAW, REPLAY, BEST = 0, 1, 2  # how a proposal chooses: at random, as it was, or greedily


@jit
def anchor(items: Array, first: int, second: int, rng: Generator) -> None:
    """Shuffle the items, with these two in front."""
    for place, item in enumerate((first, second)):
        for i in range(place, len(items)):
            if items[i] == item:
                items[i], items[place] = items[place], item
    shuffle(items[2:], rng)


@jit
def choose_side(odds: float, forced: int, rng: Generator) -> tuple[int, float]:
    """Side 0 or 1, and its log probability, given side 1's log odds. `forced` < 0 draws it."""
    side = forced if forced >= 0 else int(rng.random() * (1.0 + exp(-odds)) < 1.0)
    return side, -softplus(-odds if side else odds)
