"""Matrices of networks, their leading eigenvectors, and k-means on those."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks


def adjacency_of(ends: Array, nodes: int) -> Any:
    one_way = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(nodes, nodes))
    return one_way.maximum(one_way.T)


def each_matrix(networks: Networks) -> list[Any]:
    return [adjacency_of(networks.edges_of(j), n) for j, n in enumerate(networks.sizes)]


def aligned(networks: Networks) -> tuple[list[Any], Array]:
    """Matrices over all names, and each node's row."""
    shared = SharedNodes(networks)
    row = shared.numbers(networks)
    cuts = networks.edge_starts[1:-1]
    return [
        adjacency_of(row[edges], len(shared.names)) for edges in np.split(networks.edges, cuts)
    ], row


def leading(matrix: Any, k: int) -> tuple[Array, Array]:
    """The k eigenvalues of largest size, and their vectors."""
    n = matrix.shape[0]
    if n > 500 and k < n // 2:
        return eigsh(matrix, k, v0=np.linspace(1, 2, n))
    values, vectors = np.linalg.eigh(matrix @ np.eye(n))
    top = np.argsort(-np.abs(values))[:k]
    return values[top], vectors[:, top]


def embedding(matrix: Any, k: int) -> Array:
    values, vectors = leading(matrix, k)
    return vectors * np.sqrt(np.abs(values))


def k_means(points: Array, k: int, seed: int) -> Array:
    from sklearn.cluster import KMeans

    k = min(k, len(np.unique(points, axis=0)))
    return KMeans(k, n_init=10, random_state=seed).fit_predict(points)


def laplacian_of(adjacency: Any) -> Any:
    degrees = adjacency.sum(axis=1)
    scale = sparse.diags_array(1 / np.sqrt(degrees + max(degrees.mean(), 1e-9)))
    return scale @ adjacency @ scale


def on_sphere(points: Array) -> Array:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)
