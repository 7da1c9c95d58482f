"""A search by a population of starts, with one generation to a step.

Two founders come first, and then two more, since on most inputs half of them tie and nothing more
is needed. After the rest, each member makes one child a generation, which can replace only that
member. So the population keeps its variety for as long as its members have something to learn from
each other. A member that has become a copy of a better one gives its place to a new founder.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from netclust_dist.models.members import LEAST_GAIN, Breeder, Member
from netclust_dist.models.search import Budget, Checkpoint, Search, Step, Streams

BreederOf = Callable[[Any], Breeder]  # from a model's prepared data

POPULATION = 8  # by default, at most
FIRST_FOUNDERS = 2, 4  # how many there are after each of the first generations
FOUNDING = len(FIRST_FOUNDERS) + 1  # generations
RESCORING = 5  # One generation in so many scores all members again.
# The next three were set on an e-mail network of 1,000 people, whose second best mode caught one
# population in four with a patience of 2 and without the other two, and none in six with these.
PATIENCE = 4  # such rounds in which the best has gained nothing
FOLLOWING = 0.2  # how likely a leader is as a partner of one that is not, against any other
KEPT_COPIES = 2  # of the best. Of any other mode, one member is kept.
MOST_NEWCOMERS = 3  # after a rescoring. In a collection a founder costs as much as thirty children.
# The keys under which a member's fields are stored, but for its labels.
STORED_FIELDS = [f"member_{key}" for key in ("score", "noise", "groups", "wandering", "dearness")]


class Birth(NamedTuple):
    """How one place of the next generation is filled: by a founder, a child or a new score."""

    place: int
    parent: Member | None = None
    partner: Member | None = None

    def carried_out(self, breeder_of: BreederOf, data: Any, rng: Generator) -> Member:
        breeder = breeder_of(data)
        if self.parent is None:
            return breeder.found(self.place, rng)
        if self.partner is None:
            return breeder.rescore(self.parent, rng)
        return breeder.cross(self.parent, self.partner, rng)


@dataclass(frozen=True)
class Population:
    members: tuple[Member, ...] = ()
    generation: int = 0  # how many there have been
    record: float = -np.inf  # the best score after a rescoring
    idle: int = 0  # rescorings since that last rose

    @property
    def best(self) -> Member:
        return max(self.members, key=lambda member: member.score)

    def _families(self) -> list[list[int]]:
        """The places of members that share a mode. Families and their members come best first."""
        families: list[list[int]] = []
        for place in sorted(range(len(self.members)), key=lambda place: -self.members[place].score):
            member = self.members[place]
            for family in families:
                if member.is_like(self.members[family[0]]):
                    family.append(place)
                    break
            else:
                families.append([place])
        return families

    @property
    def _is_founding(self) -> bool:
        return self.generation <= FOUNDING

    @property
    def _is_freshly_scored(self) -> bool:
        return not self._is_founding and (self.generation - FOUNDING) % RESCORING == 0

    def _limit(self, budget: Budget) -> int:
        """The most generations. A user who asks for a larger population has chosen to wait."""
        if not self.members or budget.population > POPULATION:
            return budget.steps
        return int(budget.steps / self.best.relative_cost)

    def expected_generations(self, budget: Budget) -> int:
        """In all, if the best member gains nothing more after its next scoring."""
        rounds_done = max(self.generation - FOUNDING, 0) // RESCORING
        rounds = rounds_done + PATIENCE - self.idle + (self.idle == 0)
        return min(FOUNDING + rounds * RESCORING, self._limit(budget))

    def is_settled(self, budget: Budget) -> bool:
        """Founders that agree spare an easy input over nine tenths of its search. On political
        blogs, ending when idle halves the search and loses nothing. The limit bounds the rest."""
        if not self.members:
            return False
        if self._is_founding:
            agreeing = sum(member.agrees_with(self.best) for member in self.members)
            if agreeing >= max(len(self.members) / 2, 2):
                return True
        return self.idle >= PATIENCE or self.generation >= self._limit(budget)

    def births(self, size: int, rng: Generator) -> list[Birth]:
        known = len(self.members)
        if known < size:
            wanted = min(n for n in (*FIRST_FOUNDERS, size) if n > known)
            return [Birth(place) for place in range(known, wanted)]
        if not self._is_founding and (self.generation + 1 - FOUNDING) % RESCORING == 0:
            return [Birth(place, member) for place, member in enumerate(self.members)]
        spare: list[int] = []
        if self._is_freshly_scored:
            best, *others = self._families()
            spare = best[KEPT_COPIES:] + [place for family in others for place in family[1:]]
            spare = spare[-MOST_NEWCOMERS:]
        is_leading = np.array([self.best.ties_with(member) for member in self.members])
        chances = np.where(is_leading & ~is_leading[:, None], FOLLOWING, 1.0) * (1 - np.eye(size))
        partners = [rng.choice(size, p=row / row.sum()) for row in chances]
        return [
            Birth(place) if place in spare else Birth(place, member, self.members[partner])
            for place, (member, partner) in enumerate(zip(self.members, partners, strict=True))
        ]

    def after(self, born: dict[int, Member]) -> "Population":
        by_place = dict(enumerate(self.members)) | born
        members = tuple(by_place[place] for place in range(len(by_place)))
        grown = replace(self, members=members, generation=self.generation + 1)
        if not grown._is_freshly_scored:
            return grown
        if grown.best.score > self.record + LEAST_GAIN + grown.best.noise / 2:
            return replace(grown, record=grown.best.score, idle=0)
        return replace(grown, idle=self.idle + 1)

    def as_checkpoint(self) -> Checkpoint:
        """A row for each member."""
        names = sorted(self.members[0].labels) if self.members else []
        arrays = {
            name: np.array([member.labels[name] for member in self.members]) for name in names
        }
        for field, key in enumerate(STORED_FIELDS, start=1):
            arrays[key] = np.array([member[field] for member in self.members])
        return arrays | {"progress": np.array([self.generation, self.record, self.idle])}

    @classmethod
    def of(cls, checkpoint: Checkpoint) -> "Population":
        arrays = dict(checkpoint)
        generation, record, idle = arrays.pop("progress").tolist()
        fields = [arrays.pop(key) for key in STORED_FIELDS if key in arrays]
        members = tuple(
            Member({name: rows[place] for name, rows in arrays.items()}, *facts)
            for place, facts in enumerate(zip(*fields, strict=True))
        )
        return cls(members, int(generation), record, int(idle))


def by_population(
    breeder_of: BreederOf, budget: Budget, stored: Checkpoint, streams: Streams
) -> Search:
    """The chain starts from the best member of the last generation."""
    population = Population.of(stored) if stored else Population()
    while not population.is_settled(budget):
        births = population.births(budget.population, streams(population.generation))
        born = yield Step(
            population.generation,
            population.expected_generations(budget),
            {birth.place: partial(birth.carried_out, breeder_of) for birth in births},
            population.as_checkpoint(),
        )
        population = population.after(born)
    return partial(_as_start, breeder_of, population.best)


def _as_start(breeder_of: BreederOf, member: Member, data: Any, rng: Generator) -> Checkpoint:
    return breeder_of(data).as_start(member, rng)
