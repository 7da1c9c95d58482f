"""The priors' own parameters: each is a number, or is learned on a grid."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from kernels.hyperparameters import LIKELIHOOD, Hyperparameters
from kernels.jit import Array
from kernels.partition_priors import DIRICHLET_ON_SLOTS, DIRICHLET_PROCESS, PartitionPrior


class Grid(NamedTuple):
    factor: int  # of the joint density: see `kernels.hyperparameters`
    points: Array
    start: float  # A search begins at the point nearest to this.
    chances: Array | None = None  # uniform unless given


Priors = dict[str, float | Grid]


def powers_of_two(low: float, high: float, step: float = 0.5) -> Array:
    return 2.0 ** np.arange(low, high + step / 2, step)


def concentration_prior(given: float | None, factor: int) -> float | Grid:
    return Grid(factor, powers_of_two(-5, 5), 1.0) if given is None else given


def weight_priors(given: tuple[float, float, float] | None, *, tied: bool = False) -> Priors:
    """κ, α and β / α, the variance to expect.

    A normal density takes `tied` weights, such as small counts, for a variance near 0, and would
    reward the blocks that gather them. With those the prior expects no less than the input's own.
    """
    if given:
        return {
            "weight_kappa": given[0],
            "weight_alpha": given[1],
            "weight_variance": given[2] / given[1],
        }
    return {
        "weight_kappa": Grid(LIKELIHOOD, powers_of_two(-6, 8), 1.0),
        "weight_alpha": Grid(LIKELIHOOD, powers_of_two(0, 7), 1.0),
        "weight_variance": Grid(LIKELIHOOD, powers_of_two(0 if tied else -6, 1), 1.0),
    }


def learned_among(priors: Priors) -> list[str]:
    return [name for name, prior in priors.items() if isinstance(prior, Grid)]


def by_factor(priors: Priors) -> Priors:
    """In the order in which the kernels walk them, and runs store them."""
    factors = {name: getattr(prior, "factor", -1) for name, prior in priors.items()}
    return {name: priors[name] for name in sorted(priors, key=factors.__getitem__)}


class Hyperpriors:
    """What is fixed, and the grids of what is learned. It holds no chain's values."""

    def __init__(self, priors: Priors) -> None:
        self.priors = priors
        self.names = learned_among(priors)
        self._grids = [prior for prior in priors.values() if isinstance(prior, Grid)]
        self.factors = np.array([grid.factor for grid in self._grids], np.int64)
        self._points = np.array([len(grid.points) for grid in self._grids], np.int64)
        self._values, self._log_prior = np.zeros((2, len(self.names), self._points.max(initial=0)))
        for j, (grid, n) in enumerate(zip(self._grids, self._points, strict=True)):
            self._values[j, :n] = grid.points
            self._log_prior[j, :n] = np.log(1 / n if grid.chances is None else grid.chances)

    def at(self, checkpoint: Mapping[str, Array]) -> "PriorValues":
        """New arrays, with the checkpoint's values or else the starting ones."""
        wanted = checkpoint.get("hyperparameters", [grid.start for grid in self._grids])
        # The nearest, since another release may have had another grid. The arctangent admits ∞.
        values = [
            grid.points[np.abs(np.arctan(grid.points) - np.arctan(value)).argmin()]
            for grid, value in zip(self._grids, wanted, strict=True)
        ]
        grids = self.factors, self._points, self._values, self._log_prior
        return PriorValues(self, Hyperparameters(np.array(values, float), *grids))

    def log_prior(self, checkpoint: Mapping[str, Array]) -> float:
        points = (self._values == checkpoint["hyperparameters"][:, None]).argmax(axis=1)
        return float(self._log_prior[np.arange(len(points)), points].sum())

    def medians(self, sample: Callable[[str, int], Array]) -> dict[str, Array]:
        """The learned parameters' over a run's draws, as a checkpoint has them."""
        if not self.names:
            return {}
        draws = sample("hyperparameters", 1000)
        return {"hyperparameters": np.sort(draws, axis=0)[len(draws) // 2]}


class PriorValues:
    """Each parameter as an array. A learned one is a view of `learned.values`, so that it follows
    the kernel to which these arrays are given."""

    def __init__(self, hyperpriors: Hyperpriors, learned: Hyperparameters) -> None:
        self._hyperpriors = hyperpriors
        self.learned = learned

    def __getitem__(self, name: str) -> Array:
        names = self._hyperpriors.names
        if name in names:
            return self.learned.values[names.index(name) :][:1]
        return np.array([self._hyperpriors.priors[name]], float)

    def number(self, name: str) -> float:
        return float(self[name][0])

    @property
    def of_weights(self) -> tuple[Array, Array, Array]:
        return self["weight_kappa"], self["weight_alpha"], self["weight_variance"]

    def partition_prior(
        self, name: str, most: int | None = None, sides: int = 1, family: int = DIRICHLET_PROCESS
    ) -> PartitionPrior:
        """One that the model does not have is never consulted."""
        concentration = self[name] if name in self._hyperpriors.priors else np.ones(1)
        family = DIRICHLET_ON_SLOTS if most else family
        return PartitionPrior(concentration, family, most or 0, sides)


def saved(learned: Hyperparameters) -> dict[str, Array]:
    """For a checkpoint."""
    return {"hyperparameters": learned.values.copy()} if len(learned.values) else {}
