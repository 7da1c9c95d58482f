"""The members of a population of starts, and what a model must do to breed them."""

from typing import NamedTuple, Protocol

from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.search import Checkpoint
from netclust_dist.partitions import Contingency

LEAST_GAIN = 2.0  # nats. Modes that are closer are about equally good starts.
# The next two are distances between members, as multiples of a member's drift.
ALIKE = 1.5  # A few sweeps drift less far than a whole chain does.
AGREEING = 1.1  # Founders of one mode lie about this far apart, and those of two from 1.15 on.
SAME = 0.02  # bits of VI an item, which are allowed even where nothing drifts
SAME_CLUSTERS = 0.4  # bits of VI a network: about one network in twenty is in another cluster


class Member(NamedTuple):
    labels: Checkpoint
    score: float  # the log mass of its mode, roughly
    noise: float  # the standard deviation of that, from one scoring to the next
    groups: Array  # the partition by which members are compared
    drift: float  # the VI by which that partition changed while it was scored
    relative_cost: float = 1.0  # of its children, against what the input's size foretold

    def ties_with(self, other: "Member") -> bool:
        """Whether the two scores are equal, as far as their noise lets one tell."""
        return abs(self.score - other.score) <= LEAST_GAIN + 2 * max(self.noise, other.noise)

    def is_like(self, other: "Member", further: float = ALIKE) -> bool:
        """Whether the two differ by little more than two draws from one mode do."""
        allowed = further * max(self.drift, other.drift) + SAME
        return self.ties_with(other) and Contingency(self.groups, other.groups).vi <= allowed

    def agrees_with(self, other: "Member") -> bool:
        """Whether the two are alike enough to end a search.

        Their clusters must agree too. In small sparse networks the communities drift so much that
        they alone would make members alike that are hundreds of nats under the best mode.
        """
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

    def as_start(self, member: Member, rng: Generator) -> Checkpoint:
        """A chain's first checkpoint."""
