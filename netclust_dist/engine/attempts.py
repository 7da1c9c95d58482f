"""Running a task a bounded number of times, under a lease that is revoked when it fails."""

import time
from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Any

from netclust_dist.engine.tasks import DriverCall, Task, TaskSequence, WorkerLostError
from netclust_dist.errors import InputError, RunError, log, one_line
from netclust_dist.store.claims import Claim, NoLeaseError
from netclust_dist.store.folder import DiskFullError, StoreError
from netclust_dist.store.trace import DamageError

ATTEMPTS = 5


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


def explaining_lost_leases(claim: Claim, sequence: TaskSequence) -> TaskSequence:
    """If the claim stands, a worker that finds no lease does not see the folder."""
    try:
        yield from sequence
    except NoLeaseError as error:
        yield claim.confirm
        raise UnseenError(
            f"A worker on {error} cannot see {claim.folder}. On a Ray cluster, write to a "
            "disk that all nodes share, or to a URL such as s3://bucket/run."
        ) from None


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

    def run(what: str, task: Task) -> TaskSequence:
        def attempt() -> Task:
            return task._replace(arguments=(*task.arguments, lease))

        then((yield from retried(what, attempt, renew)))

    for what, task in tasks:
        yield from explaining_lost_leases(claim, run(what, task))
