"""The tasks of a chain's search for its start: a population's generations, or one search's stages.

Each task is a pure function, as a segment is, and each step is stored before the next begins.
"""

from collections.abc import Callable, Generator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from netclust_dist.engine.attempts import retried
from netclust_dist.engine.generations import Birth, Population
from netclust_dist.engine.segments import Job
from netclust_dist.engine.tasks import Task, TaskSequence
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.population import POPULATION, Member, Stage
from netclust_dist.rng import BREEDING, PAIRING, stream
from netclust_dist.store.claims import Lease

Report = Callable[[int, float], None]  # of the steps that are done, and the last one's seconds
Step = Callable[[Job, np.random.Generator], Member | Stage]


def take_step(job: Job, step: Step, place: tuple[int, ...], lease: Lease) -> tuple[Any, float]:
    """With the random stream of its `place` in the searches. Also returns its seconds."""
    job.confirm_store(lease)
    started = perf_counter()
    plan = job.store.manifest.plan
    rng = stream(plan.seed, BREEDING, plan.replicate, *place)
    return step(job, rng), perf_counter() - started


def _give_birth(birth: Birth, job: Job, rng: np.random.Generator) -> Member:
    return birth.carried_out(job.breeder, rng)


def by_population(
    job: Job, chain: int, lease: Lease, report: Report
) -> Generator[Any, Any, Member]:
    """Returns the best member of the last generation."""
    plan = job.store.manifest.plan
    stored = yield partial(job.store.generation, chain)
    population = Population.of(stored) if stored else Population()
    born: dict[int, Member] = {}
    seconds: list[float] = []

    def bear(birth: Birth) -> TaskSequence:
        place = chain, population.generation, birth.place
        task = Task(take_step, job, (partial(_give_birth, birth), place, lease))
        what = f"Chain {chain}, generation {population.generation}"
        born[birth.place], taken = yield from retried(what, lambda: task)
        seconds.append(taken)

    for _ in range(plan.generations):
        rng = stream(plan.seed, PAIRING, plan.replicate, chain, population.generation)
        yield [bear(birth) for birth in population.births(plan.population, rng)]
        population = population.after(born)
        # One who asks for more than the default population has chosen to wait.
        dearness = population.best.dearness if plan.population <= POPULATION else 1.0
        is_settled = population.is_settled(int(plan.generations / dearness))
        if not is_settled:
            yield partial(job.store.write_generation, lease, chain, population.as_checkpoint())
        report(population.generation, sum(seconds))
        if is_settled:
            break
        born.clear()
        seconds.clear()
    return population.best


def _run_stage(number: int, labels: Checkpoint, job: Job, rng: np.random.Generator) -> Stage:
    return job.model.stage(job.data, number, labels, rng)


def in_stages(job: Job, chain: int, lease: Lease, report: Report) -> Generator[Any, Any, Stage]:
    """Returns the last one."""
    labels = (yield partial(job.store.generation, chain)) or {}
    first = int(labels.pop("stages_done", [0])[0])
    stage = Stage(labels)
    for number in range(first, job.store.manifest.plan.generations):
        step = partial(_run_stage, number, stage.labels)
        task = partial(Task, take_step, job, (step, (chain, number), lease))
        stage, seconds = yield from retried(f"Chain {chain}, stage {number}", task)
        if not stage.is_last:
            state = stage.labels | {"stages_done": np.array([number + 1])}
            yield partial(job.store.write_generation, lease, chain, state)
        report(number + 1, seconds)
        if stage.is_last:
            break
    return stage
