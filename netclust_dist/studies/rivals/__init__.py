"""The methods that the papers compare with. Each is told the true number of groups."""

from collections.abc import Callable
from typing import NamedTuple

from netclust_dist.networks import Array, Networks
from netclust_dist.studies.rivals import collections, covariates, layers


class Comparison(NamedTuple):
    label: Callable[[Networks, int, int], Array]
    variable: str


_OF_NETWORKS = collections.nclm, collections.ncge, collections.alma
_OF_NODES = (
    layers.spectral_layers, layers.spectral_mean, layers.spectral_omnibus, layers.spectral_debiased,
    layers.pisces, covariates.kmeans, covariates.casc, covariates.cascore,
)  # fmt: skip
COMPARISONS = {f.__name__: Comparison(f, "cluster") for f in _OF_NETWORKS}
COMPARISONS |= {f.__name__: Comparison(f, "community") for f in _OF_NODES}
