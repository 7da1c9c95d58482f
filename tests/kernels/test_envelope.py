"""The collapsed node update on inputs with more communities than lanes, which no tiny one has."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

import netclust_dist as nc
from kernels.jit import kernel
from kernels.moves.node_gibbs import assign_and_follow, draw_community, fill_log_priors
from kernels.sbm.envelope import fill_bounds, set_envelope
from kernels.sbm.node_counts import log_node_predictive, withdraw
from kernels.variates import argmax
from netclust_dist.models.sbm.data import Slots
from netclust_dist.networks import numbered
from tests.enumeration import nested_density, pairs

SIZES, COMMUNITIES, SLOTS = [26, 14], 12, 48
CASES = [
    (),
    ("directed",),
    ("bipartite",),
    ("unobserved",),
    ("directed", "unobserved"),
    ("bipartite", "unobserved"),
    ("degrees and weights",),
    ("degrees and weights", "directed"),
    ("degrees and weights", "bipartite"),
]


def one_cluster(options, rng):
    """Two networks with hubs and cliques, the model, and labels of which some have one node."""
    edges = []
    for n in SIZES:
        chances = np.outer(activity := rng.random(n), activity) * 1.5
        is_edge = (rng.random((n, n)) < chances) & ~np.eye(n, dtype=bool)
        if "bipartite" in options:
            is_edge &= np.add.outer(range(n), range(n)) % 2 == 1
        edges.append(np.argwhere(is_edge if "directed" in options else np.triu(is_edge)))
    networks = numbered(SIZES, edges, "directed" in options)
    model = nc.NSBM(edge_prior=(0.4, 0.7), community_concentration=5)
    labels = rng.integers(COMMUNITIES, size=sum(SIZES))
    if "bipartite" in options:
        networks = replace(networks, side=networks.nodes.astype(int) % 2)
        labels = labels // 2 * 2 + networks.side
    if "unobserved" in options:
        absent = [(i, j) for i, j, is_edge in pairs(networks) if not is_edge]
        networks = replace(networks, marked={"unobserved": np.array(absent[::4])})
    if "degrees and weights" in options:
        networks = replace(networks, weights=rng.integers(1, 5, len(networks.edges)) ** 2.0)
        priors = {"degree_concentration": 0.6, "weight_prior": (0.7, 2.0, 0.8)}
        model = replace(model, degree_corrected=True, weights="log", **priors)
    data = model.prepare(networks, rng)
    state = data.state({"cluster": np.zeros(2, int), "community": labels}, Slots(2, SLOTS))
    return networks, model, state


@kernel
def weigh_and_draw(state, node, bounds, logs, counts, rng):
    """Fill a node's bounds and exact log weights, count draws, and move it to any candidate."""
    if node == state.graph.starts[state.graph.owner[node]]:
        set_envelope(state, state.graph.owner[node])
    withdraw(state, 0, node)
    k = fill_log_priors(state, 0, node)
    fill_bounds(state, 0, node, k, bounds)
    for x in range(k):
        if state.scratch.log_priors[x] > -np.inf:
            logs[x] = state.scratch.log_priors[x] + log_node_predictive(state, 0, node, x)
    for _ in range(20_000 * (len(counts) > 0)):
        counts[draw_community(state, 0, node, k, False, rng)] += 1
    for x in range(k):
        state.scratch.weights[x] = rng.random() * (logs[x] > -np.inf)
    assign_and_follow(state, 0, node, argmax(state.scratch.weights, k))


def visit(state, node, rng, *, draws):
    bounds, logs = np.full((2, SLOTS), -np.inf)
    weigh_and_draw(state, node, bounds, logs, counts := np.zeros(SLOTS * draws), rng)
    return bounds, logs, counts


@pytest.mark.parametrize("options", CASES, ids=str)
def test_weights_follow_the_density_and_stay_under_their_bounds_while_nodes_move(options):
    networks, model, state = one_cluster(options, rng := np.random.default_rng(1))
    labels = state.blocks.community
    observed = pairs(networks)
    density = nested_density(networks, model, [0, 0], labels.tolist(), observed=observed)
    for node in range(len(labels)):
        old, before = labels[node], density
        bounds, logs, _ = visit(state, node, rng, draws=False)
        density = nested_density(networks, model, [0, 0], labels.tolist(), observed=observed)
        assert logs[labels[node]] - logs[old] == pytest.approx(density - before, abs=1e-3)
        assert np.delete(logs <= bounds + 1e-9, old).all()


@pytest.mark.parametrize("options", [(), ("degrees and weights", "directed")], ids=str)
def test_rejection_makes_up_for_loose_bounds(options):
    _, _, state = one_cluster(options, rng := np.random.default_rng(2))
    errors_of_bounds = []
    for node in range(SIZES[0]):
        old = state.blocks.community[node]
        bounds, logs, counts = visit(state, node, rng, draws=True)
        assert counts / counts.sum() == pytest.approx(softmax(logs), abs=0.015)
        bounds[old] = logs[old]
        errors_of_bounds.append(np.abs(softmax(bounds) - softmax(logs)).max())
    assert max(errors_of_bounds) > 0.1
