"""Methods that find communities with the help of covariates."""

import numpy as np
from scipy.sparse.linalg import LinearOperator

from netclust_dist.errors import InputError
from netclust_dist.models.sbm.covariates import read_column
from netclust_dist.networks import Array, Networks
from netclust_dist.studies.rivals.spectra import (
    adjacency_of,
    k_means,
    laplacian_of,
    leading,
    on_sphere,
)

TUNINGS = 5


def _features(networks: Networks) -> Array:
    """Numeric columns standardised, and a column for each level of the others."""
    parts = []
    for column in (read_column(networks, name) for name in networks.covariates):
        x = column.values
        if column.levels is None:
            parts.append(np.nan_to_num((x - np.nanmean(x)) / (np.nanstd(x) or 1.0))[:, None])
        else:
            parts.append(x[:, None] == np.arange(len(column.levels)))
    if not parts:
        raise InputError("This method needs covariates, and the scenario has none.")
    return np.hstack(parts).astype(float)


def kmeans(networks: Networks, k: int, seed: int) -> Array:
    return k_means(_features(networks), k, seed)


def casc(networks: Networks, k: int, seed: int) -> Array:
    """Binkiewicz, Vogelstein and Rohe: L + τXXᵀ, with both terms scaled alike."""
    x = _features(networks)
    n = len(networks.nodes)
    laplacian = laplacian_of(adjacency_of(networks.edges, n))
    tau = abs(leading(laplacian, 1)[0][0]) / np.linalg.norm(x, 2) ** 2
    both = LinearOperator((n, n), lambda v: laplacian @ v + tau * x @ (x.T @ v) + v, dtype=float)
    return k_means(on_sphere(leading(both, k)[1]), k, seed)


def cascore(networks: Networks, k: int, seed: int) -> Array:
    """Hu and Wang: each node's covariates, added to its neighbours', the more if it has few.

    Of several weights for its own, the one wins that gives the tightest groups.
    """
    x = _features(networks)
    n = len(networks.nodes)
    adjacency = adjacency_of(networks.edges, n)
    degrees = adjacency.sum(axis=1)
    values = np.sort(np.abs(leading(adjacency, k)[0]))
    need = np.minimum(np.median(degrees) / (degrees + 0.5), 1)[:, None]

    def grouped(alpha: float) -> tuple[float, Array]:
        points = on_sphere(
            np.linalg.svd(adjacency @ x + alpha * need * x, full_matrices=False)[0][:, :k]
        )
        labels = k_means(points, k, seed)
        return sum(
            points[labels == g].var(axis=0).sum() * (labels == g).sum() for g in set(labels)
        ), labels

    least = max(values[0] / 4, 0.05)
    most = values[-1] * np.log(n) / max(degrees.mean(), 1e-9)
    return min(map(grouped, np.linspace(least, most, TUNINGS)), key=lambda found: found[0])[1]
