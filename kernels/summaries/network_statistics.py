"""The statistics by which a network is compared with simulated ones."""

from math import nan, sqrt

import numpy as np

from kernels.jit import Array, jit, kernel, u

NAMES = ("degree_spread", "transitivity", "assortativity", "largest_component", "reciprocity")


@jit
def _root(parent: Array, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@jit
def _largest_component(pairs: Array, parent: Array, sizes: Array) -> int:
    largest = 1
    for edge in range(len(pairs)):
        one, other = _root(parent, pairs[edge, 0]), _root(parent, pairs[edge, 1])
        if one != other:
            parent[other] = one
            sizes[one] += sizes[other]
            largest = max(largest, sizes[one])
    return largest


@jit
def _triangles(pairs: Array, degrees: Array, starts: Array, upward: Array, marks: Array) -> int:
    """Each edge is kept at its end of lower degree, so that no hub's neighbours are listed."""
    for turn in range(2):
        for edge in range(len(pairs)):
            low, high = pairs[edge, 0], pairs[edge, 1]
            if degrees[low] > degrees[high]:
                low, high = high, low
            if turn == 0:
                starts[low + 2] += 1
            else:
                upward[starts[low + 1]] = high
                starts[low + 1] += 1
        if turn == 0:
            for node in range(2, len(starts)):
                starts[node] += starts[node - 1]
    found = 0
    for node in range(len(degrees)):
        for neighbour in upward[starts[node] : starts[node + 1]]:
            marks[u(neighbour)] = node + 1
        for neighbour in upward[starts[node] : starts[node + 1]]:
            for entry in range(starts[neighbour], starts[neighbour + 1]):
                found += marks[u(upward[u(entry)])] == node + 1
    return found


@kernel
def undirected_statistics(n: int, pairs: Array, out: Array) -> None:
    """The first four of NAMES, or NaN where one is not defined. `pairs` has each once, i < j."""
    degrees = np.zeros(n, np.int64)
    for edge in range(len(pairs)):
        degrees[pairs[edge, 0]] += 1
        degrees[pairs[edge, 1]] += 1
    ends = 2.0 * len(pairs)
    squares = cubes = products = 0.0
    for degree in degrees:
        squares += float(degree) ** 2
        cubes += float(degree) ** 3
    for edge in range(len(pairs)):
        products += 2.0 * degrees[pairs[edge, 0]] * degrees[pairs[edge, 1]]
    scratch = np.zeros(n + 2, np.int64), np.zeros(len(pairs), np.int64), np.zeros(n, np.int64)
    triangles = _triangles(pairs, degrees, scratch[0], scratch[1], scratch[2])
    variance = cubes * ends - squares**2
    out[0] = sqrt(max(squares / n - (ends / n) ** 2, 0.0))
    out[1] = 6 * triangles / (squares - ends) if squares > ends else nan
    out[2] = (products * ends - squares**2) / variance if variance > 0 else nan
    out[3] = _largest_component(pairs, np.arange(n), np.ones(n, np.int64)) / n
