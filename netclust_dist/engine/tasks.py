"""What an engine does: sequences of tasks, and the order in which they take turns."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any, NamedTuple

WINDOW = 8  # sequences that take turns, at least


class Task(NamedTuple):
    """function(shared, *arguments). `shared` goes to a worker once, and is kept there a while."""

    function: Callable[..., Any]
    shared: Any
    arguments: tuple[Any, ...] = ()


# A call in the driver that may wait, as for the store. It runs beside the scheduler's loop.
DriverCall = Callable[[], Any]
# Steps that must run one after another. A sequence is sent each one's result, or thrown its error.
# A step that is a list of sequences runs them side by side, and ends when all have.
TaskSequence = Generator["Task | DriverCall | list[TaskSequence]", Any, None]


class WorkerLostError(Exception):
    pass


def outcome_of(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        return error


@dataclass
class _Fork:
    """Sequences that run side by side, and the one that waits for them."""

    parent: TaskSequence
    left: int
    error: Exception | None = None


class Scheduler:
    """Sequences take turns, a few at a time: chains advance evenly, and memory stays flat.

    Without `threads`, a driver's call is run on the spot.
    """

    def __init__(
        self, sequences: Iterable[TaskSequence], count: int, threads: Executor | None = None
    ) -> None:
        self.unfinished = count
        self.driver_calls: dict[Future[Any], TaskSequence] = {}
        self._later = iter(sequences)
        self._threads = threads
        self._open = 0
        self._ready: deque[tuple[TaskSequence, Task]] = deque()
        self._forks: dict[TaskSequence, _Fork] = {}  # by branch
        self._widths: dict[TaskSequence, int] = {}  # of each one's last fork, until its next task

    @property
    def demand(self) -> int:
        """How many workers could be kept busy. It does not dip between two forks."""
        return self.unfinished + sum(width - 1 for width in self._widths.values())

    def catch_up(self, workers: int) -> None:
        for call in [call for call in self.driver_calls if call.done()]:
            self.answer(self.driver_calls.pop(call), call.result())
        while self._open < max(WINDOW, 2 * workers) and (sequence := next(self._later, None)):
            self._open += 1
            self.answer(sequence, None)

    def next(self) -> tuple[TaskSequence, Task] | None:
        return self._ready.popleft() if self._ready else None

    def answer(self, sequence: TaskSequence, outcome: Any) -> None:
        try:
            step = (
                sequence.throw(outcome)
                if isinstance(outcome, Exception)
                else sequence.send(outcome)
            )
        except StopIteration:
            return self._end(sequence, None)
        except Exception as error:
            if sequence not in self._forks:
                raise
            return self._end(sequence, error)
        if isinstance(step, Task):
            self._widths.pop(sequence, None)
            self._ready.append((sequence, step))
        elif isinstance(step, list):
            self._widths[sequence] = max(len(step), self._widths.get(sequence, 0))
            self._forks |= dict.fromkeys(step, _Fork(sequence, len(step)))
            for branch in step:
                self.answer(branch, None)
        elif self._threads:
            self.driver_calls[self._threads.submit(outcome_of, step)] = sequence
        else:
            self.answer(sequence, outcome_of(step))

    def _end(self, sequence: TaskSequence, error: Exception | None) -> None:
        self._widths.pop(sequence, None)
        if (fork := self._forks.pop(sequence, None)) is None:
            self._open -= 1
            self.unfinished -= 1
            return
        fork.left -= 1
        fork.error = fork.error or error
        if not fork.left:
            self.answer(fork.parent, fork.error)


class Engine(ABC):
    @property
    def cpus(self) -> int:
        """How many tasks could run at once just now."""
        return 1

    @abstractmethod
    def drive(self, sequences: Iterable[TaskSequence], count: int) -> None:
        """Run `count` sequences to their ends."""

    @abstractmethod
    def gather(
        self, calls: Iterable[Callable[..., Any]], given: Callable[[], Any] | None = None
    ) -> list[Any]:
        """Run independent calls. `given` runs once, and each call gets its result."""


def in_turn(
    calls: Iterable[Callable[..., Any]], given: Callable[[], Any] | None = None
) -> list[Any]:
    arguments = [given()] if given else []
    return [call(*arguments) for call in calls]
