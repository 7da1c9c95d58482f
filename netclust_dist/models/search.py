"""The search for a chain's start, as a sequence of steps that the engine runs and stores.

A search is a generator. It yields each `Step`, and is sent the outcomes of that step's tasks. It
returns one last task, which makes the chain's first checkpoint. A short search has only that task.
"""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from kernels.jit import Array

Checkpoint = dict[str, Array]  # all that a chain, or a search, needs to go on
# A pure function of a model's prepared data and a random stream. It is pickled for a worker.
Work: TypeAlias = Callable[[Any, np.random.Generator], Any]
Streams = Callable[[int], np.random.Generator]  # by step: for the search's own random choices


class Budget(NamedTuple):
    """What a run allows each chain's search."""

    population: int = 1  # 1 is a single search
    steps: int = 0  # at most
    is_quick: bool = False  # whether the run pools so many chains that a rough start will do


class Step(NamedTuple):
    number: int  # how many steps came before
    expected: int  # how many steps the whole search is now expected to take
    tasks: dict[int, Work]  # They may run side by side. Each key has a random stream of its own.
    state: Checkpoint  # from which the search can be resumed at this step


Search: TypeAlias = Generator[Step, dict[int, Any], Work]


def at_once(start: Work) -> Search:
    """A search that is too short to be worth storing."""
    yield from ()
    return start


class Stage(NamedTuple):
    """The outcome of one step of a single search."""

    labels: Checkpoint
    is_last: bool = False


def in_stages(stage: Callable[..., Stage], budget: Budget, stored: Checkpoint) -> Search:
    """A long single search. Each step is `stage(number, labels, data, rng)`."""
    labels = dict(stored)
    first = int(labels.pop("stages_done", [0])[0])
    for number in range(first, budget.steps):
        state = labels | {"stages_done": np.array([number])}
        outcomes = yield Step(number, budget.steps, {0: partial(stage, number, labels)}, state)
        labels, is_last = outcomes[0]
        if is_last:
            break
    return partial(_unchanged, labels)


def _unchanged(labels: Checkpoint, data: Any, rng: np.random.Generator) -> Checkpoint:
    return labels
