"""How far each chain has come, and how long the rest will take."""

from collections import deque
from collections.abc import Callable
from datetime import timedelta
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from netclust_dist.engine.planning import LEAST_SWEEP_COST

RECENT = 32  # the reports of each kind that give its pace
# Until they have been timed: the seconds of a node's update, and the cost of a generation beside
# that of a founding one. `benchmarks.engine forecast` measures the forecast's errors.
UPDATE_SECONDS = 2e-7
GENERATION_SHARE = 0.25
FOUNDING, GENERATION, START, SWEEP = range(4)  # the kinds of work


class Progress(NamedTuple):
    chain: int
    chains: int
    sweeps: int
    total: int
    log_joint: float | None = None
    seconds: float = 0.0  # that the last segment or step of the search took, but for compiling
    generation: int = 0  # the steps of its search that are done
    generations: int = 0  # the steps that are expected in all; 0 once the search is over
    founding: int = 0  # how many of the first steps found a population, which is slow
    has_start: bool = True  # whether the chain's first state is stored
    seconds_left: float | None = None  # of all chains' searches and sweeps, once that can be told

    @property
    def work_left(self) -> tuple[int, int, int, int]:
        """The chain's, by kind."""
        steps = max(self.generations - self.generation, 0)
        founding = min(max(self.founding - self.generation, 0), steps)
        return founding, steps - founding, int(not self.has_start), self.total - self.sweeps


Observer = Callable[[Progress], None]


class Forecast:
    """The time that is left: the work of each kind that remains, at its recent pace."""

    def __init__(self, chains: int, population: int, sweep_cost: float) -> None:
        self._population = population
        self._sweep_cost = sweep_cost
        self._work = np.zeros((chains, 4))
        self._paces = [deque[float](maxlen=RECENT) for _ in range(4)]

    def seconds_left(self, report: Progress, cpus: int) -> float | None:
        """Take in a chain's report. None until some work has been timed."""
        if report.seconds:
            self._time(report)
        self._work[report.chain] = report.work_left
        if not any(self._paces):
            return None
        seconds = self._work * self._seconds_each()
        searching = seconds[:, :START].sum(axis=1)
        sampling = seconds[:, START:].sum(axis=1)
        # A chain keeps one CPU busy, or while it searches one for each member of its population.
        longest = (searching / self._population + sampling).max()
        return float(max(seconds.sum() / cpus, longest))

    def _time(self, report: Progress) -> None:
        if not report.has_start:
            kind = FOUNDING if report.generation <= report.founding else GENERATION
            self._paces[kind].append(report.seconds)
        elif sweeps := self._work[report.chain, SWEEP] - report.work_left[SWEEP]:
            self._paces[SWEEP].append(report.seconds / sweeps)
        else:
            self._paces[START].append(report.seconds)

    def _seconds_each(self) -> list[float]:
        # A worker's first task also prepares the input, which a median ignores. Generations differ
        # too much in cost for one.
        founding, _, start, sweep = (median(pace or [0.0]) for pace in self._paces)
        generation = mean(self._paces[GENERATION] or [0.0])
        return [
            founding,
            generation or GENERATION_SHARE * founding,
            start,
            sweep or UPDATE_SECONDS * (LEAST_SWEEP_COST + self._sweep_cost),
        ]


def time_left(seconds: float | None) -> str:
    """As in "about 0:01:30 left"; or nothing, if it is unknown or under a second."""
    return f"about {timedelta(seconds=round(seconds))} left" if seconds and seconds >= 1 else ""
