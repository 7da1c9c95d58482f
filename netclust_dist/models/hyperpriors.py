"""The priors' own parameters: each is a number, or is learned on a grid."""

from collections.abc import Callable, Iterable, Mapping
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


class Hyperpriors:
    """Each parameter as an array, for the kernels. A learned one is a view of `learned.values`."""

    def __init__(self, priors: Priors) -> None:
        self._priors, self.names = priors, learned_among(priors)
        self._grids = [prior for prior in priors.values() if isinstance(prior, Grid)]
        points = np.array([len(grid.points) for grid in self._grids], np.int64)
        values, log_prior = np.zeros((2, len(points), points.max(initial=0)))
        for j, (grid, n) in enumerate(zip(self._grids, points, strict=True)):
            values[j, :n] = grid.points
            log_prior[j, :n] = np.log(1 / n if grid.chances is None else grid.chances)
        factors = np.array([grid.factor for grid in self._grids], np.int64)
        self.learned = Hyperparameters(np.zeros(len(points)), factors, points, values, log_prior)
        self.restore({})

    def __contains__(self, name: str) -> bool:
        return name in self._priors

    def __getitem__(self, name: str) -> Array:
        return self.several([name])

    def several(self, names: Iterable[str]) -> Array:
        """Parameters that are all fixed, or all learned and declared one after another."""
        wanted = list(names)
        if wanted and wanted[0] in self.names:
            return self.learned.values[self.names.index(wanted[0]) :][: len(wanted)]
        return np.array([self._priors[name] for name in wanted], float)

    @property
    def of_weights(self) -> tuple[Array, Array, Array]:
        return self["weight_kappa"], self["weight_alpha"], self["weight_variance"]

    def partition_prior(
        self, name: str, most: int | None = None, sides: int = 1, family: int = DIRICHLET_PROCESS
    ) -> PartitionPrior:
        """One that the model does not have is never consulted."""
        concentration = self[name] if name in self else np.ones(1)
        return PartitionPrior(
            concentration, DIRICHLET_ON_SLOTS if most else family, most or 0, sides
        )

    def restore(self, checkpoint: Mapping[str, Array]) -> None:
        """Take the checkpoint's values, or the starting ones."""
        values = checkpoint.get("hyperparameters", [grid.start for grid in self._grids])
        for j, (grid, value) in enumerate(zip(self._grids, values, strict=True)):
            # The nearest, since another release may have had another grid. The arctangent admits ∞.
            self.learned.values[j] = grid.points[
                np.abs(np.arctan(grid.points) - np.arctan(value)).argmin()
            ]

    def log_prior(self, checkpoint: Mapping[str, Array]) -> float:
        learned = self.learned
        points = (learned.grid == checkpoint["hyperparameters"][:, None]).argmax(axis=1)
        return float(learned.log_prior[np.arange(len(points)), points].sum())

    def medians(self, sample: Callable[[str, int], Array]) -> dict[str, Array]:
        """The learned parameters' over a run's draws, as a checkpoint has them."""
        if not self.names:
            return {}
        draws = sample("hyperparameters", 1000)
        return {"hyperparameters": np.sort(draws, axis=0)[len(draws) // 2]}

    def save(self) -> dict[str, Array]:
        return {"hyperparameters": self.learned.values.copy()} if self.names else {}
