"""What an engine does, and the one that does it in this process."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, NamedTuple

WINDOW = 8  # strands that take turns, at least


class Task(NamedTuple):
    """function(shared, *arguments). `shared` goes to a worker once, and is kept there a while."""

    function: Callable[..., Any]
    shared: Any
    arguments: tuple[Any, ...] = ()


# Tasks that must run one after another. A strand is sent each one's result, or thrown its error.
Strand = Generator[Task, Any, None]


class WorkerLostError(Exception):
    pass


class Turns:
    """Strands take turns, a few at a time: chains advance evenly, and memory stays flat."""

    def __init__(self, strands: Iterable[Strand], count: int) -> None:
        self._later, self.unfinished, self._open = iter(strands), count, 0
        self._ready: deque[tuple[Strand, Task]] = deque()

    def next(self, workers: int) -> tuple[Strand, Task] | None:
        while self._open < max(WINDOW, 2 * workers) and (strand := next(self._later, None)):
            self._open += 1
            self.answer(strand, None)
        return self._ready.popleft() if self._ready else None

    def answer(self, strand: Strand, outcome: Any) -> None:
        try:
            failed = isinstance(outcome, Exception)
            self._ready.append((strand, strand.throw(outcome) if failed else strand.send(outcome)))
        except StopIteration:
            self._open, self.unfinished = self._open - 1, self.unfinished - 1


class Engine(ABC):
    @abstractmethod
    def drive(self, strands: Iterable[Strand], count: int) -> None:
        """Run `count` strands to their ends."""

    @abstractmethod
    def _compute(self, delayed: list[Any]) -> Sequence[Any]: ...

    def warm_up(self, module: str) -> None:  # noqa: B027
        """Calls of this module will soon be gathered, so workers may as well import it now."""

    def gather(self, calls: Iterable[Callable[[], Any]]) -> list[Any]:
        """Run independent calls through Dask."""
        from dask.delayed import delayed

        return list(self._compute([delayed(call, pure=False)() for call in calls]))


class InlineEngine(Engine):
    def drive(self, strands: Iterable[Strand], count: int) -> None:
        turns = Turns(strands, count)
        while turn := turns.next(1):
            strand, task = turn
            try:
                outcome = task.function(task.shared, *task.arguments)
            except Exception as error:
                outcome = error
            turns.answer(strand, outcome)

    def _compute(self, delayed: list[Any]) -> Sequence[Any]:
        from dask.base import compute

        return compute(*delayed, scheduler="synchronous")
