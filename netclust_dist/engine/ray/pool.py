"""The pool of Ray actors, which follows the work and the CPUs that there are."""

import time
from collections import OrderedDict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any
from weakref import WeakKeyDictionary

import ray
from ray.exceptions import RayError, RayTaskError

from netclust_dist.engine.compiling import Notice, noting_compilation
from netclust_dist.engine.tasks import (
    WINDOW,
    Engine,
    Scheduler,
    Task,
    TaskSequence,
    WorkerLostError,
)
from netclust_dist.errors import RunError, log, one_line

AHEAD = 64  # actors asked for beyond the CPUs that exist, or as many again; the autoscaler answers
DRIVER_CALLS = 32  # at once
FAILED_STARTS = 5
PATIENCE = 20.0  # seconds without a CPU before the user is told


class Worker:
    def __init__(self) -> None:
        self._kept: OrderedDict[Any, Any] = OrderedDict()

    def ready(self) -> None:
        """Returns once Ray has found this actor a CPU."""

    def call(self, function: Callable[..., Any], boxed: list[Any], arguments: Any) -> Any:
        key = boxed[0].hex()  # In a list, so that Ray does not fetch it for every call.
        self._kept[key] = self._kept.pop(key) if key in self._kept else ray.get(boxed[0])
        if len(self._kept) > WINDOW:
            self._kept.popitem(last=False)
        with noting_compilation():
            return function(self._kept[key], *arguments)


_Actor: Any = ray.remote(num_cpus=1, max_restarts=0)(Worker)


@ray.remote
def _import(modules: list[str]) -> None:
    for module in modules:
        import_module(module)


def _noting(call: Callable[..., Any]) -> Callable[..., Any]:
    def summarise(*given: Any) -> Any:
        with noting_compilation():
            return call(*given)

    return summarise


@dataclass
class RayEngine(Engine):
    limit: int | None
    elastic: bool  # whether more machines may come
    notice: Notice
    _starting: dict[Any, Any] = field(default_factory=dict)  # actors, by the answer they owe
    _busy: dict[Any, tuple[Any, TaskSequence]] = field(default_factory=dict)
    _idle: list[Any] = field(default_factory=list)
    _stored: WeakKeyDictionary[Any, Any] = field(default_factory=WeakKeyDictionary)
    _failed_starts: int = 0

    @property
    def cpus(self) -> int:
        there = max(int(ray.cluster_resources().get("CPU", 0)), 1)
        return min(there, self.limit or there)

    def drive(self, sequences: Iterable[TaskSequence], count: int) -> None:
        with ThreadPoolExecutor(DRIVER_CALLS) as threads:
            self._drive(Scheduler(sequences, count, threads))

    def _drive(self, scheduler: Scheduler) -> None:
        waiting_since = time.monotonic()
        counted_at = 0.0
        cpus = 1
        while True:
            scheduler.catch_up(len(self._idle) + len(self._busy))
            if not scheduler.unfinished:
                return
            if time.monotonic() - counted_at > 5:
                cpus = self.cpus
                counted_at = time.monotonic()
            self._resize(scheduler.demand, cpus)
            while self._idle and (turn := scheduler.next()):
                actor = self._idle.pop()
                self._busy[self._submit(actor, turn[1])] = actor, turn[0]
            if self._busy or self._idle:
                waiting_since = time.monotonic()
            elif time.monotonic() - waiting_since > PATIENCE:
                log.info("Waiting for the Ray cluster to offer a CPU.")
                waiting_since = float("inf")
            owed = [*self._starting, *self._busy]
            patience = 0.01 if scheduler.driver_calls else 0.5
            if not owed:
                time.sleep(0.01)
            for answer in ray.wait(owed, timeout=patience)[0]:
                self._admit(answer) if answer in self._starting else self._collect(
                    answer, scheduler
                )
            self.notice.check()

    def _submit(self, actor: Any, task: Task) -> Any:
        if task.shared not in self._stored:
            self._stored[task.shared] = ray.put(task.shared)
        return actor.call.remote(task.function, [self._stored[task.shared]], task.arguments)

    def _resize(self, work: int, cpus: int) -> None:
        wanted = min(work, self.limit or work)
        have = len(self._idle) + len(self._busy)
        # Idle actors on our own machine cost nothing, and another round may need them.
        wanted = min(wanted, cpus + max(cpus, AHEAD)) if self.elastic else max(wanted, have)
        for _ in range(wanted - have - len(self._starting)):
            actor = _Actor.remote()
            self._starting[actor.ready.remote()] = actor
        for _ in range(have + len(self._starting) - wanted):
            if self._starting or self._idle:
                ray.kill(self._starting.popitem()[1] if self._starting else self._idle.pop())

    def _admit(self, answer: Any) -> None:
        actor = self._starting.pop(answer)
        try:
            ray.get(answer)
        except RayError as error:
            self._failed_starts += 1
            if self._failed_starts >= FAILED_STARTS + len(self._starting):
                raise RunError(
                    f"Workers fail to start: {one_line(str(error)[-300:])}. "
                    "Install netclust-dist on every node, or use `netclust submit`."
                ) from error
        else:
            self._idle.append(actor)
            self._failed_starts = 0

    def _collect(self, answer: Any, scheduler: Scheduler) -> None:
        actor, sequence = self._busy.pop(answer)
        try:
            outcome = ray.get(answer)
        except RayTaskError as error:
            outcome = _real(error)
        except RayError as error:
            ray.kill(actor)
            return scheduler.answer(sequence, _lost(error))
        self._idle.append(actor)
        scheduler.answer(sequence, outcome)

    def release(self) -> None:
        for actor in (*self._starting.values(), *self._idle, *(a for a, _ in self._busy.values())):
            ray.kill(actor)
        self._starting = {}
        self._busy = {}
        self._idle = []

    def warm_up(self, module: str) -> None:
        self.release()
        for _ in range(self.cpus):
            _import.remote(["ray.util.dask", module])

    def gather(
        self, calls: Iterable[Callable[..., Any]], given: Callable[[], Any] | None = None
    ) -> list[Any]:
        from dask.base import compute
        from dask.delayed import delayed
        from ray.util.dask import ray_dask_get

        self.release()  # Dask's tasks need the actors' CPUs.
        arguments = [delayed(given, pure=False)()] if given else []
        tasks = [delayed(_noting(call), pure=False)(*arguments) for call in calls]
        results = []
        step = (self.limit if self.elastic else None) or max(len(tasks), 1)
        try:
            for start in range(0, len(tasks), step):
                results += compute(*tasks[start : start + step], scheduler=ray_dask_get)
        except RayTaskError as error:
            raise _real(error)  # noqa: B904
        except RayError as error:
            raise RunError(f"The summaries kept losing workers: {_lost(error)}.") from error
        self.notice.check()
        return results


def _real(error: RayTaskError) -> BaseException:
    """The worker's own exception, with its traceback there as the cause."""
    error.cause.__cause__ = RunError(str(error))
    return error.cause


def _lost(error: RayError) -> WorkerLostError:
    if isinstance(error, ray.exceptions.OutOfMemoryError) or "low on memory" in str(error):
        return WorkerLostError("its machine ran out of memory")
    return WorkerLostError("its process or machine died, perhaps for lack of memory")
