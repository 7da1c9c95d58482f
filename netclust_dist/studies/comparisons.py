"""The simple methods that the papers compare with. Each is told the true number of groups."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.spatial.distance import pdist, squareform

from netclust_dist.errors import InputError
from netclust_dist.models.mode_graphs.alignment import SharedNodes
from netclust_dist.models.sbm.covariates import read_column
from netclust_dist.networks import Array, Networks

MOMENTS = 5
USVT = 2.01  # Singular values under this many √(nodes × density) are noise.


def _adjacency(ends: Array, nodes: int) -> Any:
    one_way = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(nodes, nodes))
    return one_way.maximum(one_way.T)


def _each(networks: Networks) -> list[Any]:
    return [_adjacency(networks.edges_of(j), n) for j, n in enumerate(networks.sizes)]


def _aligned(networks: Networks) -> tuple[list[Any], Array]:
    """Matrices over all names, and each node's row."""
    shared = SharedNodes(networks)
    row, cuts = shared.numbers(networks), networks.edge_starts[1:-1]
    return [
        _adjacency(row[edges], len(shared.names)) for edges in np.split(networks.edges, cuts)
    ], row


def _leading(matrix: Any, k: int) -> tuple[Array, Array]:
    """The k eigenvalues of largest size, and their vectors."""
    n = matrix.shape[0]
    if n > 500 and k < n // 2:
        return eigsh(matrix, k, v0=np.linspace(1, 2, n))
    values, vectors = np.linalg.eigh(matrix @ np.eye(n))
    top = np.argsort(-np.abs(values))[:k]
    return values[top], vectors[:, top]


def _embedding(matrix: Any, k: int) -> Array:
    values, vectors = _leading(matrix, k)
    return vectors * np.sqrt(np.abs(values))


def _k_means(points: Array, k: int, seed: int) -> Array:
    from sklearn.cluster import KMeans

    k = min(k, len(np.unique(points, axis=0)))
    return KMeans(k, n_init=10, random_state=seed).fit_predict(points)


def _laplacian(adjacency: Any) -> Any:
    degrees = adjacency.sum(axis=1)
    scale = sparse.diags_array(1 / np.sqrt(degrees + max(degrees.mean(), 1e-9)))
    return scale @ adjacency @ scale


def _on_sphere(points: Array) -> Array:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)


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


def nclm(networks: Networks, k: int, seed: int) -> Array:
    """Mukherjee, Sarkar and Lin: spectral clustering on the logs of closed walks' densities."""
    features = []
    for adjacency in _each(networks):
        n, orders = adjacency.shape[0], np.arange(2, MOMENTS + 1)
        walks = (np.linalg.eigvalsh(adjacency.toarray())[:, None] ** orders).sum(axis=0)
        features.append(np.log(np.maximum(walks, 1.0)) - orders * np.log(n))
    distances = squareform(pdist(features))
    kernel = np.exp(-distances / (np.median(distances) or 1.0))
    return _k_means(_leading(kernel, k)[1], k, seed)


def ncge(networks: Networks, k: int, seed: int) -> Array:
    """The same authors': spectral clustering on the distances between estimated graphons."""
    graphons = []
    for adjacency in _aligned(networks)[0]:
        values, vectors = np.linalg.eigh(adjacency.toarray())
        kept = np.abs(values) >= min(USVT * np.sqrt(adjacency.sum() / len(values)), values[-1])
        graphons.append(np.clip((vectors * (values * kept)) @ vectors.T, 0, 1).ravel())
    return _k_means(_leading(squareform(pdist(graphons)), k)[1], k, seed)


def spectral_layers(networks: Networks, k: int, seed: int) -> Array:
    return np.concatenate(
        [_k_means(_embedding(_laplacian(a), k), k, seed) for a in _each(networks)]
    )


def spectral_mean(networks: Networks, k: int, seed: int) -> Array:
    layers, row = _aligned(networks)
    return _k_means(_embedding(_laplacian(sum(layers) / len(layers)), k), k, seed)[row]


def spectral_omnibus(networks: Networks, k: int, seed: int) -> Array:
    """Levin and others: embed the matrix whose block (s, t) is the mean of A_s and A_t."""
    layers, row = _aligned(networks)
    t, n, stacked = len(layers), layers[0].shape[0], sparse.vstack(layers).tocsr()

    def times(x: Array) -> Array:
        return (stacked @ x.reshape(t, n).sum(axis=0) + np.tile(stacked.T @ x.ravel(), t)) / 2

    points = _embedding(LinearOperator((t * n, t * n), times, dtype=float), k)
    return _k_means(points[networks.owner * n + row], k, seed)


def kmeans(networks: Networks, k: int, seed: int) -> Array:
    return _k_means(_features(networks), k, seed)


def casc(networks: Networks, k: int, seed: int) -> Array:
    """Binkiewicz, Vogelstein and Rohe: L + τXXᵀ, with both terms scaled alike."""
    x, n = _features(networks), len(networks.nodes)
    laplacian = _laplacian(_adjacency(networks.edges, n))
    tau = abs(_leading(laplacian, 1)[0][0]) / np.linalg.norm(x, 2) ** 2
    both = LinearOperator((n, n), lambda v: laplacian @ v + tau * x @ (x.T @ v) + v, dtype=float)
    return _k_means(_on_sphere(_leading(both, k)[1]), k, seed)


class Comparison(NamedTuple):
    label: Callable[[Networks, int, int], Array]
    variable: str


COMPARISONS = {f.__name__: Comparison(f, "cluster") for f in (nclm, ncge)} | {
    f.__name__: Comparison(f, "community")
    for f in (spectral_layers, spectral_mean, spectral_omnibus, kmeans, casc)
}
