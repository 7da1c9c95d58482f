"""A chain's tasks: the generations of its population, and then its missing segments in order."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import NamedTuple

from netclust_dist.engine.attempts import explaining_lost_leases, leased, retried
from netclust_dist.engine.generations import Birth, Population
from netclust_dist.engine.segments import Job, Receipt, run_segment
from netclust_dist.engine.tasks import Task, TaskSequence
from netclust_dist.models.population import Member
from netclust_dist.rng import BREEDING, PAIRING, stream
from netclust_dist.store.claims import Claim, Lease
from netclust_dist.store.trace import Done


class Progress(NamedTuple):
    chain: int
    chains: int
    sweeps: int
    total: int
    log_joint: float | None = None
    seconds: float = 0.0  # that the last segment or generation took, on all its workers
    generation: int = 0  # of its search
    generations: int = 0  # at most, while it is searching; and then 0


Observer = Callable[[Progress], None]


def missing(job: Job, done: Done) -> list[int]:
    plan = job.store.manifest.plan
    return [segment for segment in plan.segments if done.get(segment) != plan.rows(segment)]


def progress_before(job: Job, chain: int, done: Done) -> Progress:
    plan = job.store.manifest.plan
    todo = missing(job, done)
    sweeps = plan.sweeps_through(todo[0] - 1) if todo else plan.sweeps
    generations = 0 if 0 in done else plan.generations
    return Progress(chain, plan.chains, sweeps, plan.sweeps, generations=generations)


def give_birth(
    job: Job, chain: int, generation: int, birth: Birth, lease: Lease
) -> tuple[Member, float]:
    """A pure function, as a segment is. Also returns its seconds."""
    job.confirm_store(lease)
    started = perf_counter()
    plan = job.store.manifest.plan
    rng = stream(plan.seed, BREEDING, plan.replicate, chain, generation, birth.place)
    return birth.carried_out(job.breeder, rng), perf_counter() - started


def _search(
    job: Job, chain: int, claim: Claim, report: Observer, then: Callable[[Member], None]
) -> TaskSequence:
    """Each generation is stored before the next begins. `then` gets the best of the last."""
    plan = job.store.manifest.plan
    lease = yield claim.grant
    stored = yield partial(job.store.generation, chain)
    population = Population.of(stored) if stored else Population()
    born: dict[int, Member] = {}
    seconds: list[float] = []

    def bear(birth: Birth) -> TaskSequence:
        task = Task(give_birth, job, (chain, population.generation, birth, lease))
        what = f"Chain {chain}, generation {population.generation}"
        born[birth.place], taken = yield from retried(what, lambda: task)
        seconds.append(taken)

    for _ in range(plan.generations):
        rng = stream(plan.seed, PAIRING, plan.replicate, chain, population.generation)
        yield [bear(birth) for birth in population.births(plan.population, rng)]
        population = population.after(born)
        is_settled = population.is_settled(plan.generations)
        if not is_settled:
            yield partial(job.store.write_generation, lease, chain, population.as_checkpoint())
        at = Progress(chain, plan.chains, 0, plan.sweeps, None, sum(seconds))
        report(at._replace(generation=population.generation, generations=plan.generations))
        if is_settled:
            break
        born.clear()
        seconds.clear()
    then(population.best)


def chain_tasks(job: Job, chain: int, done: Done, claim: Claim, report: Observer) -> TaskSequence:
    plan = job.store.manifest.plan
    at_hand: dict[int, bytes | Member | None] = {}  # by segment: what it starts from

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

    if plan.population > 1 and 0 not in done:
        search = _search(job, chain, claim, report, partial(at_hand.__setitem__, 0))
        yield from explaining_lost_leases(claim, search)
    yield from leased(claim, map(task, missing(job, done)), finished)
