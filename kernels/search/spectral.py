"""A spectral clustering of each network for a search to start from.

These are plain loops because LAPACK's last bits, and so the labels, can depend on the machine and
its threads. Rough vectors are enough, so the numbers of steps are fixed.
"""

from math import sqrt

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel, u
from kernels.sbm.graph import Graph
from kernels.variates import draw_index

MEANS_STEPS = 10  # of k-means. The Gibbs sweeps that follow do the rest
UNCHECKED = 4  # steps of the power method between orthonormalisations, which cost more


@jit
def _multiply(graph: Graph, first: int, scale: Array, vectors: Array, into: Array) -> None:
    """into = diag(scale) A diag(scale) vectors, in the network whose nodes start at `first`."""
    for i in range(len(vectors)):
        row = into[i]
        row.fill(0.0)
        for direction in range(graph.directions):
            for entry in range(
                graph.indptr[direction, first + i], graph.indptr[direction, first + i + 1]
            ):
                j = u(graph.indices[u(entry)] - first)
                weight = scale[i] * scale[j]
                for d in range(len(row)):
                    row[u(d)] += weight * vectors[j, u(d)]


@jit
def _orthonormalise(vectors: Array, lengths: Array) -> None:
    """Gram–Schmidt on the columns. One that depends on the earlier ones becomes zeros."""
    k = len(lengths)
    for d in range(k):
        lengths[d:].fill(0.0)
        for row in vectors:
            for e in range(d, k):
                lengths[u(e)] += row[d] * row[u(e)]
        inverse = 1.0 / lengths[d] if lengths[d] > 1e-18 else 0.0
        lengths[d], shrink = sqrt(lengths[d]), sqrt(inverse)
        for row in vectors:
            share = row[d] * inverse
            for e in range(d + 1, k):
                row[u(e)] -= share * lengths[u(e)]
            row[d] *= shrink


@jit
def _distance(point: Array, centre: Array) -> float:
    total = 0.0
    for d in range(len(point)):
        total += (point[d] - centre[d]) ** 2
    return total


@jit
def _claim_nearer(points: Array, centre: Array, x: int, distances: Array, labels: Array) -> float:
    """Label x the points that this centre is nearer to. Returns the sum of squared distances."""
    total = 0.0
    for i in range(len(points)):
        distance = _distance(points[i], centre)
        if distance < distances[i]:
            distances[i] = distance
            labels[i] = x
        total += distances[i]
    return total


@jit
def _k_means(
    points: Array, centres: Array, distances: Array, labels: Array, rng: Generator
) -> None:
    """Lloyd's steps from a k-means++ start. A centre that loses its points goes to the origin."""
    n = len(points)
    total = 1e9 * len(points)
    distances.fill(1e9)
    for x in range(len(centres)):
        seed = draw_index(distances, n, total * rng.random())
        total = _claim_nearer(points, points[seed], x, distances, labels)
    for _ in range(MEANS_STEPS):
        distances.fill(np.inf)
        centres.fill(0.0)
        for x in range(len(centres)):
            size = 0
            for i in range(n):
                if labels[i] == x:
                    size += 1
                    for d in range(points.shape[1]):
                        centres[x, d] += (points[i, d] - centres[x, d]) / size
        for x in range(len(centres)):
            _claim_nearer(points, centres[x], x, distances, labels)


@kernel
def cluster_spectrally(
    graph: Graph,
    parts: Array,
    most_dimensions: int,
    steps: int,
    on_sphere: bool,
    labels: Array,
    rng: Generator,
) -> None:
    """k-means on the leading eigenvectors of each network's regularised Laplacian.

    `parts` is by network. `on_sphere`, only a node's direction counts, and so not its degree.
    """
    for network in range(len(graph.starts) - 1):
        first = graph.starts[network]
        stop = graph.starts[network + 1]
        n = stop - first
        k = min(parts[network], most_dimensions)
        vectors, product = np.zeros((n, k)), np.zeros((n, k))
        scale = np.zeros(n)
        lengths = np.zeros(k)
        origin = np.zeros(k)
        mean = 0.0
        for i in range(n):
            for direction in range(graph.directions):
                scale[i] += (
                    graph.indptr[direction, first + i + 1] - graph.indptr[direction, first + i]
                )
            mean += scale[i] / n
            for d in range(k):
                vectors[i, d] = rng.random() - 0.5
        for i in range(n):
            scale[i] = 1.0 / sqrt(scale[i] + max(mean, 1.0))
        for left in range(steps - 1, -1, -1):
            _multiply(graph, first, scale, vectors, product)
            if left % UNCHECKED == 0 or left == 1:  # The last lengths are the eigenvalues.
                _orthonormalise(product, lengths)
            vectors, product = product, vectors
        for row in vectors:
            for d in range(k):
                row[d] *= sqrt(lengths[d])
            length = sqrt(_distance(row, origin)) if on_sphere else 0.0
            if length > 0:
                for d in range(k):
                    row[d] /= length
        _k_means(vectors, np.zeros((parts[network], k)), np.zeros(n), labels[first:stop], rng)
