"""The `jump` sampler of the nested block model: moves that carry labels along.

docs/nsbm.md says why each is valid.
"""

from math import log
from typing import NamedTuple

from numpy.random import Generator

from kernels.clusters import (
    call_roll,
    cluster_slots,
    log_evidence,
    log_joint,
    nth_cluster,
    place,
    shift,
    shift_mapped,
    spare,
    vacant_cluster,
    weigh_cluster,
    weigh_mapped,
)
from kernels.communities import split_or_merge_communities
from kernels.jit import Array, jit, kernel, pasted
from kernels.matching import match, rank, swap
from kernels.nodes import update_nodes
from kernels.priors import census, log_union
from kernels.proposals import DRAW, REPLAY, anchor, choose_side
from kernels.state import State
from kernels.trace import Trace, count_move, record
from kernels.twins import rescan_twins
from kernels.uncollapsed import Parameters, sweep_given
from kernels.variates import below, log_uniform, two_below

COMMUNITY_MOVES = ("community_split", "community_merge", "rescan")
MOVES = (*COMMUNITY_MOVES, "network", "swap", "cluster_split", "cluster_merge")
NETWORK, SWAP, CLUSTER_SPLIT, CLUSTER_MERGE = range(3, 7)
SWAPS = 6
COLLAPSED = 1 / 8  # of a large cluster's sweeps


class Schedule(NamedTuple):
    """How much of each move one sweep makes."""

    nodes: bool
    communities: float  # the share of nodes that splits and merges reallocate
    twins: int  # the fewest nodes in a twin that gets extra scans; 0 for no scans
    networks: int = 0  # attempts, as are the next two
    swaps: int = 0
    clusters: int = 0
    large: int = 5000  # nodes in a cluster, from which most of its sweeps are given η


@pasted
def move_network(s: State, network: int, trace: Trace, draw: int, rng: Generator) -> None:
    """Offer a network any cluster, its own and a new one included, under a new matching."""
    b, own, urn = s.blocks, spare(s.blocks, 0), s.prior.clusters
    home = b.cluster[network]
    shift(s.graph, b, network, -1)
    target = nth_cluster(b.members, below(census(b.members)[0] + 1, rng))
    if b.members[home] + b.members[target] == 0:  # Alone before and after: nothing to decide.
        place(b, network, home)
        return
    stay = log(b.members[home] or urn.weight) + weigh_cluster(s, own, home)
    stay -= match(s, own, home, REPLAY, False, 1.0, rng)
    go = log(b.members[target] or urn.weight) - match(s, own, target, DRAW, False, 1.0, rng)
    go += weigh_mapped(s, own, target, s.scratch.mapping)
    accepted = log_uniform(rng) < go - stay
    changed = target != home
    for x in range(b.width[own]):
        changed |= b.sizes[own, x] > 0 and s.scratch.mapping[x] != x
    if changed:  # Proposing the present state is no move, and would flatter the acceptance rate.
        count_move(trace, draw, NETWORK, accepted)
    if accepted and changed:
        shift_mapped(s.graph, b, network, target, s.scratch.mapping)
    else:
        place(b, network, home)


@pasted
def swap_labels(s: State, network: int, trace: Trace, draw: int, rng: Generator) -> None:
    """Offer a network swaps of two communities that the rest of its cluster uses."""
    b, own, mapping, ranked = s.blocks, spare(s.blocks, 0), s.scratch.mapping, s.scratch.ranked
    home, changed = b.cluster[network], False
    shift(s.graph, b, network, -1)
    k = rank(b.sizes[home, : b.width[home]], s.scratch.weights, ranked, 0.0, rng)
    for x in range(b.width[own]):
        mapping[x] = x
    level = weigh_cluster(s, own, home)
    for _ in range(min(k * (k - 1) // 2, SWAPS)):
        i, j = two_below(k, rng)
        swap(mapping[: b.width[own]], ranked[i], ranked[j])
        proposed = weigh_mapped(s, own, home, mapping)
        accepted = log_uniform(rng) < proposed - level
        count_move(trace, draw, SWAP, accepted)
        if accepted:
            level, changed = proposed, True
        else:
            swap(mapping[: b.width[own]], ranked[i], ranked[j])
    if changed:
        shift_mapped(s.graph, b, network, home, mapping)
    else:
        place(b, network, home)


@pasted
def networks_of(s: State, one: int, other: int) -> Array:
    """The networks in two clusters. Their clusters are saved in `scratch.saved`."""
    n = 0
    for network in range(len(s.blocks.cluster)):
        c = s.scratch.saved[network] = s.blocks.cluster[network]
        if c == one or c == other:
            s.scratch.roster[n] = network
            n += 1
    return s.scratch.roster[:n]


@jit
def deal_networks(
    s: State, networks: Array, one: int, other: int, how: int, rng: Generator
) -> float:
    """Deal networks, labels unchanged, to two clusters that they alone fill. Returns log q."""
    b, own, log_q = s.blocks, spare(s.blocks, 0), 0.0
    for network in networks:
        shift(s.graph, b, network, -1)
    shift(s.graph, b, networks[0], one)
    shift(s.graph, b, networks[1], other)
    for network in networks[2:]:
        shift(s.graph, b, network, -1)
        odds = log(b.members[other] / b.members[one])
        odds += weigh_cluster(s, own, other) - weigh_cluster(s, own, one)
        forced = int(s.scratch.saved[network] == other) if how == REPLAY else -1
        side, log_chance = choose_side(odds, forced, rng)
        place(b, network, other if side else one)
        log_q += log_chance
    return log_q


@pasted
def split_or_merge_clusters(s: State, trace: Trace, draw: int, rng: Generator) -> None:
    """A split keeps each node's label. A merge matches the second cluster to the first."""
    b, mapping = s.blocks, s.scratch.mapping
    first, second = two_below(len(b.cluster), rng)
    one, other = b.cluster[first], b.cluster[second]
    networks = networks_of(s, one, other)
    anchor(networks, first, second, rng)
    threshold, splitting = log_uniform(rng), one == other
    if splitting:
        other = vacant_cluster(b.members, -1)
        log_dealt = deal_networks(s, networks, one, other, DRAW, rng)
        ratio = weigh_cluster(s, other, one) - match(s, other, one, REPLAY, False, 1.0, rng)
    else:
        ratio = -match(s, other, one, DRAW, False, 1.0, rng)
        ratio += weigh_mapped(s, other, one, mapping)
    ratio += log_union(s.prior.clusters, b.members, one, other) - log_evidence(s, other)
    if splitting:
        apart = threshold < -ratio - log_dealt
        count_move(trace, draw, CLUSTER_SPLIT, apart)
    else:
        apart = ratio < threshold  # The reverse proposal's probability could only lower it.
        if not apart:
            # The reverse split sees the labels as merged. Renaming a cluster's labels is harmless.
            for network in networks:
                if b.cluster[network] == other:
                    shift(s.graph, b, network, -1)
            for network in networks:
                if b.cluster[network] < 0:
                    shift_mapped(s.graph, b, network, other, mapping)
            apart = threshold >= ratio + deal_networks(s, networks, one, other, REPLAY, rng)
        count_move(trace, draw, CLUSTER_MERGE, not apart)
    for network in networks:
        if not apart and b.cluster[network] == other:
            shift(s.graph, b, network, one)


@pasted
def sweep_nodes(s: State, p: Parameters, networks: Array, large: int, rng: Generator) -> None:
    """Where blocks are large, a sweep given η mixes as well as a collapsed one, at a fraction of
    the cost. Tiny communities do not, since η fits them too well, so some sweeps stay collapsed."""
    nodes = census(s.blocks.sizes[s.blocks.cluster[networks[0]]])[1]
    if nodes >= large and rng.random() >= COLLAPSED:
        sweep_given(s, p, networks, rng)
    else:
        for network in networks:
            update_nodes(s, network, False, rng)


@pasted
def sweep(
    s: State, p: Parameters, schedule: Schedule, trace: Trace, draw: int, rng: Generator
) -> None:
    b, roster, first = s.blocks, s.scratch.roster, s.scratch.first
    call_roll(b, roster, first)
    for c in range(cluster_slots(b)):
        if b.members[c]:
            networks = roster[first[c] : first[c + 1]]
            if schedule.nodes:
                sweep_nodes(s, p, networks, schedule.large, rng)
            split_or_merge_communities(s, networks, schedule.communities, trace, draw, rng)
            if schedule.twins:
                rescan_twins(s, networks, schedule.twins, trace, draw, rng)
    for _ in range(schedule.networks):
        move_network(s, below(len(b.cluster), rng), trace, draw, rng)
    for _ in range(schedule.swaps):
        swap_labels(s, below(len(b.cluster), rng), trace, draw, rng)
    for _ in range(schedule.clusters):
        split_or_merge_clusters(s, trace, draw, rng)


@kernel
def advance(
    s: State,
    p: Parameters,
    schedule: Schedule,
    nested: bool,
    thin: int,
    trace: Trace,
    rng: Generator,
) -> None:
    """Fill the trace. With no moves of networks or clusters, this samples `dpsbm` and `bcdc`."""
    for draw in range(len(trace.log_joint)):
        for _ in range(thin):
            sweep(s, p, schedule, trace, draw, rng)
        record(s, trace, draw, log_joint(s, nested))
