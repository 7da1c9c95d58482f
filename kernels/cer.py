"""The samplers of the mixture of centred Erdős–Rényi kernels."""

from math import exp, inf, log, log1p
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array, jit, kernel, u
from kernels.noise import Noise, draw_logit, log_marginal
from kernels.priors import Urn, log_partition, log_union
from kernels.proposals import MERGE, SPLIT, anchor, choose_side
from kernels.trace import Trace, count_move, rename
from kernels.variates import draw_from_logs, log_uniform, shuffle, two_below
from kernels.votes import Votes, count, distance, make_votes, take_histogram, votes_for

SPARE = 2  # The last slots hold proposals.
ATTEMPTS = 5


class Mixture(NamedTuple):
    votes: Votes
    noise: Noise
    urn: Urn
    cluster: Array  # of each network, or -1
    marginal: Array  # by cluster; NaN since it last changed
    memo: Array  # cluster × network: its log predictive there, given the others
    known: Array  # which of those still hold
    alone: Array  # by network: its log marginal
    modes: Array  # cluster × word, and
    logit: Array  # by cluster: the parameters, which only `urn` keeps
    logs: Array  # scratch, by cluster
    weights: Array
    order: Array  # scratch, by network


def make_mixture(bits: Array, pairs: int, noise: Noise, urn: Urn) -> Mixture:
    """With no network placed. Each could have a cluster of its own; unused slots cost no memory."""
    n = len(bits) - 1
    slots = n + 1 + SPARE
    logit, logs, weights = np.zeros((3, slots))
    memo, known = np.zeros((slots, n)), np.zeros((slots, n), bool)
    modes = np.zeros((slots, bits.shape[1]), np.uint64)
    return Mixture(
        make_votes(bits, pairs, slots), noise, urn, np.full(n, -1), np.zeros(slots), memo, known,
        np.zeros(n), modes, logit, logs, weights, np.zeros(slots, np.int64),
    )  # fmt: skip


@jit
def _integrate(m: Mixture, c: int) -> float:
    if m.votes.members[c] == 0:
        return 0.0
    return log_marginal(m.noise, m.votes.histogram, take_histogram(m.votes, c))


@jit
def _marginal(m: Mixture, c: int) -> float:
    if np.isnan(m.marginal[c]):
        m.marginal[c] = _integrate(m, c)
    return float(m.marginal[c])


@jit
def _integrate_with(m: Mixture, c: int, network: int, sign: int) -> float:
    count(m.votes, c, network, sign)
    value = _integrate(m, c)
    count(m.votes, c, network, -sign)
    return value


@jit
def _move(m: Mixture, network: int, c: int) -> None:
    for slot, sign in ((m.cluster[network], -1), (c, 1)):
        if slot >= 0 and c != m.cluster[network]:
            count(m.votes, slot, network, sign)
            m.marginal[slot] = np.nan
            m.known[slot, :] = False
    m.cluster[network] = c


@jit
def _fresh(members: Array, home: int) -> tuple[int, int]:
    """The slot for a new cluster, for a network now in `home`, and the number of slots to weigh."""
    fresh, width = home if home >= 0 and members[home] == 1 else -1, 0
    for c in range(len(members) - SPARE):
        if members[c]:
            width = c + 1
        elif fresh < 0:
            fresh = c
    return fresh, max(width, fresh + 1)


@jit
def update_network(m: Mixture, network: int, rng: Generator) -> None:
    """Redraw a network's cluster, with all parameters integrated out.

    A predictive is kept until its cluster changes, which on large networks is seldom.
    """
    home, members = m.cluster[network], m.votes.members
    fresh, width = _fresh(members, home)
    for c in range(width):
        others, sign = members[c] - (c == home), -1 if c == home else 1
        if others and not m.known[c, network]:
            m.memo[c, network] = sign * (_integrate_with(m, c, network, sign) - _marginal(m, c))
            m.known[c, network] = True
        m.logs[c] = log(others) + m.memo[c, network] if others else -inf
    m.logs[fresh] = log(m.urn.weight) + m.alone[network]
    _move(m, network, draw_from_logs(m.logs, m.weights, width, rng))


@jit
def _deal(
    m: Mixture, networks: Array, sides: Array, replay: bool, rng: Generator
) -> tuple[float, float]:
    """Deal networks to the two spare slots. Returns log q, and log p(apart) − log p(together)
    but for the marginal of the union. Leaves the slots empty and each network's side in `sides`."""
    first, members, log_q = len(m.marginal) - SPARE, m.votes.members, 0.0
    left, right = m.alone[networks[0]], m.alone[networks[1]]
    for i in range(len(networks)):
        side = i
        if i >= 2:
            with_left = _integrate_with(m, first, networks[i], 1)
            with_right = _integrate_with(m, first + 1, networks[i], 1)
            odds = log(members[first + 1] / members[first]) + with_right - right - with_left + left
            forced = int(m.cluster[networks[i]] == m.cluster[networks[1]]) if replay else -1
            side, log_chance = choose_side(odds, forced, rng)
            left, right = (left, with_right) if side else (with_left, right)
            log_q += log_chance
        sides[i] = side
        count(m.votes, first + side, networks[i], 1)
    apart = left + right - log_union(m.urn, members, first, first + 1)
    for i in range(len(networks)):
        count(m.votes, first + int(sides[i]), networks[i], -1)
    return log_q, apart


@jit
def split_or_merge(m: Mixture, effort: float, trace: Trace, draw: int, rng: Generator) -> None:
    """Dahl's sequentially allocated move, on about `effort` networks on average."""
    first, second = two_below(len(m.cluster), rng)
    one, other, n = m.cluster[first], m.cluster[second], 0
    for network in range(len(m.cluster)):
        if m.cluster[network] == one or m.cluster[network] == other:
            m.order[n] = network
            n += 1
    if rng.random() * n > effort:
        return
    networks, sides, threshold = m.order[:n], m.logs, log_uniform(rng)
    anchor(networks, first, second, rng)
    if one == other:
        log_q, apart = _deal(m, networks, sides, False, rng)
        accepted = threshold < apart - _marginal(m, one) - log_q
        target = _fresh(m.votes.members, -1)[0]
    else:
        ratio = (
            log_union(m.urn, m.votes.members, one, other) - _marginal(m, one) - _marginal(m, other)
        )
        for sign in (1, -1):
            for network in networks:
                if m.cluster[network] == other:
                    count(m.votes, one, network, sign)
            ratio += _integrate(m, one) if sign > 0 else 0.0
        accepted = threshold < ratio and threshold < ratio + _deal(m, networks, sides, True, rng)[0]
        target = one
    count_move(trace, draw, SPLIT if one == other else MERGE, accepted)
    for i in range(n if accepted else 0):
        if sides[i]:
            _move(m, networks[i], target)


@jit
def draw_parameters(m: Mixture, c: int, rng: Generator) -> None:
    """A cluster's noise level with its mode graph summed out, and then the mode graph."""
    voters = take_histogram(m.votes, c)
    t = m.logit[c] = draw_logit(m.noise, m.votes.histogram, voters, rng)
    chance = m.weights
    for h in range(voters + 1):
        chance[h] = 1.0 / (1.0 + exp((2 * h - voters) * t))
    m.modes[c, :] = 0
    for pair in range(m.votes.pairs):
        present = rng.random() < chance[votes_for(m.votes, c, pair)]
        m.modes[c, pair >> 6] |= u(present) << u(pair & 63)


@jit
def sweep_urn(m: Mixture, rng: Generator) -> None:
    """The Pólya urn of Barile, Lunagómez and Nipoti, after its reshuffling step."""
    members = m.votes.members
    for c in range(len(members)):
        if members[c]:
            draw_parameters(m, c, rng)
    for network in range(len(m.cluster)):
        home = m.cluster[network]
        fresh, width = _fresh(members, home)
        for c in range(width):
            m.logs[c] = -inf
            if members[c] > (c == home):
                flips, t = distance(m.votes.bits[network], m.modes[c]), m.logit[c]
                m.logs[c] = (
                    log(members[c] - (c == home)) + flips * t - m.votes.pairs * log1p(exp(t))
                )
        m.logs[fresh] = log(m.urn.weight) + m.alone[network]
        c = draw_from_logs(m.logs, m.weights, width, rng)
        _move(m, network, c)
        if c == fresh:
            draw_parameters(m, c, rng)


@kernel
def load(m: Mixture, cluster: Array, rng: Generator) -> None:
    """Place the networks. Those labelled −1 come last, in random order, each given those before."""
    order = m.order[: len(cluster)]
    for network in range(len(cluster)):
        m.alone[network] = _integrate_with(m, len(m.marginal) - 1, network, 1)
        _move(m, network, cluster[network])
        order[network] = network
    shuffle(order, rng)
    for network in order:
        if cluster[network] < 0:
            update_network(m, network, rng)


@kernel
def advance(
    m: Mixture, urn: bool, networks: bool, effort: float, thin: int, trace: Trace, rng: Generator
) -> None:
    """Sweeps of the `urn`, or else collapsed updates of the `networks`, then splits and merges."""
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            if urn:
                sweep_urn(m, rng)
                continue
            for network in range(len(m.cluster) if networks else 0):
                update_network(m, network, rng)
            for _ in range(ATTEMPTS if len(m.cluster) > 1 else 0):
                split_or_merge(m, effort / ATTEMPTS, trace, draw, rng)
        m.order[:] = -1
        trace.n_clusters[draw] = rename(m.cluster, m.order, 0, trace.cluster[draw])
        trace.log_joint[draw] = log_partition(m.urn, m.votes.members)
        for c in range(len(m.marginal)):
            trace.log_joint[draw] += _marginal(m, c)
