"""The centred Erdős–Rényi likelihood: a member flips each pair of its mode graph with chance α.

It needs, for each cluster, how many of its graphs have each pair. Those counts are bit-sliced:
plane p holds bit p of every pair's count, so that adding a network or taking a histogram works on
64 pairs at once.

A chain meets the same clusters again and again, so their marginals are kept in a hash table. A
cluster's key is the exclusive or of its members' random 64-bit keys.
"""

from math import isnan
from typing import NamedTuple

import numpy as np

from kernels.cer.loud_noise import LoudNoise, tabulate, tabulated_log_marginal
from kernels.cer.noise import Noise, log_marginal
from kernels.compiler.lanes import popcount
from kernels.jit import Array, by_reference, inline, jit, kernel, u

KEPT = 1 << 16  # marginals. More would not stay in the CPU's cache.
SHORT = 12  # words, up to which vector instructions cost more than they gain
MANY = 64  # graphs, from which reading each pair's count beats matching each possible count
# By byte: its eight bits, each as a byte of its own.
BITS_AS_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view(np.uint64)


@by_reference
class Flips(NamedTuple):
    bits: Array  # network × word; the last row is the prior graph, which counts in every cluster
    pairs: int
    noise: Noise
    loud_noise: LoudNoise
    planes: Array  # cluster × plane × word
    carry: Array  # scratch, by word
    matches: Array  # scratch, (plane + 1) × word
    histogram: Array
    network_keys: Array
    cluster_keys: Array
    kept_keys: Array  # by the last bits of a key, as is the next
    kept_marginals: Array

    @jit
    def add(self, cluster: int, members: int, network: int, sign: int) -> None:
        self.cluster_keys[cluster] ^= self.network_keys[network]
        _add_bits(self, cluster, members, network, sign)
        if members == 0 or members + sign == 0:
            _add_bits(self, cluster, members, len(self.bits) - 1, sign)

    @jit
    def log_marginal(self, cluster: int, members: int) -> float:
        key = self.cluster_keys[cluster]
        if self.kept_keys[key & (KEPT - 1)] != key:
            take_histogram(self, cluster, members + 1)
            value = tabulated_log_marginal(self.loud_noise, self.histogram, members + 1)
            if isnan(value):
                value = log_marginal(self.noise, self.histogram, members + 1)
            self.kept_keys[key & (KEPT - 1)] = key
            self.kept_marginals[key & (KEPT - 1)] = value
        return float(self.kept_marginals[key & (KEPT - 1)])

    @jit
    def log_marginal_with(self, cluster: int, members: int, network: int, sign: int) -> float:
        key = self.cluster_keys[cluster] ^ self.network_keys[network]
        if self.kept_keys[key & (KEPT - 1)] == key:
            return float(self.kept_marginals[key & (KEPT - 1)])
        self.add(cluster, members, network, sign)
        value = self.log_marginal(cluster, members + sign)
        self.add(cluster, members + sign, network, -sign)
        return value


def make_flips(bits: Array, pairs: int, noise: Noise, clusters: int) -> Flips:
    """Slots that stay unused cost no memory."""
    depth = max((len(bits) + 1).bit_length(), 3)
    words = bits.shape[1]
    planes = np.zeros((clusters, depth, words), np.uint64)
    scratch = np.zeros(words, np.uint64), np.zeros((depth + 1, words), np.uint64)
    return Flips(
        bits,
        pairs,
        noise,
        tabulate(noise, pairs),
        planes,
        *scratch,
        histogram=np.zeros(len(bits) + 9, np.int64),
        network_keys=np.random.default_rng(0)
        .integers(2**64, size=len(bits), dtype=u)
        .view(np.int64),
        cluster_keys=np.zeros(clusters, np.int64),
        kept_keys=np.zeros(KEPT, np.int64),
        kept_marginals=np.zeros(KEPT),
    )


@jit
def _bit_length(n: int) -> int:
    length = 0
    while n >> length:
        length += 1
    return length


@jit
def _add_bits(flips: Flips, cluster: int, members: int, row: int, sign: int) -> None:
    """A ripple-carry adder, for all pairs at once."""
    carry = flips.carry
    borrow = ~u(0) if sign < 0 else u(0)
    for word in range(len(carry)):
        carry[u(word)] = flips.bits[u(row), u(word)]
    for place in range(_bit_length(members + 2)):
        plane = flips.planes[cluster, place]
        for word in range(len(carry)):
            old = plane[u(word)]
            plane[u(word)] = old ^ carry[u(word)]
            carry[u(word)] &= old ^ borrow


@inline
def _take_short_histogram(flips: Flips, cluster: int, graphs: int) -> None:
    """Word by word, in registers: each count's lowest three bits at once."""
    planes = flips.planes[u(cluster)]
    histogram = flips.histogram
    depth = _bit_length(graphs)
    for first in range(0, graphs + 1, 8):
        for h in range(first, first + 8):
            histogram[u(h)] = 0
        for word in range(planes.shape[1]):
            rest = ~u(0)
            ones = planes[0, u(word)]
            twos = planes[1, u(word)]
            fours = planes[2, u(word)]
            for place in range(3, depth):
                rest &= planes[u(place), u(word)] ^ (u(0) if first >> place & 1 else ~u(0))
            h = first
            for high in (rest & ~fours, rest & fours):
                for middle in (high & ~twos, high & twos):
                    histogram[u(h)] += popcount(middle & ~ones)
                    histogram[u(h + 1)] += popcount(middle & ones)
                    h += 2
    histogram[0] -= 64 * planes.shape[1] - flips.pairs


@jit
def _take_histogram_by_pair(flips: Flips, cluster: int, graphs: int) -> None:
    """Eight pairs at a time: their counts' low bytes in one word, and the high ones in another."""
    planes = flips.planes[u(cluster)]
    histogram = flips.histogram
    depth = _bit_length(graphs)
    histogram[: graphs + 1] = 0
    for word in range(planes.shape[1]):
        for shift in range(0, 64, 8):
            low = high = u(0)
            for place in range(min(depth, 8)):
                low |= BITS_AS_BYTES[planes[u(place), u(word)] >> u(shift) & u(255)] << u(place)
            for place in range(8, depth):
                byte = planes[u(place), u(word)] >> u(shift) & u(255)
                high |= BITS_AS_BYTES[byte] << u(place - 8)
            for lane in range(0, 64, 8):
                histogram[(low >> u(lane) & u(255)) | (high >> u(lane) & u(255)) << u(8)] += 1
    histogram[0] -= 64 * planes.shape[1] - flips.pairs


@jit
def take_histogram(flips: Flips, cluster: int, graphs: int) -> None:
    """Fill `histogram` for an occupied cluster."""
    matches = flips.matches
    depth = _bit_length(graphs)
    counted = 0
    if MANY <= graphs < 2**16:
        _take_histogram_by_pair(flips, cluster, graphs)
        return
    if matches.shape[1] <= SHORT:
        _take_short_histogram(flips, cluster, graphs)
        return
    matches[depth, :] = ~u(0)
    for h in range(1, graphs + 1):
        # matches[p] marks the pairs that agree with h from bit p up; only changed bits are redone.
        found = 0
        for place in range((depth if h == 1 else _bit_length(h ^ (h - 1))) - 1, -1, -1):
            invert = u(0) if h >> place & 1 else ~u(0)
            above = matches[place + 1]
            plane = flips.planes[cluster, place]
            here = matches[place]
            for word in range(len(here)):
                here[u(word)] = above[u(word)] & (plane[u(word)] ^ invert)
        for word in range(matches.shape[1]):
            found += popcount(matches[0, u(word)])
        flips.histogram[h] = found
        counted += found
    flips.histogram[0] = flips.pairs - counted


@jit
def pair_count(flips: Flips, cluster: int, pair: int) -> int:
    word = u(pair >> 6)
    bit = u(pair & 63)
    total = u(0)
    for place in range(flips.planes.shape[1]):
        total |= (flips.planes[cluster, u(place), word] >> bit & u(1)) << u(place)
    return int(np.int64(total))


@jit
def hamming_distance(one: Array, other: Array) -> int:
    total = 0
    for word in range(len(one)):
        total += popcount(one[u(word)] ^ other[u(word)])
    return total


@kernel
def hamming_distances(bits: Array) -> Array:
    """Between each two rows."""
    distances = np.zeros((len(bits), len(bits)))
    for i in range(len(bits)):
        for j in range(i):
            distances[i, j] = distances[j, i] = hamming_distance(bits[i], bits[j])
    return distances
