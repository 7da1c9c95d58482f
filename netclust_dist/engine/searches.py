"""Running the steps of a chain's search for its start.

Each task is a pure function, as a segment is, and each step is stored before the next begins.
"""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from kernels.compiler.cache import working_clock
from netclust_dist.engine.attempts import retried
from netclust_dist.engine.segments import Job
from netclust_dist.engine.tasks import Task, TaskSequence
from netclust_dist.models.search import Budget, Search, Step, Work
from netclust_dist.rng import BREEDING, PAIRING, stream
from netclust_dist.store.claims import Claim, Lease

# It is told the steps that are done, those that are expected in all, and the last one's seconds.
Report = Callable[[int, int, float], None]


def _run_task(job: Job, work: Work, place: tuple[int, ...], lease: Lease) -> tuple[Any, float]:
    """The work's outcome and its seconds. Its `place` in the searches gives its random stream."""
    job.confirm_store(lease)
    started = working_clock()
    plan = job.store.manifest.plan
    rng = stream(plan.seed, BREEDING, plan.replicate, *place)
    return work(job.data, rng), working_clock() - started


def _run_step(
    job: Job, chain: int, step: Step, lease: Lease
) -> Generator[Any, Any, tuple[dict[int, Any], float]]:
    """The outcomes of a step's tasks, and the sum of their seconds."""
    outcomes: dict[int, Any] = {}
    seconds: dict[int, float] = {}

    def run(key: int, work: Work) -> TaskSequence:
        task = partial(Task, _run_task, job, (work, (chain, step.number, key), lease))
        what = f"Chain {chain}, step {step.number} of its search"
        outcomes[key], seconds[key] = yield from retried(what, task)

    yield [run(key, work) for key, work in step.tasks.items()]
    return outcomes, sum(seconds.values())


def _next_step(search: Search, outcomes: Any) -> Step | Work:
    """The search's next step, or what it returns if it is over."""
    try:
        return search.send(outcomes)
    except StopIteration as end:
        start: Work = end.value
        return start


def find_start(job: Job, chain: int, claim: Claim, report: Report) -> Generator[Any, Any, Work]:
    """Run the steps that are not stored yet. Returns the work that makes the first checkpoint."""
    plan = job.store.manifest.plan
    stored = (yield partial(job.store.generation, chain)) if plan.generations else None
    streams = partial(stream, plan.seed, PAIRING, plan.replicate, chain)
    budget = Budget(plan.population, plan.generations, job.store.manifest.quick)
    search = job.model.search(chain, budget, stored or {}, streams)
    step = _next_step(search, None)
    lease: Lease | None = None
    while isinstance(step, Step):
        lease = lease or (yield claim.grant)
        outcomes, seconds = yield from _run_step(job, chain, step, lease)
        done = step.number + 1
        step = _next_step(search, outcomes)
        if isinstance(step, Step):
            yield partial(job.store.write_generation, lease, chain, step.state)
        report(done, step.expected if isinstance(step, Step) else done, seconds)
    return step
