"""Methods that find the communities of layers."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from netclust_dist.networks import Array, Networks
from netclust_dist.studies.rivals.spectra import (
    aligned,
    each_matrix,
    embedding,
    k_means,
    laplacian_of,
    leading,
)

SMOOTHING = 0.1
SMOOTHING_STEPS = 20


def spectral_layers(networks: Networks, k: int, seed: int) -> Array:
    return np.concatenate(
        [k_means(embedding(laplacian_of(a), k), k, seed) for a in each_matrix(networks)]
    )


def spectral_mean(networks: Networks, k: int, seed: int) -> Array:
    layers, row = aligned(networks)
    return k_means(embedding(laplacian_of(sum(layers) / len(layers)), k), k, seed)[row]


def spectral_omnibus(networks: Networks, k: int, seed: int) -> Array:
    """Levin and others: embed the matrix whose block (s, t) is the mean of A_s and A_t."""
    layers, row = aligned(networks)
    t = len(layers)
    n = layers[0].shape[0]
    stacked = sparse.vstack(layers).tocsr()

    def times(x: Array) -> Array:
        return (stacked @ x.reshape(t, n).sum(axis=0) + np.tile(stacked.T @ x.ravel(), t)) / 2

    points = embedding(LinearOperator((t * n, t * n), times, dtype=float), k)
    return k_means(points[networks.owner * n + row], k, seed)


def spectral_debiased(networks: Networks, k: int, seed: int) -> Array:
    """Lei and Lin: the sum of the layers' squares, less the degrees that bias its diagonal."""
    layers, row = aligned(networks)
    squares = sum(layer @ layer - sparse.diags_array(layer.sum(axis=1)) for layer in layers)
    return k_means(leading(squares, k)[1], k, seed)[row]


def pisces(networks: Networks, k: int, seed: int) -> Array:
    """Liu, Choi, Xie and Roeder: each layer's projection is drawn towards its two neighbours'."""
    layers, row = aligned(networks)
    vectors = alone = [leading(laplacian_of(layer), k)[1] for layer in layers]
    for _ in range(SMOOTHING_STEPS):
        # The eigenvectors of a sum of projections are the singular vectors of their bases.
        near = [[*vectors[max(t - 1, 0) : t], *vectors[t + 1 : t + 2]] for t in range(len(layers))]
        stacks = (
            np.hstack([v, *(SMOOTHING**0.5 * w for w in ws)])
            for v, ws in zip(alone, near, strict=True)
        )
        vectors = [np.linalg.svd(stack, full_matrices=False)[0][:, :k] for stack in stacks]
    return np.array([k_means(points, k, seed) for points in vectors])[networks.owner, row]
