"""Methods that cluster networks."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from netclust_dist.networks import Array, Networks
from netclust_dist.studies.rivals.spectra import aligned, each_matrix, k_means, leading

MOMENTS = 5
USVT = 2.01  # Singular values under this many √(nodes × density) are noise.
ALTERNATIONS = 30


def nclm(networks: Networks, k: int, seed: int) -> Array:
    """Mukherjee, Sarkar and Lin: spectral clustering on the logs of closed walks' densities."""
    features = []
    for adjacency in each_matrix(networks):
        n = adjacency.shape[0]
        orders = np.arange(2, MOMENTS + 1)
        walks = (np.linalg.eigvalsh(adjacency.toarray())[:, None] ** orders).sum(axis=0)
        features.append(np.log(np.maximum(walks, 1.0)) - orders * np.log(n))
    distances = squareform(pdist(features))
    kernel = np.exp(-distances / (np.median(distances) or 1.0))
    return k_means(leading(kernel, k)[1], k, seed)


def ncge(networks: Networks, k: int, seed: int) -> Array:
    """The same authors': spectral clustering on the distances between estimated graphons."""
    graphons = []
    for adjacency in aligned(networks)[0]:
        values, vectors = np.linalg.eigh(adjacency.toarray())
        kept = np.abs(values) >= min(USVT * np.sqrt(adjacency.sum() / len(values)), values[-1])
        graphons.append(np.clip((vectors * (values * kept)) @ vectors.T, 0, 1).ravel())
    return k_means(leading(squareform(pdist(graphons)), k)[1], k, seed)


def alma(networks: Networks, k: int, seed: int, communities: int = 0) -> Array:
    """Fan, Pensky, Yu and Zhang: alternate between k low-rank matrices and each network's weights.

    Their rank is the true number of communities, or k where that is not known.
    """
    layers = np.array([layer.toarray() for layer in aligned(networks)[0]])
    flat = layers.reshape(len(layers), -1)
    weights = np.eye(k)[k_means(leading(flat @ flat.T, k)[1], k, seed)]
    weights /= np.sqrt(np.maximum(weights.sum(axis=0), 1))
    for _ in range(ALTERNATIONS):
        spectra = (
            leading(mixture, communities or k) for mixture in np.tensordot(weights.T, layers, 1)
        )
        low_rank = np.array(
            [((vectors * values) @ vectors.T).ravel() for values, vectors in spectra]
        )
        left, _, right = np.linalg.svd(flat @ low_rank.T, full_matrices=False)
        weights, before = left @ right, weights
        if np.abs(weights - before).max() < 1e-4:
            break
    return k_means(weights, k, seed)
