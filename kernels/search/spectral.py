"""A spectral clustering of each network for a search to start from.

These are plain loops because LAPACK's last bits, and so the labels, can depend on the machine and
its threads. Rough vectors are enough, so the numbers of steps are fixed. Rows are padded with zeros
to whole lanes. On a large network the time goes into reading memory, so each step reads it few
times.
"""

from math import inf, sqrt

import numpy as np
from numpy.random import Generator

from kernels.compiler.lanes import LANES, load, spread, store
from kernels.jit import Array, inline, jit, kernel, u
from kernels.sbm.graph import Graph
from kernels.variates import draw_index
from kernels.vectorised import sum_of

MEANS_STEPS = 10  # of k-means. The Gibbs sweeps that follow do the rest
UNCHECKED = 4  # steps of the power method between orthonormalisations, which cost more
DEPENDENT = 1e-11  # of a column's squared length. Less is left by rounding to single precision.


@jit
def _multiply(graph: Graph, first: int, scale: Array, vectors: Array, scaled: Array) -> None:
    """vectors ← diag(scale) A diag(scale) vectors, in the network whose nodes start at `first`.

    `scaled` is scratch in single precision, in which a neighbour's row is one line of the cache.
    """
    for i in range(len(vectors)):
        for d in range(vectors.shape[1]):
            scaled[u(i), u(d)] = scale[u(i)] * vectors[u(i), u(d)]
    for i in range(len(vectors)):
        for d in range(0, vectors.shape[1], LANES):
            total = spread(0.0)
            for direction in range(graph.directions):
                starts = graph.indptr[u(direction)]
                for entry in range(starts[u(first + i)], starts[u(first + i + 1)]):
                    total += load(scaled, (graph.indices[u(entry)] - first, d))
            store(vectors, (i, d), scale[u(i)] * total)


@jit
def _orthonormalise(vectors: Array, factor: Array, lengths: Array) -> None:
    """The columns, by the Cholesky factor of their products: Gram–Schmidt in two passes.

    One that depends on the earlier ones becomes zeros.
    """
    k = len(lengths)
    factor.fill(0.0)
    for i in range(len(vectors)):
        row = vectors[i]
        for d in range(k):
            for e in range(0, len(row), LANES):
                store(factor, (d, e), load(factor, (d, e)) + row[u(d)] * load(row, (e,)))
    for d in range(k):
        square = factor[d, d]
        for c in range(d):
            for e in range(d, k):
                factor[d, e] -= factor[c, d] * factor[c, e]
        lengths[d] = sqrt(factor[d, d]) if factor[d, d] > DEPENDENT * square else 0.0
        inverse = 1.0 / lengths[d] if lengths[d] else 0.0
        for e in range(k):
            factor[d, e] = factor[d, e] * inverse if e > d else 0.0
    for i in range(len(vectors)):
        row = vectors[i]
        for d in range(k):
            share = row[u(d)] / lengths[u(d)] if lengths[u(d)] else 0.0
            for e in range(d // LANES * LANES, len(row), LANES):
                store(row, (e,), load(row, (e,)) - share * load(factor, (d, e)))
            row[u(d)] = share


@inline
def _distance(point: Array, centre: Array) -> float:
    """Squared."""
    total = spread(0.0)
    for d in range(0, len(point), LANES):
        difference = load(point, (d,)) - load(centre, (d,))
        total += difference * difference
    return sum_of(total)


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
    points: Array, centres: Array, sizes: Array, distances: Array, labels: Array, rng: Generator
) -> None:
    """Lloyd's steps from a k-means++ start. A centre that loses its points goes to the origin."""
    n = len(points)
    total = 1e9 * len(points)
    distances.fill(1e9)
    for x in range(len(centres)):
        seed = draw_index(distances, n, total * rng.random())
        total = _claim_nearer(points, points[seed], x, distances, labels)
    for _ in range(MEANS_STEPS):
        centres.fill(0.0)
        sizes.fill(0.0)
        for i in range(n):
            x = labels[i]
            sizes[x] += 1
            for d in range(0, points.shape[1], LANES):
                centre = load(centres, (x, d))
                store(centres, (x, d), centre + (load(points, (i, d)) - centre) * (1 / sizes[x]))
        for i in range(n):
            nearest = inf
            for x in range(len(centres)):
                distance = _distance(points[i], centres[x])
                labels[i] = x if distance < nearest else labels[i]
                nearest = min(nearest, distance)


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
        width = -(-k // LANES) * LANES
        vectors = np.zeros((n, width))
        scaled = np.zeros((n, width), np.float32)
        factor = np.zeros((k, width))
        scale = np.zeros(n)
        lengths = np.zeros(k)
        origin = np.zeros(width)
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
            _multiply(graph, first, scale, vectors, scaled)
            if left % UNCHECKED == 0 or left == 1:  # The last lengths are the eigenvalues.
                _orthonormalise(vectors, factor, lengths)
        for i in range(n):
            row = vectors[i]
            for d in range(k):
                row[d] *= sqrt(lengths[d])
            length = sqrt(_distance(row, origin)) if on_sphere else 0.0
            if length > 0:
                for d in range(k):
                    row[d] /= length
        centres = np.zeros((parts[network], width))
        _k_means(vectors, centres, np.zeros(len(centres)), np.zeros(n), labels[first:stop], rng)
