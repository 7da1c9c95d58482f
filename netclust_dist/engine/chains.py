"""A chain's tasks: its missing segments in order, each tried a bounded number of times."""

import time
from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Any, NamedTuple

from netclust_dist.engine.segments import Job, Receipt, run_segment
from netclust_dist.engine.tasks import DriverCall, Task, TaskSequence, WorkerLostError
from netclust_dist.errors import InputError, RunError, log, one_line
from netclust_dist.store.claims import Claim, NoLeaseError
from netclust_dist.store.folder import DiskFullError, StoreError
from netclust_dist.store.trace import DamageError, Done

ATTEMPTS = 5


class Progress(NamedTuple):
    chain: int
    chains: int
    sweeps: int
    total: int
    log_joint: float | None = None
    seconds: float = 0.0  # that the last segment took


class UnseenError(InputError):
    pass


def retried(
    what: str, attempt: Callable[[], Task], give_up: DriverCall = lambda: None
) -> Generator[Task | DriverCall, Any, Any]:
    """A task's result. `give_up` makes a failed attempt harmless, should it still be running."""
    for tried in range(1, ATTEMPTS + 1):
        task = attempt()
        try:
            return (yield task)
        except (InputError, DiskFullError, DamageError, NoLeaseError):
            raise
        except MemoryError as error:
            raise RunError(f"{what} ran out of memory. Use fewer --workers.") from error
        except Exception as error:
            yield give_up
            cause = one_line(error)
            if not isinstance(error, WorkerLostError | RunError):
                cause = f"{type(error).__name__}: {cause}"
            if tried == ATTEMPTS:
                raise RunError(f"{what} failed {ATTEMPTS} times: {cause}.") from error
            log.info(f"{what} failed, and is run again: {cause}.")
            if isinstance(error, StoreError):
                yield partial(time.sleep, 0.1 * 3 ** (tried - 1))


def leased(
    claim: Claim, tasks: Iterable[tuple[str, Task]], then: Callable[[Any], None]
) -> TaskSequence:
    """Run named tasks, each with a lease as its last argument. `then` gets each result.

    The last lease has no writer left, and goes when the claim does.
    """
    lease = yield claim.grant

    def renew() -> None:
        nonlocal lease
        lease.revoke()
        lease = claim.grant()

    for what, task in tasks:

        def attempt(task: Task = task) -> Task:
            return task._replace(arguments=(*task.arguments, lease))

        try:
            then((yield from retried(what, attempt, renew)))
        except NoLeaseError as error:
            yield claim.confirm
            raise UnseenError(
                f"A worker on {error} cannot see {claim.folder}. On a Ray cluster, write to a "
                "disk that all nodes share, or to a URL such as s3://bucket/run."
            ) from None


def missing(job: Job, done: Done) -> list[int]:
    plan = job.store.manifest.plan
    return [segment for segment in plan.segments if done.get(segment) != plan.rows(segment)]


def chain_tasks(
    job: Job, chain: int, done: Done, claim: Claim, report: Callable[[Progress], None]
) -> TaskSequence:
    plan = job.store.manifest.plan
    at_hand = dict[int, bytes | None]()

    def finished(receipt: Receipt) -> None:
        at_hand.clear()
        at_hand[receipt.segment] = receipt.checkpoint
        sweeps = plan.sweeps_through(receipt.segment)
        report(
            Progress(chain, plan.chains, sweeps, plan.sweeps, receipt.log_joint, receipt.seconds)
        )

    def task(n: int) -> tuple[str, Task]:
        arguments = chain, n, done.get(n, 0), at_hand.get(n - 1)
        return f"Chain {chain}, segment {n}", Task(run_segment, job, arguments)

    return leased(claim, map(task, missing(job, done)), finished)
