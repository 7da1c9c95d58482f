"""A linear model with a mean for each stratum, as an orthonormal basis."""

from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array

NEGLIGIBLE = 1e-8  # the share of a column's length under which it lies in the span of others
ROUNDING = 1e-12  # and the share under which its spread is only rounding


class LinearModel(NamedTuple):
    strata: Array  # by unit
    tested: Array  # unit × column, with the adjusters and the strata's means taken out
    basis: Array  # orthonormal: first of the tested columns, then of the adjusters
    n_tested: int  # of the basis. It is less than the tested columns if those are confounded.

    @property
    def freedom(self) -> int:
        """The residuals' degrees."""
        return int(len(self.strata) - (self.strata.max() + 1) - self.basis.shape[1])

    @property
    def is_confounded(self) -> bool:
        return bool(self.n_tested < self.tested.shape[1])

    def residuals(self, features: Array) -> Array:
        """Unit × feature, of the adjusters' own fit."""
        return _without(_centred(features, self.strata), self.basis[:, self.n_tested :])


def _centred(values: Array, strata: Array) -> Array:
    if not strata.any():
        return values - values.mean(axis=0)
    means = np.zeros((strata.max() + 1, values.shape[1]))
    np.add.at(means, strata, values)
    return values - (means / np.bincount(strata)[:, None])[strata]


def _without(values: Array, basis: Array) -> Array:
    return values - basis @ (basis.T @ values)


def _basis(values: Array) -> Array:
    """Of the span of columns that were at most of unit length."""
    if not values.shape[1]:
        return values
    vectors, lengths, _ = np.linalg.svd(values, full_matrices=False)
    return vectors[:, lengths > NEGLIGIBLE]


def _scaled(values: Array, strata: Array) -> Array:
    """Centred in each stratum, as shares of each column's length about its overall mean."""
    lengths = np.linalg.norm(values - values.mean(axis=0), axis=0)
    varies = lengths > ROUNDING * np.linalg.norm(values, axis=0)
    return _centred(values, strata) / np.where(varies, lengths, np.inf)


def linear_model(tested: Array, adjusters: Array, strata: Array) -> LinearModel:
    """The first two are unit × column."""
    strata = np.unique(strata, return_inverse=True)[1]
    nuisance = _basis(_scaled(adjusters, strata))
    basis = _basis(_without(_scaled(tested, strata), nuisance))
    adjusted = _without(_centred(tested, strata), nuisance)
    return LinearModel(strata, adjusted, np.hstack([basis, nuisance]), basis.shape[1])
