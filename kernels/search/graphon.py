"""The distance between two block models' graphons, over all orders of their communities."""

from math import sqrt

import numpy as np

from kernels.jit import Array, allocating, jit, kernel, lgamma, log

MOST_ORDERS = 20_000  # Beyond this many pairs of orders, the search is local,
MOST_PASSES = 50  # and bounded.


@jit
def _overlay(shares: tuple[Array, Array], orders: tuple[Array, Array], pieces: Array) -> int:
    """Cut [0, 1] at both models' borders, into rows of (community, community, length)."""
    i = j = n = 0
    left = shares[0][orders[0][0]]
    right = shares[1][orders[1][0]]
    while True:
        length = min(left, right)
        pieces[n, 0], pieces[n, 1], pieces[n, 2] = orders[0][i], orders[1][j], length
        left = left - length
        right = right - length
        n = n + 1
        i = i + (left <= 0)
        j = j + (right <= 0)
        if i == len(orders[0]) or j == len(orders[1]):
            return n
        left = left if left > 0 else shares[0][orders[0][i]]
        right = right if right > 0 else shares[1][orders[1][j]]


@jit
def _squared_distance(
    shares: tuple[Array, Array],
    etas: tuple[Array, Array],
    orders: tuple[Array, Array],
    pieces: Array,
) -> float:
    n = _overlay(shares, orders, pieces)
    total = 0.0
    for p in range(n):
        one = etas[0][int(pieces[p, 0])]
        other = etas[1][int(pieces[p, 1])]
        row = 0.0
        for q in range(n):
            row += pieces[q, 2] * (one[int(pieces[q, 0])] - other[int(pieces[q, 1])]) ** 2
        total += pieces[p, 2] * row
    return total


@jit
def _next_order(order: Array) -> bool:
    """Step to the next permutation. After the last, return False with the first in place."""
    i = len(order) - 2
    j = len(order) - 1
    while i >= 0 and order[i] > order[i + 1]:
        i -= 1
    if i >= 0:
        while order[j] < order[i]:
            j -= 1
        order[i], order[j] = order[j], order[i]
    for k in range((len(order) - 1 - i) // 2):
        order[i + 1 + k], order[-1 - k] = order[-1 - k], order[i + 1 + k]
    return i >= 0


@jit
def _order_by_degree(shares: Array, eta: Array, keys: Array, order: Array) -> None:
    for x in range(len(shares)):
        keys[x] = 0.0
        place = x
        for y in range(len(shares)):
            keys[x] += shares[y] * (eta[x, y] + eta[y, x])
        while place > 0 and keys[order[place - 1]] < keys[x]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = x


@allocating
def align(shares: tuple[Array, Array], etas: tuple[Array, Array], overlap: Array) -> float:
    """The least L² distance. Fills `overlap[x, y]` with how much of x then lies on y."""
    k, m = len(shares[0]), len(shares[1])
    orders = (np.arange(k), np.arange(m))
    pieces = np.empty((k + m, 3))
    best = np.inf
    if lgamma(k + 1.0) + lgamma(m + 1.0) <= log(MOST_ORDERS):
        trial = (np.arange(k), np.arange(m))
        more = True
        while more:
            square = _squared_distance(shares, etas, trial, pieces)
            if square < best:
                best = square
                orders = (trial[0].copy(), trial[1].copy())
            more = _next_order(trial[0]) or _next_order(trial[1])
    else:
        for side in range(2):
            _order_by_degree(shares[side], etas[side], pieces[:, 0], orders[side])
        best = _squared_distance(shares, etas, orders, pieces)
        for _ in range(MOST_PASSES):
            before = best
            for order in orders:
                for i in range(len(order)):
                    for j in range(max(0, i - 6), i):
                        order[i], order[j] = order[j], order[i]
                        square = _squared_distance(shares, etas, orders, pieces)
                        if square < best:
                            best = square
                        else:
                            order[i], order[j] = order[j], order[i]
            if best >= before - 1e-12:
                break
    for p in range(_overlay(shares, orders, pieces)):
        overlap[int(pieces[p, 0]), int(pieces[p, 1])] = pieces[p, 2]
    return sqrt(best)


@kernel
def graphon_distance(shares: tuple[Array, Array], etas: tuple[Array, Array]) -> float:
    return align(shares, etas, np.empty((len(shares[0]), len(shares[1]))))
