"""Exchanging the names of two communities of `msbm`: in one cluster, or from one time on.

Where the cluster changes, a chain can hold two names swapped from there on, and no single history
can mend that. The move is accepted in two stages: by the labels' prior given ε and the shares, with
which copies are redrawn summed out, and then by the edges. Nearly all fail the first, which is
cheap.
"""

from numpy.random import Generator

from kernels.jit import inline, jit, log, u
from kernels.move_kinds import RENAMING
from kernels.moves.history_gibbs import draw_shares
from kernels.sbm.cluster_counts import cluster_slots, move_renamed
from kernels.sbm.density import log_blocks
from kernels.sbm.graph import side_of
from kernels.sbm.histories import Histories, first_redrawable, label_at, width
from kernels.sbm.state import State
from kernels.trace import Trace, count_move
from kernels.variates import below, log_uniform, two_below


@jit
def _choose_networks(state: State, histories: Histories, rng: Generator) -> None:
    """Fill `is_renamed`. The choice depends on the clusters alone, which the move keeps."""
    cluster = state.blocks.cluster
    chosen = below(len(cluster), rng)
    onwards = histories.copies.ordered and below(2, rng) == 1
    if onwards and below(2, rng):  # Half of these start where a cluster does.
        while chosen > 0 and cluster[chosen - 1] == cluster[chosen]:
            chosen -= 1
    for network in range(len(cluster)):
        histories.is_renamed[network] = (
            network >= chosen if onwards else cluster[network] == cluster[chosen]
        )


@inline
def _transition(histories: Histories, parent: int, x: int) -> float:
    epsilon = histories.epsilon[0]
    return float((1 - epsilon) * (x == parent) + epsilon * histories.shares[u(x)])


@jit
def _log_prior_ratio(state: State, histories: Histories, x: int, y: int) -> float:
    """−∞ if either community would be left without a home or a copy."""
    ordered = histories.copies.ordered
    in_x = in_y = False
    total = 0.0
    for node in range(len(histories.home)):
        parent = new_parent = histories.home[node]
        ratio = 1.0
        for place in range(histories.copies.starts[node], histories.copies.starts[node + 1]):
            label = new = label_at(state, histories, place)
            if label == x or label == y:
                network = state.graph.owner[u(histories.copies.listed[u(place)])]
                new = x + y - label if histories.is_renamed[u(network)] else label
            if place < first_redrawable(histories, node):
                ratio = histories.shares[new] / histories.shares[label]
            elif new != label or new_parent != parent:
                ratio *= _transition(histories, new_parent, new) / _transition(
                    histories, parent, label
                )
                if not 1e-100 < ratio < 1e100:
                    total += log(ratio)
                    ratio = 1.0
            if ordered:
                parent, new_parent = label, new
            in_x |= new == x or new_parent == x
            in_y |= new == y or new_parent == y
        total += log(ratio) if ratio != 1.0 else 0.0
    return total if in_x and in_y else log(0.0)


@jit
def _rename(state: State, histories: Histories, x: int, y: int) -> float:
    """Returns the change in the blocks' log likelihood."""
    mapping = state.scratch.mapping
    for z in range(len(mapping)):
        mapping[z] = x + y - z if z == x or z == y else z
    change = 0.0
    for cluster in range(cluster_slots(state.blocks)):
        change -= log_blocks(state, cluster)
    for network in range(len(state.blocks.cluster)):
        if histories.is_renamed[network]:
            move_renamed(state, network, state.blocks.cluster[network], mapping)
    for cluster in range(cluster_slots(state.blocks)):
        change += log_blocks(state, cluster)
    return change


@jit
def _redraw_items(state: State, histories: Histories, rng: Generator) -> None:
    """Which copies are redrawn, given the labels; and the counts anew."""
    histories.n_items.fill(0)
    histories.n_holders.fill(0)
    for node in range(len(histories.home)):
        if histories.copies.ordered:
            histories.home[node] = label_at(state, histories, histories.copies.starts[node])
        parent = histories.home[node]
        histories.n_items[parent] += 1
        histories.n_holders[parent] += 1
        for place in range(histories.copies.starts[node], histories.copies.starts[node + 1]):
            x = label_at(state, histories, place)
            if place >= first_redrawable(histories, node):
                anew = histories.epsilon[0] * histories.shares[x]
                histories.redrawn[place] = rng.random() * _transition(histories, parent, x) < anew
            histories.n_items[x] += histories.redrawn[place]
            histories.n_holders[x] += 1
            parent = x if histories.copies.ordered else parent


@jit
def rename_communities(
    state: State, histories: Histories, trace: Trace, draw: int, rng: Generator
) -> None:
    k = 0
    for x in range(width(histories)):
        state.scratch.ranked[k] = x
        k += histories.n_items[x] > 0
    if k < 2:
        return
    i, j = two_below(k, rng)
    x, y = state.scratch.ranked[i], state.scratch.ranked[j]
    if side_of(state.graph, x) != side_of(state.graph, y):
        return
    _choose_networks(state, histories, rng)
    draw_shares(state, histories, rng)
    accepted = log_uniform(rng) < _log_prior_ratio(state, histories, x, y)
    if accepted:
        accepted = log_uniform(rng) < _rename(state, histories, x, y)
        if accepted:
            _redraw_items(state, histories, rng)
        else:
            _rename(state, histories, x, y)
    count_move(trace, draw, RENAMING, accepted)
