"""Which networks are most alike. It steers the moves of `cer`, and is no part of its posterior."""

import numpy as np

from kernels.cer.flips import hamming_distances
from kernels.jit import Array

NEIGHBOURS = 32  # of each network: enough to reach the near clusters where clusters are small


def nearest(products: Array) -> Array:
    """Network × rank: the others, by their correlation with it around the mean network.

    `products` are the networks' inner products, give or take a term for each row and column.
    """
    means = products.mean(axis=1)
    centred = products - means - means[:, None] + means.mean()
    lengths = np.sqrt(centred.diagonal().clip(0))
    # A row's own length does not change its order.
    likeness = np.divide(centred, lengths, out=np.zeros_like(centred), where=lengths > 0)
    np.fill_diagonal(likeness, -np.inf)
    ranked = np.argsort(-likeness, axis=1, kind="stable")
    return ranked[:, : min(NEIGHBOURS, len(products) - 1)].copy()


def nearest_by_bits(bits: Array) -> Array:
    return nearest(hamming_distances(bits) / -2)
