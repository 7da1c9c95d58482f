"""The shape that every model has, in one class for each of its callers.

A new model must write the six abstract methods: `priors`, `prepare`, `start` and `advance` for the
engine, `describe` for the summaries, and `fits` for predictions. All else has a default.
Every method is a pure function of its arguments.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.trace import Trace
from netclust_dist.models.declaration import Declaration
from netclust_dist.models.hyperpriors import Priors, learned_among
from netclust_dist.models.misfit import uncounted_repeats
from netclust_dist.models.prediction import Fit, Placement
from netclust_dist.models.search import Budget, Search, Streams, at_once
from netclust_dist.models.search import Checkpoint as Checkpoint
from netclust_dist.models.weights import weight_advice
from netclust_dist.networks import Networks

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

    def batches(self, variable: str) -> Iterator[Array]:
        """All draws, in stretches of consecutive ones."""

    def sample(self, variable: str, most: int) -> Array:
        """Draws spread evenly over all chains."""

    def checkpoints(self) -> Iterator[Checkpoint]:
        """The last one of each chain."""


class Sampling(Declaration, ABC, Generic[Data]):
    """What the engine calls, to plan a run and to run its chains."""

    @abstractmethod
    def priors(self, networks: Networks) -> Priors:
        """The hyperparameters: each one's value, or its grid if it is learned."""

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

    def search(self, chain: int, budget: Budget, stored: Checkpoint, streams: Streams) -> Search:
        """The steps that lead to a chain's start, from the `stored` state if there is one."""
        return at_once(partial(self._start, chain, budget))

    def _start(self, chain: int, budget: Budget, data: Data, rng: Generator) -> Checkpoint:
        return (self.quick_start if budget.is_quick else self.start)(data, chain, rng)

    def quick_start(self, data: Data, chain: int, rng: Generator) -> Checkpoint:
        """A cheaper `start`, for a run that pools many short chains."""
        return self.start(data, chain, rng)

    def search_budget(self, networks: Networks, population: int | None) -> Budget:
        """For the population that the user asked for, if any. A model without populations has 1."""
        return Budget()

    def suits_population(self, networks: Networks) -> bool:
        """Whether a larger population is worth advising. A search in stages finds more than one."""
        can_breed = self.search_budget(networks, 2).population > 1
        return can_breed and not self.search_budget(networks, 1).steps

    def tuned(self, data: Data, checkpoint: Checkpoint, rng: Generator) -> Checkpoint:
        """With the schedule of moves fitted to this state: before warm-up, and last at its end."""
        return checkpoint

    @property
    def moves(self) -> tuple[str, ...]:
        """The sampler's Metropolis–Hastings moves."""
        return ()

    def learned(self, networks: Networks) -> list[str]:
        """The names of the hyperparameters that the draws hold."""
        return learned_among(self.priors(networks))

    def parts(self, networks: Networks) -> int:
        """How many posteriors a run pools. Chain c samples number c % parts."""
        return 1

    def sweep_cost(self, networks: Networks) -> float:
        """The rough cost of a sweep, in node updates. It sets the length of a segment."""
        return len(networks.nodes) + len(networks.edges) / 20

    def usual_thinning(self, networks: Networks) -> int:
        """The sweeps for each draw, where the user gives no lengths."""
        return 1

    @property
    def kernels(self) -> str:
        """The same for two models that need the same compiled code."""
        return f"{self.name}-{self.sampler}" + ("-weights" if self.weights else "")

    def rehearse(self) -> None:
        """Call, on a tiny input, the kernels that a fit needs only after `start`."""


class Describing(Declaration, ABC, Generic[Data]):
    """What the summaries call, to turn a run's draws into results and warnings."""

    @abstractmethod
    def describe(
        self, data: Data, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        """The model's own results."""

    def choose(self, data: Data, chains: Chains) -> Estimate | None:
        """The estimate, if the model has its own in place of the one of least expected loss."""
        return None

    def shows_clusters(self, data: Data, chains: Chains) -> bool:
        """False if the draws' clusters fit the data no better than one cluster does."""
        return True

    def node_scopes(self, networks: Networks, cluster: Array | None) -> Array:
        """By node: the cluster or network within which its community number has a meaning."""
        owner = networks.owner
        if self.scope == "cluster" and cluster is not None:
            return cluster[owner]
        return owner * (self.scope == "network")

    def most_groups(self, variable: str) -> int | None:
        """How many clusters, or communities in a scope and on a side, the prior allows."""
        return None

    @property
    def caveats(self) -> tuple[str, ...]:
        """What anyone who reads the results must be told."""
        return ()

    def misfit(
        self, data: Data, networks: Networks, estimate: Estimate, findings: Findings
    ) -> list[str]:
        """Warnings, with their cause and a flag, where the data do not suit this fit."""
        return uncounted_repeats(networks) + weight_advice(networks)


class Predicting(Declaration, ABC, Generic[Data]):
    """What predictions of edges, comparisons and checks of the fit call."""

    @abstractmethod
    def fits(
        self, data: Data, networks: Networks, chains: Chains, most: int
    ) -> Iterator[tuple[float, Fit]]:
        """The fits of at `most` so many draws, each with its share of the posterior."""

    def identities(self, networks: Networks) -> Array:
        """By node: the one that stands for it in a `Fit`."""
        return np.arange(len(networks.nodes))

    def predicted_nodes(self, networks: Networks, network: int) -> Array:
        """The nodes among which a `Fit` predicts a network's edges."""
        return networks.nodes_of([network])

    def remedy(self, *, has_uneven_degrees: bool) -> str | None:
        """The option to advise where the data differ from networks that are drawn from the fit."""
        return None


class Model(Sampling[Data], Describing[Data], Predicting[Data]):
    """A model with its options. It is a frozen dataclass, whose fields are those options."""


class ClustersNetworks(Model[Data]):
    """A model with clusters of networks, in which it can place new networks."""

    clusters_networks = True

    @abstractmethod
    def place_networks(
        self, data: Data, networks: Networks, estimate: Checkpoint, chains: Chains, new: Networks
    ) -> list[Placement]:
        """Fit each new network to the estimate. None may depend on the other new ones."""


class PredictsClusters(ClustersNetworks[Data]):
    """A model whose clusters say what each pair of nodes will be in their next networks."""

    @abstractmethod
    def predict_clusters(self, data: Data, cluster: Array, chains: Chains, steps: int) -> Columns:
        """What each cluster's next networks will have."""

    @abstractmethod
    def simulate(
        self, data: Data, cluster: Array, chains: Chains, networks: int, rng: Generator
    ) -> Columns:
        """An edge table of so many new networks."""


def unless_exact(sampler: str, inexact: str) -> tuple[str, ...]:
    caveat = f"The sampler {sampler} is not exact: its draws do not come from the posterior."
    return (caveat,) if sampler == inexact else ()
