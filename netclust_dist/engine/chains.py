"""A chain's tasks: the search for its start, and then its missing segments in order."""

from collections.abc import Callable
from functools import partial

from netclust_dist.engine.attempts import explaining_lost_leases, leased
from netclust_dist.engine.progress import Observer, Progress
from netclust_dist.engine.searches import find_start
from netclust_dist.engine.segments import Before, Job, Receipt, run_segment
from netclust_dist.engine.tasks import Task, TaskSequence
from netclust_dist.models.population import FOUNDING
from netclust_dist.store.claims import Claim
from netclust_dist.store.trace import Done


def missing(job: Job, done: Done) -> list[int]:
    plan = job.store.manifest.plan
    return [segment for segment in plan.segments if done.get(segment) != plan.rows(segment)]


def progress_before(job: Job, chain: int, done: Done) -> Progress:
    plan = job.store.manifest.plan
    todo = missing(job, done)
    sweeps = plan.sweeps_through(todo[0] - 1) if todo else plan.sweeps
    at = Progress(chain, plan.chains, sweeps, plan.sweeps)
    if 0 in done:
        return at
    founding = FOUNDING if plan.population > 1 else 0
    return at._replace(generations=plan.generations, founding=founding, has_start=False)


def _search(
    job: Job, chain: int, claim: Claim, report: Observer, then: Callable[[Before], None]
) -> TaskSequence:
    """`then` gets the start that it found."""
    at = progress_before(job, chain, {})

    def stepped(done: int, expected: int, seconds: float) -> None:
        report(at._replace(generation=done, generations=expected, seconds=seconds))

    then((yield from find_start(job, chain, claim, stepped)))


def chain_tasks(job: Job, chain: int, done: Done, claim: Claim, report: Observer) -> TaskSequence:
    plan = job.store.manifest.plan
    at_hand: dict[int, Before] = {}  # by segment: what it starts from

    def finished(receipt: Receipt) -> None:
        at_hand.clear()
        at_hand[receipt.segment + 1] = receipt.checkpoint
        sweeps = plan.sweeps_through(receipt.segment)
        report(
            Progress(chain, plan.chains, sweeps, plan.sweeps, receipt.log_joint, receipt.seconds)
        )

    def task(n: int) -> tuple[str, Task]:
        arguments = chain, n, done.get(n, 0), at_hand.get(n)
        return f"Chain {chain}, segment {n}", Task(run_segment, job, arguments)

    if 0 not in done and not job.store.manifest.start:
        search = _search(job, chain, claim, report, partial(at_hand.__setitem__, 0))
        yield from explaining_lost_leases(claim, search)
    yield from leased(claim, map(task, missing(job, done)), finished)
