"""The engine that runs tasks in threads of this process. Kernels release the interpreter's lock."""

import ctypes
import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from netclust_dist.engine.tasks import Engine, Scheduler, Task, TaskSequence

PAUSE = 0.2  # seconds. A signal may land on another thread, so the main one never waits longer.


class _Workers:
    """Python hears no signal while a kernel runs, so the caller's thread only waits for these."""

    def __init__(self, count: int) -> None:
        self.busy = 0
        self._tasks: SimpleQueue[tuple[TaskSequence, Task] | None] = SimpleQueue()
        self._outcomes: SimpleQueue[tuple[TaskSequence, Any]] = SimpleQueue()
        self._threads = [Thread(target=self._work, daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    def _work(self) -> None:
        with suppress(SystemExit):  # from `dismiss`
            while turn := self._tasks.get():
                sequence, task = turn
                try:
                    outcome = task.function(task.shared, *task.arguments)
                except BaseException as error:
                    outcome = error
                self._outcomes.put((sequence, outcome))

    def submit(self, turn: tuple[TaskSequence, Task]) -> None:
        self._tasks.put(turn)
        self.busy += 1

    def next_outcome(self) -> tuple[TaskSequence, Any]:
        while True:
            with suppress(Empty):
                sequence, outcome = self._outcomes.get(timeout=PAUSE)
                break
        self.busy -= 1
        if isinstance(outcome, BaseException) and not isinstance(outcome, Exception):
            raise outcome
        return sequence, outcome

    def dismiss(self) -> None:
        """A busy one ends when its kernel returns. It can store nothing, having lost its lease."""
        for thread in self._threads:
            self._tasks.put(None)
            if self.busy:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
                )


@contextmanager
def _working(count: int) -> Iterator[_Workers]:
    """After an error the other tasks may finish, and store their draws. After a signal, not."""
    workers = _Workers(count)
    try:
        yield workers
    except Exception:
        while workers.busy:
            workers.next_outcome()
        raise
    finally:
        workers.dismiss()


@dataclass
class InlineEngine(Engine):
    threads: int = 1

    @property
    def cpus(self) -> int:
        return self.threads

    def drive(self, sequences: Iterable[TaskSequence], count: int) -> None:
        scheduler = Scheduler(sequences, count)
        with _working(self.threads) as workers:
            while True:
                scheduler.catch_up(self.threads)
                while workers.busy < self.threads and (turn := scheduler.next()):
                    workers.submit(turn)
                if not workers.busy:
                    return
                scheduler.answer(*workers.next_outcome())

    def gather(
        self, calls: Iterable[Callable[..., Any]], given: Callable[[], Any] | None = None
    ) -> list[Any]:
        if given:
            (argument,) = self.gather([given])
            calls = (partial(call, argument) for call in calls)
        results: dict[int, Any] = {}

        def run(place: int, call: Callable[..., Any]) -> TaskSequence:
            results[place] = yield Task(operator.call, call)

        sequences = [run(place, call) for place, call in enumerate(calls)]
        self.drive(sequences, len(sequences))
        return [results[place] for place in range(len(sequences))]
