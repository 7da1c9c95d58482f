"""What all splits and merges share, whether they allocate nodes, groups or networks."""

from numpy.random import Generator

from kernels.jit import Array, exp, jit
from kernels.variates import shuffle, softplus

DRAW, REPLAY, BEST = 0, 1, 2  # how a proposal chooses: at random, as it was, or greedily


@jit
def shuffle_behind_anchors(items: Array, first: int, second: int, rng: Generator) -> None:
    """Shuffle the items, with these two in front."""
    for place, item in enumerate((first, second)):
        for i in range(place, len(items)):
            if items[i] == item:
                items[i] = items[place]
                items[place] = item
    shuffle(items[2:], rng)


@jit
def choose_second(
    log_odds: float, how: int, was_second: bool, rng: Generator
) -> tuple[bool, float]:
    """Whether an item goes to the second of two groups, and the log probability of that choice."""
    if how == DRAW:
        second = rng.random() * (1.0 + exp(-log_odds)) < 1.0
    else:
        second = was_second if how == REPLAY else log_odds > 0
    return second, -softplus(-log_odds if second else log_odds)
