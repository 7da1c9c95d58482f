"""A chain's population from one generation to the next. It depends on scores and counts alone.

Two founders come first, and then two more, since on most inputs half of them tie and nothing more
is needed. After the rest, each member makes one child a generation, which can replace only that
member. So the population keeps its variety for as long as its members have something to learn from
each other. A member that has become a copy of a better one gives its place to a new founder.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from netclust_dist.models.base import Checkpoint
from netclust_dist.models.population import LEAST_GAIN, Breeder, Member

FIRST_FOUNDERS = 2, 4  # how many there are after each of the first generations
FOUNDING = len(FIRST_FOUNDERS) + 1  # generations
RESCORING = 5  # One generation in so many scores all members again.
# The next three were set on an e-mail network of 1,000 people, whose second best mode caught one
# population in four with a patience of 2 and without the other two, and none in six with these.
PATIENCE = 4  # such rounds in which the best has gained nothing
FOLLOWING = 0.2  # how likely a leader is as a partner of one that is not, against any other
KEPT_COPIES = 2  # of the best. Of any other mode, one member is kept.
MOST_NEWCOMERS = 3  # after a rescoring. In a collection a founder costs as much as thirty children.


class Birth(NamedTuple):
    """How one place of the next generation is filled."""

    place: int
    kind: Literal["found", "cross", "rescore"]
    parent: Member | None = None
    partner: Member | None = None

    def carried_out(self, breeder: Breeder, rng: Generator) -> Member:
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

    def is_settled(self, generations: int) -> bool:
        if self._is_founding:
            agreeing = sum(member.agrees_with(self.best) for member in self.members)
            if agreeing >= max(len(self.members) / 2, 2):
                return True
        return self.idle >= PATIENCE or self.generation >= generations

    def births(self, size: int, rng: Generator) -> list[Birth]:
        known = len(self.members)
        if known < size:
            wanted = min(n for n in (*FIRST_FOUNDERS, size) if n > known)
            return [Birth(place, "found") for place in range(known, wanted)]
        if not self._is_founding and (self.generation + 1 - FOUNDING) % RESCORING == 0:
            return [Birth(place, "rescore", member) for place, member in enumerate(self.members)]
        spare: list[int] = []
        if self._is_freshly_scored:
            best, *others = self._families()
            spare = best[KEPT_COPIES:] + [place for family in others for place in family[1:]]
            spare = spare[-MOST_NEWCOMERS:]
        is_leading = np.array([self.best.ties_with(member) for member in self.members])
        chances = np.where(is_leading & ~is_leading[:, None], FOLLOWING, 1.0) * (1 - np.eye(size))
        partners = [rng.choice(size, p=row / row.sum()) for row in chances]
        return [
            Birth(place, "found")
            if place in spare
            else Birth(place, "cross", member, self.members[partner])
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
        names = sorted(self.members[0].labels)
        arrays = {
            name: np.array([member.labels[name] for member in self.members]) for name in names
        }
        for name in Member._fields[1:]:
            arrays[f"member_{name}"] = np.array([getattr(member, name) for member in self.members])
        return arrays | {"progress": np.array([self.generation, self.record, self.idle])}

    @classmethod
    def of(cls, checkpoint: Checkpoint) -> "Population":
        arrays = dict(checkpoint)
        generation, record, idle = arrays.pop("progress").tolist()
        names = (f"member_{name}" for name in Member._fields[1:])
        fields = [arrays.pop(name) for name in names if name in arrays]
        members = tuple(
            Member({name: rows[place] for name, rows in arrays.items()}, *facts)
            for place, facts in enumerate(zip(*fields, strict=True))
        )
        return cls(members, int(generation), record, int(idle))
