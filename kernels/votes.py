"""Bit-packed networks, and for each cluster how many of its networks have each pair.

The counts are bit-sliced: plane p holds bit p of every pair's count, so that adding a network or
taking a histogram works on 64 pairs at once.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from kernels.jit import Array, jit, u


class Votes(NamedTuple):
    bits: Array  # network × word; the last row is the prior graph, which votes in every cluster
    pairs: int
    planes: Array  # cluster × plane × word
    members: Array  # by cluster
    stack: Array  # scratch, (plane + 1) × word
    histogram: Array


def make_votes(bits: Array, pairs: int, clusters: int) -> Votes:
    depth, words = (len(bits) + 1).bit_length(), bits.shape[1]
    planes = np.zeros((clusters, depth, words), np.uint64)
    stack, histogram = np.zeros((depth + 1, words), np.uint64), np.zeros(len(bits) + 2, np.int64)
    return Votes(bits, pairs, planes, np.zeros(clusters, np.int64), stack, histogram)


@intrinsic
def _popcount(_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


popcount: Any = _popcount


@jit
def _depth(voters: int) -> int:
    depth = 0
    while voters >> depth:
        depth += 1
    return depth


@jit
def _ripple(v: Votes, c: int, network: int, sign: int) -> None:
    carry, borrow = v.stack[0], ~u(0) if sign < 0 else u(0)
    for w in range(len(carry)):
        carry[u(w)] = v.bits[network, u(w)]
    for p in range(_depth(v.members[c] + 2)):
        plane = v.planes[c, p]
        for w in range(len(carry)):
            old = plane[u(w)]
            plane[u(w)] = old ^ carry[u(w)]
            carry[u(w)] &= old ^ borrow


@jit
def count(v: Votes, c: int, network: int, sign: int) -> None:
    """Add (sign 1) or remove (−1) a network's votes."""
    _ripple(v, c, network, sign)
    if v.members[c] == 0 or v.members[c] + sign == 0:
        _ripple(v, c, len(v.bits) - 1, sign)
    v.members[c] += sign


@jit
def take_histogram(v: Votes, c: int) -> int:
    """Fill `histogram` for an occupied cluster, and return its number of voters."""
    voters = v.members[c] + 1
    depth, counted = _depth(voters), 0
    v.stack[depth, :] = ~u(0)
    for h in range(1, voters + 1):
        # stack[p] marks the pairs that agree with h from bit p up; only changed bits are redone.
        found = 0
        for p in range((depth if h == 1 else _depth(h ^ (h - 1))) - 1, -1, -1):
            flip = u(0) if h >> p & 1 else ~u(0)
            above, plane, here = v.stack[p + 1], v.planes[c, p], v.stack[p]
            for w in range(len(here)):
                here[u(w)] = above[u(w)] & (plane[u(w)] ^ flip)
        for w in range(v.stack.shape[1]):
            found += popcount(v.stack[0, u(w)])
        v.histogram[h] = found
        counted += found
    v.histogram[0] = v.pairs - counted
    return int(voters)


@jit
def votes_for(v: Votes, c: int, pair: int) -> int:
    word, bit, total = u(pair >> 6), u(pair & 63), u(0)
    for p in range(v.planes.shape[1]):
        total |= (v.planes[c, u(p), word] >> bit & u(1)) << u(p)
    return int(np.int64(total))


@jit
def distance(one: Array, other: Array) -> int:
    total = 0
    for w in range(len(one)):
        total += popcount(one[u(w)] ^ other[u(w)])
    return total
