"""Scoring any model by the edges that were hidden from it.

Each edge is hidden with probability f. If the fit gives a pair the probability p of an edge, one
that shows none has a hidden edge with probability q = f/(1 − f) · p/(1 − p).
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from netclust_dist.errors import InputError
from netclust_dist.models.prediction import Pairs
from netclust_dist.networks import NO_PAIRS, Array, Networks, pair_keys, pairs_of
from netclust_dist.posterior.predictive import all_pairs

HIDDEN = 0.1  # f
SUREST = 0.99  # the largest q, for every model
MOST_EMPTY = 10**6  # empty pairs that are scored. Where there are more, a sample stands for all.
FOLDS = 20  # of the pairs, between which a standard error is taken
FEWEST_EDGES = 30
DENSEST = 0.95


class Hiding(NamedTuple):
    shown: Networks
    pairs: Pairs  # that show no edge
    is_hidden: Array  # by such pair, as are the next two
    weights: Array  # how many pairs it stands for
    folds: Array


def require_something_to_predict(networks: Networks) -> None:
    if len(networks.edges) < FEWEST_EDGES:
        raise InputError(f"compare hides a tenth of the edges, and needs at least {FEWEST_EDGES}.")
    if len(networks.edges) > DENSEST * networks.pair_counts.sum():
        raise InputError(
            "Nearly every pair is an edge, so hidden ones leave nothing to predict. Keep the "
            "strongest, with --density or --threshold."
        )


def _empty_pairs(
    networks: Networks, network: int, share: float, taken: Array, rng: Generator
) -> tuple[Array, float]:
    """A network's pairs that are not `taken`, or about a `share` of them.

    Also returns how many pairs each of those stands for.
    """
    nodes = networks.nodes_of([network])
    n = len(networks.nodes)
    if share >= 1:
        ends = all_pairs(networks, nodes)
    else:
        side = networks.side
        kinds = (
            (nodes, nodes) if side is None else (nodes[side[nodes] == 0], nodes[side[nodes] == 1])
        )
        count = int(share * networks.pair_counts[network]) + 20 if all(map(len, kinds)) else 0
        ends = np.column_stack([rng.choice(kind, count) for kind in kinds]) if count else NO_PAIRS
    keys = pair_keys(ends[ends[:, 0] != ends[:, 1]], n, networks.directed)
    bounds = np.searchsorted(taken, networks.starts[network : network + 2] * n)
    keys = keys[~np.isin(keys, taken[slice(*bounds)])]
    empty = networks.pair_counts[network] - np.diff(bounds)[0]
    return pairs_of(keys, n), empty / max(len(keys), 1)


def thinned(networks: Networks, rng: Generator) -> tuple[Networks, Array]:
    """The networks without their hidden edges, and by edge whether it is hidden."""
    hidden = rng.random(len(networks.edges)) < HIDDEN
    weights = None if networks.weights is None else networks.weights[~hidden]
    return replace(networks, edges=networks.edges[~hidden], weights=weights), hidden


def hide(networks: Networks, rng: Generator) -> Hiding:
    """It begins as `thinned` does, so the same stream hides the same edges."""
    shown, hidden = thinned(networks, rng)
    known = np.vstack(
        [
            networks.edges,
            *(networks.marked.get(kind, NO_PAIRS) for kind in ("missing", "unobserved")),
        ]
    )
    taken = np.unique(pair_keys(known, len(networks.nodes), networks.directed))
    share = MOST_EMPTY / networks.pair_counts.sum()
    empty = [_empty_pairs(networks, j, share, taken, rng) for j in range(len(networks))]
    ends = np.vstack([networks.edges[hidden], *(pairs for pairs, _ in empty)])
    weights = np.concatenate(
        [np.ones(hidden.sum()), *(np.full(len(pairs), weight) for pairs, weight in empty)]
    )
    is_hidden = np.arange(len(ends)) < hidden.sum()
    return Hiding(
        shown,
        Pairs(networks.owner[ends[:, 0]], ends),
        is_hidden,
        weights,
        rng.integers(FOLDS, size=len(ends)),
    )


def auc(hiding: Hiding, scores: Array) -> float:
    """The chance that a hidden edge scores over an empty pair, with ties as half."""
    _, place = np.unique(scores, return_inverse=True)
    hidden, empty = (
        np.bincount(place, hiding.weights * kind) for kind in (hiding.is_hidden, ~hiding.is_hidden)
    )
    return float(hidden @ (empty.cumsum() - empty / 2) / max(hidden.sum() * empty.sum(), 1))


def score(hiding: Hiding, probability: Array) -> dict[str, Any]:
    """By fold: the bits gained over one constant q for each network."""
    p = np.clip(probability, 1e-12, 1 - 1e-12)
    network = hiding.pairs.network
    constant = np.bincount(network, hiding.is_hidden) / np.maximum(
        np.bincount(network, hiding.weights), 1
    )

    def bits(q: Array) -> Array:
        q = np.clip(q, 1e-15, SUREST)
        return hiding.weights * np.log2(np.where(hiding.is_hidden, q, 1 - q))

    q = HIDDEN / (1 - HIDDEN) * p / (1 - p)
    gains = bits(q) - bits(constant[network])
    return {
        "bits": np.bincount(hiding.folds, gains, FOLDS).tolist(),
        "hidden": int(hiding.is_hidden.sum()),
        "auc": auc(hiding, probability),
    }
