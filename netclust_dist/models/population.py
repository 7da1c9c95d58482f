"""What a model gives the engine, for a chain to find its start by a population, or in stages."""

from typing import NamedTuple, Protocol

from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.partitions import Contingency

Checkpoint = dict[str, Array]  # all that a chain needs to go on

POPULATION = 8  # by default, at most
LEAST_GAIN = 2.0  # nats. Modes that are closer are about equally good starts.
ALIKE = 1.5  # A few sweeps wander less far than a whole chain does.
AGREEING = 1.1  # Founders of one mode lie about this far apart, and those of two from 1.15 on.
SAME = 0.02  # bits an item
SAME_CLUSTERS = 0.4  # bits a network: about one in twenty is elsewhere


class Member(NamedTuple):
    labels: Checkpoint
    score: float  # the log mass of its mode, roughly
    noise: float  # the standard deviation of that, from one scoring to the next
    groups: Array  # the partition by which members are compared
    wandering: float  # the VI by which that changed while it was scored
    dearness: float = 1.0  # how many times more its children cost than the input's size foretold

    def ties_with(self, other: "Member") -> bool:
        return abs(self.score - other.score) <= LEAST_GAIN + 2 * max(self.noise, other.noise)

    def is_like(self, other: "Member", further: float = ALIKE) -> bool:
        """Whether the two differ by little more than two draws from one mode do."""
        allowed = further * max(self.wandering, other.wandering) + SAME
        return self.ties_with(other) and Contingency(self.groups, other.groups).vi <= allowed

    def agrees_with(self, other: "Member") -> bool:
        """Closely enough to end a search, and on the clusters too. In small sparse networks the
        communities wander so much that members hundreds of nats under the best mode are alike."""
        clusters = Contingency(self.labels["cluster"], other.labels["cluster"])
        return self.is_like(other, AGREEING) and clusters.vi <= SAME_CLUSTERS


class Breeder(Protocol):
    """Pure functions of one input. `rng` is all their randomness."""

    def found(self, number: int, rng: Generator) -> Member:
        """A member from a search of its own."""

    def cross(self, parent: Member, partner: Member, rng: Generator) -> Member:
        """The parent with something of the partner's, if that gains; or else the parent."""

    def rescore(self, member: Member, rng: Generator) -> Member:
        """Scores are noisy, and a lucky one would hold its place against better children."""

    def as_start(self, member: Member, rng: Generator) -> Checkpoint: ...


class Breeding(NamedTuple):
    """The budget of a chain's search. A size of 1 is a single search."""

    size: int = 1
    generations: int = 0  # at most; or of a single search, its stages


class Stage(NamedTuple):
    """Where a single search stands. A long one is stored, and shown, stage by stage."""

    labels: Checkpoint
    is_last: bool = False
