"""The shape that every model has."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.trace import Trace
from netclust_dist.errors import InputError, counted
from netclust_dist.models.hyperpriors import Priors, learned_among
from netclust_dist.models.misfit import uncounted_repeats
from netclust_dist.models.population import Breeder, Breeding, Checkpoint, Stage
from netclust_dist.models.prediction import Fit
from netclust_dist.models.weights import select_edges, weight_advice
from netclust_dist.networks import NO_PAIRS, Networks
from netclust_dist.options import Options, flag, option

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
    # The options that only the default sampler has. The papers' own stay as they were published.
    extensions: ClassVar[tuple[str, ...]] = ("weights", "weight_prior", "learn_priors")

    sampler: str = option("", "Which sampler.")
    weights: str | None = option(
        None, "Model the weights too, on this scale.", choices=("log", "linear", "rank")
    )
    weight_prior: tuple[float, float, float] | None = option(
        None,
        "Of the weights' means and variances (default: learned).",
        above=0,
        at_most=10**9,
        metavar="KAPPA A B",
    )
    learn_priors: bool = option(
        False, "Learn the edge prior and concentrations that are not given."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weight_prior and not self.weights:
            raise InputError("--weight-prior is for a model of the weights. Add --weights.")
        for name in self.extensions:
            if getattr(self, name):
                self.require_default_sampler(flag(name))

    def leaves_open(self, name: str) -> bool:
        """A prior that stays None is learned."""
        return self.learn_priors

    @property
    def default_sampler(self) -> str:
        return next(str(spec.default) for spec in self.declared() if spec.name == "sampler")

    def require_default_sampler(self, what: str) -> None:
        if self.sampler != self.default_sampler:
            raise InputError(
                f"The sampler {self.sampler} is the paper's, which has no {what}. "
                f"Use --sampler {self.default_sampler}."
            )

    @property
    def kernels(self) -> str:
        """The same for two models that need the same compiled code."""
        return f"{self.name}-{self.sampler}" + ("-weights" if self.weights else "")

    @property
    def weight_scales(self) -> tuple[str, ...]:
        """Those that it takes."""
        return "log", "linear", "rank"

    @property
    def marks(self) -> tuple[str, ...]:
        """The kinds of `Networks.marked` pairs that it uses."""
        return ()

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
        if self.scope == "cluster" and cluster is not None:
            return cluster[owner]
        return owner * (self.scope == "network")

    def most_groups(self, variable: str) -> int | None:
        """How many clusters, or communities in a scope and on a side, the prior allows."""
        return None

    def accept(self, networks: Networks) -> Networks:
        """The input as this model sees it, with its notes. It refuses before any work starts."""
        if networks.side is not None:
            self.require_default_sampler("two kinds of node (--bipartite)")
        networks = self._settle_missing(select_edges(networks, self.weights, self.weight_scales))
        notes = self.check(networks)
        for kind in networks.marked.keys() - self.marks:
            raise InputError(f"{self.name} has no use for {flag(kind)}. Leave it out.")
        return replace(networks, notes=(*networks.notes, *notes))

    def _settle_missing(self, networks: Networks) -> Networks:
        marked = dict(networks.marked)
        if not len(missing := marked.pop("missing", NO_PAIRS)):
            return replace(networks, marked=marked)
        if "unobserved" in self.marks:
            marked["unobserved"] = np.unique(
                np.concatenate([marked.get("unobserved", NO_PAIRS), missing]), axis=0
            )
        taken = "unobserved" if "unobserved" in self.marks else "no edge"
        note = f"{counted(len(missing), 'pair')} with a missing weight: taken as {taken}."
        return replace(networks, marked=marked, notes=(*networks.notes, note))

    def check(self, networks: Networks) -> list[str]:
        """The model's own part of `accept`. Returns notes for the user."""
        return []

    @abstractmethod
    def priors(self, networks: Networks) -> Priors:
        """The hyperparameters: each one's value, or its grid if it is learned."""

    def learned(self, networks: Networks) -> list[str]:
        return learned_among(self.priors(networks))

    def parts(self, networks: Networks) -> int:
        """How many posteriors a run pools. Chain c samples number c % parts."""
        return 1

    def sweep_cost(self, networks: Networks) -> float:
        """Roughly, in node updates. It sets the length of a segment."""
        return len(networks.nodes) + len(networks.edges) / 20

    def usual_thinning(self, networks: Networks) -> int:
        """For a user who gives no lengths."""
        return 1

    @abstractmethod
    def prepare(self, networks: Networks, rng: Generator) -> Data:
        """The arrays that the kernels need. Every chain's are made from the same random stream."""

    @abstractmethod
    def start(self, data: Data, chain: int, rng: Generator) -> Checkpoint:
        """A chain's first state. This may use any search, exact or not."""

    def breeding(self, networks: Networks) -> Breeding | None:
        """The default budget of a chain's population, if this model and sampler have one."""
        return None

    def breeder(self, data: Data) -> Breeder:
        """For a model that has `breeding`."""
        raise InputError(f"{self.name} with the sampler {self.sampler} has no population.")

    def stages(self, networks: Networks) -> int:
        """The most that a single search takes, if it is so long as to need `stage` for `start`."""
        return 0

    def stage(self, data: Data, number: int, labels: Checkpoint, rng: Generator) -> Stage:
        """The search's next stage. Number 0 has no labels."""
        return Stage(self.start(data, 0, rng), is_last=True)

    def tuned(self, data: Data, checkpoint: Checkpoint, rng: Generator) -> Checkpoint:
        """With the schedule of moves fitted to this state: before warm-up, and last at its end."""
        return checkpoint

    @abstractmethod
    def advance(
        self, data: Data, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        """Run draws × thin sweeps. The first draws must not depend on how many follow."""

    def rehearse(self) -> None:
        """Call, on a tiny input, the kernels that a fit needs only after `start`."""

    def choose(self, data: Data, chains: Chains) -> Estimate | None:
        """The estimate, if the model has its own in place of the one of least expected loss."""
        return None

    @abstractmethod
    def describe(
        self, data: Data, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        """The model's own results."""

    @abstractmethod
    def fits(
        self, data: Data, networks: Networks, chains: Chains, most: int
    ) -> Iterator[tuple[float, Fit]]:
        """Those of at `most` so many draws, each with its share of the posterior."""

    def identities(self, networks: Networks) -> Array:
        """By node: the one that stands for it in a `Fit`."""
        return np.arange(len(networks.nodes))

    def predicted_nodes(self, networks: Networks, network: int) -> Array:
        """Those among which a `Fit` predicts a network's edges."""
        return networks.nodes_of([network])

    def predict_clusters(self, data: Data, cluster: Array, chains: Chains, steps: int) -> Columns:
        """What each cluster's next networks will have."""
        raise InputError(
            f"Say what to predict from this run of {self.name}: --pairs FILE, --links N, "
            "--simulate N" + (", or new networks." if self.clusters_networks else ".")
        )

    def place_networks(
        self, data: Data, networks: Networks, estimate: Checkpoint, chains: Chains, new: Networks
    ) -> Columns:
        """The likeliest cluster of each new network, with its probability."""
        raise InputError(
            f"{self.name} has no clusters of networks to place new ones in. Give --pairs, --links "
            "or --simulate, or fit nsbm or msbm."
        )

    def simulate(
        self, data: Data, cluster: Array, chains: Chains, networks: int, rng: Generator
    ) -> Columns | None:
        """An edge table, if the model has its own way in place of drawing from its `fits`."""
        return None

    def misfit(
        self, data: Data, networks: Networks, estimate: Estimate, findings: Findings
    ) -> list[str]:
        """Warnings, with their cause and a flag, where the data do not suit this fit."""
        return uncounted_repeats(networks) + weight_advice(networks)


def placements(new: Networks, logs: Array) -> Columns:
    """`logs` are network × cluster, up to a constant by row. The last cluster is a new one."""
    best = logs.argmax(axis=1)
    return {
        "network": new.names,
        "cluster": ["new" if cluster == logs.shape[1] - 1 else str(cluster) for cluster in best],
        "probability": np.exp(logs.max(axis=1) - np.logaddexp.reduce(logs, axis=1)),
    }


def concentration(of: str, usual: float = 1.0) -> Any:
    text = f"The larger, the more {of} the prior expects."
    return option(None, text, above=0, at_most=10**9, otherwise=usual)


def at_most(of: str) -> Any:
    return option(None, f"At most this many {of}.", at_least=1, at_most=10**6, metavar="K")


def truncation(of: str) -> Any:
    return option(15, f"The most {of} that a truncated sampler allows.", at_least=2, at_most=1000)


def samplers(*names: str) -> Any:
    return option(names[0], "Which sampler.", choices=names)


def unless_exact(sampler: str, inexact: str) -> tuple[str, ...]:
    caveat = f"The sampler {sampler} is not exact: its draws do not come from the posterior."
    return (caveat,) if sampler == inexact else ()
