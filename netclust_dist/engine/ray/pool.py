"""The pool of Ray actors, which follows the work and the CPUs that there are."""

import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from math import inf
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
RECOUNT = 5.0  # seconds for which a count of the CPUs holds
PATIENCE = 20.0  # seconds without a CPU before the user is told
# Ray tells of an actor's death only when a call to it fails. So an actor that has been silent for
# this many seconds must answer again before it gets a task. A dead one then costs no attempt.
TRUSTED = 1.0


class Worker:
    def __init__(self) -> None:
        self._kept: OrderedDict[Any, Any] = OrderedDict()

    def node(self) -> str:
        """Any answer also shows that the actor has a CPU, and is alive."""
        return ray.get_runtime_context().get_node_id()

    def call(self, function: Callable[..., Any], boxed: list[Any], arguments: Any) -> Any:
        key = boxed[0].hex()  # In a list, so that Ray does not fetch it for every call.
        self._kept[key] = self._kept.pop(key) if key in self._kept else ray.get(boxed[0])
        if len(self._kept) > WINDOW:
            self._kept.popitem(last=False)
        with noting_compilation():
            return function(self._kept[key], *arguments)


_RemoteWorker: Any = ray.remote(num_cpus=1, max_restarts=0)(Worker)


@dataclass(eq=False)
class Actor:
    """What the driver knows of one worker."""

    handle: Any
    node: str | None = None  # None until it has started
    heard: float = -inf  # when it last answered
    owed: Any = None  # the answer that it owes, unless it is idle
    sequence: TaskSequence | None = None  # whose task it is running


def surplus(actors: list[Actor], wanted: int, home: str) -> list[Actor]:
    """The actors to do without, chosen so that whole nodes fall idle.

    The autoscaler removes only such nodes. It cannot remove `home`, which the driver runs on.
    """
    sizes = Counter(actor.node for actor in actors)

    def rank(actor: Actor) -> tuple[bool, bool, int, str, bool]:
        node = actor.node
        return node is None, node != home, -sizes[node], node or "", actor.sequence is None

    return sorted(actors, key=rank)[wanted:]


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
    _actors: list[Actor] = field(default_factory=list)
    _stored: WeakKeyDictionary[Any, Any] = field(default_factory=WeakKeyDictionary)
    _failed_starts: int = 0
    _cluster_cpus: int = 1
    _counted_at: float = -inf

    @property
    def cpus(self) -> int:
        if time.monotonic() - self._counted_at > RECOUNT:
            self._cluster_cpus = max(int(ray.cluster_resources().get("CPU", 0)), 1)
            self._counted_at = time.monotonic()
        return min(self._cluster_cpus, self.limit or self._cluster_cpus)

    def drive(self, sequences: Iterable[TaskSequence], count: int) -> None:
        with ThreadPoolExecutor(DRIVER_CALLS) as threads:
            self._drive(Scheduler(sequences, count, threads))

    def _drive(self, scheduler: Scheduler) -> None:
        waiting_since = time.monotonic()
        while True:
            scheduler.catch_up(self._started)
            if not scheduler.unfinished:
                return
            self._resize(scheduler.demand, self.cpus)
            self._hand_out(scheduler)
            if self._started:
                waiting_since = time.monotonic()
            elif time.monotonic() - waiting_since > PATIENCE:
                log.info("Waiting for the Ray cluster to offer a CPU.")
                waiting_since = inf
            owing = {actor.owed: actor for actor in self._actors if actor.owed}
            if not owing:
                time.sleep(0.01)
            for answer in ray.wait([*owing], timeout=0.01 if scheduler.driver_calls else 0.5)[0]:
                self._collect(owing[answer], scheduler)
            self.notice.check()

    @property
    def _started(self) -> int:
        return sum(actor.node is not None for actor in self._actors)

    def _resize(self, work: int, cpus: int) -> None:
        wanted = min(work, self.limit or work)
        if self.elastic:
            wanted = min(wanted, cpus + max(cpus, AHEAD))
        else:  # Idle actors on our own machine cost nothing, and another round may need them.
            wanted = max(wanted, self._started)
        while len(self._actors) < wanted:
            self._actors.append(Actor(_RemoteWorker.remote()))
        if len(self._actors) > wanted:
            # One that is busy goes when its task is done, and its chain moves to one that stays.
            for actor in surplus(self._actors, wanted, ray.get_runtime_context().get_node_id()):
                if actor.sequence is None:
                    self._drop(actor)

    def _hand_out(self, scheduler: Scheduler) -> None:
        """The actor that answered last goes first: it is likely to hold the next task's input."""
        idle = [actor for actor in self._actors if not actor.owed]
        for actor in sorted(idle, key=lambda actor: -actor.heard):
            if time.monotonic() - actor.heard > TRUSTED:
                actor.owed = actor.handle.node.remote()
            elif turn := scheduler.next():
                actor.sequence, task = turn
                actor.owed = self._submit(actor, task)

    def _submit(self, actor: Actor, task: Task) -> Any:
        if task.shared not in self._stored:
            self._stored[task.shared] = ray.put(task.shared)
        return actor.handle.call.remote(task.function, [self._stored[task.shared]], task.arguments)

    def _collect(self, actor: Actor, scheduler: Scheduler) -> None:
        try:
            outcome = ray.get(actor.owed)
        except RayTaskError as error:
            outcome = _real(error)
        except RayError as error:
            self._lose(actor, error)
            outcome = _lost(error)
        sequence = actor.sequence
        actor.sequence = None
        actor.owed = None
        actor.heard = time.monotonic()
        if sequence:
            scheduler.answer(sequence, outcome)
        elif actor.node is None and isinstance(outcome, str):
            actor.node = outcome
            self._failed_starts = 0

    def _lose(self, actor: Actor, error: RayError) -> None:
        """Its whole node may be gone, so the other actors there get no task until they answer."""
        self._drop(actor)
        for other in self._actors:
            if other.node == actor.node:
                other.heard = -inf
        if actor.node is None:
            self._failed_starts += 1
            if self._failed_starts >= FAILED_STARTS + len(self._actors) - self._started:
                raise RunError(
                    f"Workers fail to start: {one_line(str(error)[-300:])}. "
                    "Install netclust-dist on every node, or use `netclust submit`."
                ) from error

    def _drop(self, actor: Actor) -> None:
        ray.kill(actor.handle)
        self._actors.remove(actor)

    def release(self) -> None:
        while self._actors:
            self._drop(self._actors[0])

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
