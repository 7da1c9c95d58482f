"""The shape that every model has."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Protocol, TypeVar

from numpy.random import Generator

from kernels.jit import Array
from kernels.trace import Trace
from netclust_dist.networks.collection import Networks
from netclust_dist.options import Options, option

Checkpoint = dict[str, Array]  # all that a chain needs to go on
Columns = dict[str, Any]  # a table
Data = TypeVar("Data")


class Labelling(NamedTuple):
    labels: Array
    confidence: Array


Estimate = dict[str, Labelling]  # under "cluster", "community" or both


@dataclass
class Findings:
    """A model's own results: figures for summary.json, and tables that become CSV files."""

    figures: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)


class Chains(Protocol):
    """What a model may ask of a run's stored draws."""

    def blocks(self, variable: str) -> Iterator[Array]:
        """All draws, in stretches of consecutive ones."""

    def sample(self, variable: str, most: int) -> Array:
        """Draws spread evenly over all chains."""

    def checkpoints(self) -> Iterator[Checkpoint]:
        """The last one of each chain."""


@dataclass(frozen=True, kw_only=True)
class Model(Options, ABC, Generic[Data]):
    """A model's options, and its steps as pure functions of their arguments."""

    name: ClassVar[str]
    title: ClassVar[str]
    clusters_networks: ClassVar[bool] = False
    # Where a community number means one thing. None if the model has no communities.
    scope: ClassVar[Literal["cluster", "network", "all"] | None] = None
    greedy: ClassVar[bool] = False  # `start` does all the work, and `choose` picks a winner
    same_nodes: ClassVar[bool] = False  # a name is the same node in every network
    marks: ClassVar[tuple[str, ...]] = ()  # the kinds of `Networks.marked` pairs that it uses

    @property
    def variables(self) -> tuple[str, ...]:
        return ("cluster",) * self.clusters_networks + ("community",) * (self.scope is not None)

    @property
    def moves(self) -> tuple[str, ...]:
        """The sampler's Metropolis–Hastings moves."""
        return ()

    @property
    def caveats(self) -> tuple[str, ...]:
        """What anyone who reads the results must be told."""
        return ()

    def node_scopes(self, networks: Networks, cluster: Array | None) -> Array:
        """By node: the cluster or network within which its community number has a meaning."""
        owner = networks.owner
        return owner * (self.scope == "network") if cluster is None else cluster[owner]

    def check(self, networks: Networks) -> list[str]:
        """Refuse what cannot be fitted, before any work starts. Returns notes for the user."""
        return []

    def parts(self, networks: Networks) -> int:
        """How many posteriors a run pools. Chain c samples number c % parts."""
        return 1

    def sweep_cost(self, networks: Networks) -> float:
        """Roughly, in node updates. It sets the length of a segment."""
        return len(networks.nodes) + len(networks.edges) / 20

    @abstractmethod
    def prepare(self, networks: Networks, rng: Generator) -> Data:
        """The arrays that the kernels need. Every chain's are made from the same random stream."""

    @abstractmethod
    def start(self, data: Data, chain: int, rng: Generator) -> Checkpoint:
        """A chain's first state. This may use any search, exact or not."""

    @abstractmethod
    def advance(
        self, data: Data, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        """Run draws × thin sweeps. The first draws must not depend on how many follow."""

    def choose(self, data: Data, chains: Chains) -> Estimate | None:
        """The estimate, if the model has its own in place of the one of least expected loss."""
        return None

    @abstractmethod
    def describe(
        self, data: Data, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        """The model's own results."""


def concentration(of: str, default: float = 1.0) -> Any:
    return option(default, f"The larger, the more {of} the prior expects.", above=0, at_most=10**9)


def beta_prior(of: str, default: float = 1.0) -> Any:
    rules = {"above": 0, "at_most": 10**9, "metavar": "A B"}
    return option((default, default), f"The Beta prior of {of}.", **rules)


def samplers(*names: str) -> Any:
    return option(names[0], "Which sampler.", choices=names)


def unless_exact(sampler: str, inexact: str) -> tuple[str, ...]:
    caveat = f"The sampler {sampler} is not exact: its draws do not come from the posterior."
    return (caveat,) if sampler == inexact else ()
