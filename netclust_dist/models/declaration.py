"""What a model declares: its name, its options, and the input that it accepts."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np

from netclust_dist.errors import InputError, counted
from netclust_dist.models.weights import on_scale, select_edges
from netclust_dist.networks import NO_PAIRS, Networks
from netclust_dist.options import Options, flag, option


@dataclass(frozen=True, kw_only=True)
class Declaration(Options):
    """The part of a model that the command and `fit` read before any work starts.

    A model must set `name` and `title`, and one or both of `clusters_networks` and `scope`.
    """

    name: ClassVar[str]  # as the command has it
    title: ClassVar[str]
    clusters_networks: ClassVar[bool] = False
    # Where a community number means one thing. None if the model has no communities.
    scope: ClassVar[Literal["cluster", "network", "all"] | None] = None
    has_modules: ClassVar[bool] = False  # whether its communities are grouped into modules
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
    def weight_scales(self) -> tuple[str, ...]:
        """The values of `weights` that the model takes."""
        return "log", "linear", "rank"

    @property
    def marks(self) -> tuple[str, ...]:
        """The kinds of `Networks.marked` pairs that it uses."""
        return ()

    @property
    def variables(self) -> tuple[str, ...]:
        """The partitions that the model draws."""
        return ("cluster",) * self.clusters_networks + ("community",) * (self.scope is not None)

    @property
    def corrects_degrees(self) -> bool:
        """Whether the nodes of one community may differ in degree."""
        return False

    @property
    def has_order(self) -> bool:
        """Whether the networks follow one another, and so are not exchangeable."""
        return False

    def accept(self, networks: Networks) -> Networks:
        """The input as this model sees it, with its notes. It refuses before any work starts."""
        if networks.side is not None:
            self.require_default_sampler("two kinds of node (--bipartite)")
        networks = self._settle_missing(select_edges(networks, self.weights, self.weight_scales))
        notes = self.check(networks)
        for kind in networks.marked.keys() - self.marks:
            raise InputError(f"{self.name} has no use for {flag(kind)}. Leave it out.")
        return replace(networks, notes=(*networks.notes, *notes))

    def accept_new(self, networks: Networks) -> Networks:
        """New input for a run of this model, with its edges chosen as `accept` chose the run's."""
        if self.weights:
            return self._settle_missing(on_scale(networks, self.weights))
        return self._settle_missing(replace(networks, weights=None, not_positive=None))

    def _settle_missing(self, networks: Networks) -> Networks:
        """A pair with a missing weight is unobserved if the model allows, and else no edge."""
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
        """Refuse input that this model cannot take. Returns notes for the user."""
        return []


def concentration(of: str, usual: float = 1.0) -> Any:
    text = f"The larger, the more {of} the prior expects."
    return option(None, text, above=0, at_most=10**9, otherwise=usual)


def at_most(of: str) -> Any:
    return option(None, f"At most this many {of}.", at_least=1, at_most=10**6, metavar="K")


def truncation(of: str) -> Any:
    return option(15, f"The most {of} that a truncated sampler allows.", at_least=2, at_most=1000)


def samplers(*names: str) -> Any:
    return option(names[0], "Which sampler.", choices=names)
