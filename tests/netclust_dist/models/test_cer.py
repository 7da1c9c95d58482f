"""The mixture of mode graphs."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import trapezoid
from scipy.special import logsumexp

import netclust_dist as nc
from kernels.cer.noise import make_noise
from kernels.partition_priors import log_partition_of
from netclust_dist.models.mode_graphs.binary import ModeGraph
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import numbered
from netclust_dist.partitions import Contingency, members_of
from tests.enumeration import mode_weights
from tests.samples import QUICK, sample


def test_mode_graph_and_predictives_equal_sums_over_all_graphs_on_four_nodes():
    rows = np.random.default_rng(1).random((5, 6)) < 0.4
    (*members, new, prior_graph), prior = rows, (2.0, 3.0)
    mode = ModeGraph(make_noise(*prior), np.sum([*members, prior_graph], axis=0), 4)
    graphs, weights = mode_weights(members, prior_graph, prior)

    def density(*more):
        return mode_weights([*members, *more], prior_graph, prior)[1].sum() / weights.sum()

    assert mode.log_marginal == pytest.approx(np.log(weights.sum()), abs=1e-8)
    assert mode.mode_probability()[mode.counts] == pytest.approx(weights @ graphs / weights.sum())
    assert mode.log_density(np.flatnonzero(new)) == pytest.approx(np.log(density(new)))
    assert mode.predictive()[mode.counts, 1] == pytest.approx(sum(density(g) * g for g in graphs))
    twice = sum(
        density(a, b) * (a * 1 + b == np.arange(3)[:, None]) for a, b in product(graphs, graphs)
    )
    assert mode.predictive(2)[mode.counts] == pytest.approx(twice.T)


@pytest.mark.parametrize("noise", [0.0, 0.02, 0.3, 0.5])
def test_marginal_stays_accurate_at_500_nodes_and_300_networks(noise):
    rng, voters = np.random.default_rng(1), 301
    votes = rng.binomial(voters, np.where(rng.random(500 * 499 // 2) < 0.1, 1 - noise, noise))
    mode = ModeGraph(make_noise(1, 1), votes, voters)
    h, counts = np.unique(votes, return_counts=True)

    def log_integrand(alpha):
        up, down = np.log(alpha)[:, None], np.log1p(-alpha)[:, None]
        return (
            np.log(2)
            + np.logaddexp(h * up + (voters - h) * down, (voters - h) * up + h * down) @ counts
        )

    low, high = 0.0, 0.5
    for _ in range(5):  # Close in on the peak, then add up midpoints.
        step = (high - low) / 20_000
        logs = log_integrand(grid := low + step * (np.arange(20_000) + 0.5))
        near = grid[logs > logs.max() - 40]
        low, high = max(near[0] - step, 0), min(near[-1] + step, 0.5)
    assert mode.log_marginal == pytest.approx(logsumexp(logs) + np.log(step), abs=1e-5)
    assert mode.predictive(3).sum(axis=1) == pytest.approx(1)


def test_cer_matches_nodes_by_name_and_refuses_strangers():
    def table(*rows):
        return pd.DataFrame(map(list, rows), columns=["network", "source", "target"])

    graphs = nc.CER().prepare(nc.read_networks(table("xab", "xbc", "ycb", "yba", "zcb")), None)
    assert graphs.bits[:3, 0].tolist() == [0b101, 0b101, 0b100]
    with pytest.raises(nc.InputError, match="use nsbm"):
        nc.CER().check(nc.read_networks(table("xab", "ycd")))


def test_cer_puts_its_own_networks_back_into_their_clusters(fitted):
    run = fitted("cer")
    assert (
        nc.predict(run, run.input)["cluster"].astype(int).tolist()
        == run.networks["cluster"].tolist()
    )
    assert nc.predict(run, steps=3).filter(like="in_").sum(axis=1).to_numpy() == pytest.approx(1)


def test_consensus_pools_a_run_for_each_part(tmp_path):
    truth = sample("cer")
    run = nc.fit(truth.networks, nc.CER(part_size=10), tmp_path, **QUICK)
    assert run.trace.posterior.cluster.shape == (4, 25, 12)
    assert Contingency(truth.cluster, run.networks["cluster"]).ari == 1


def test_prior_graph_and_coordinates_reach_the_model():
    def table(*rows):
        return pd.DataFrame(map(list, rows), columns=["network", "source", "target"])

    nodes = pd.DataFrame({"node": list("abcdef"), "x": [1, 9, 2, 8, 3, 7]})
    prior = pd.DataFrame({"source": ["e"], "target": ["f"]})
    networks = nc.read_networks(table("xac", "yac", "ybd"), nodes=nodes, prior_graph=prior)
    graphs = nc.CER(part_size=3, coordinates="x").prepare(networks, None)
    assert graphs.bits[-1].tolist() == [1 << 14]
    assert [bits[:2, 0].tolist() for bits, _ in graphs.parts] == [[1, 1], [0, 1]]  # ace, and bdf


def noisy_copies(kinds, copies, nodes):
    rng = np.random.default_rng(1)
    modes = np.repeat(rng.random((kinds, nodes, nodes)) < 0.3, copies, axis=0)
    flipped = modes ^ (rng.random(modes.shape) < 0.1)
    return numbered([nodes] * len(modes), [np.argwhere(np.triu(graph, 1)) for graph in flipped])


def test_nearest_neighbours_are_the_copies_of_one_graph():
    neighbours = nc.CER().prepare(noisy_copies(14, 3, 30), None).neighbours
    assert (neighbours[:, :2] // 3 == np.arange(42)[:, None] // 3).all()
    assert (neighbours != np.arange(42)[:, None]).all()


def test_pairwise_log_joint_of_many_pairs_and_clusters_is_that_of_the_formula():
    model, rng = nc.CER(pairwise=True, pair_concentration=3.0), np.random.default_rng(1)
    data = model.prepare(noisy_copies(14, 3, 41), rng)
    trace, _ = model.advance(data, model.start(data, 0, rng), 5, 1, rng)
    priors = data.hyperpriors.at({})
    clusters = members_of(trace.cluster[-1])
    by_formula = sum(map(data.given(priors).log_marginal, clusters))
    prior = priors.partition_prior("cluster_concentration", None)
    log_prior = log_partition_of(prior, np.bincount(trace.cluster[-1]))
    assert len(clusters) == 14 and trace.log_joint[-1] == pytest.approx(
        by_formula + log_prior, abs=1e-6
    )
    assert data.log_likelihoods(clusters, np.array([3.0])) == pytest.approx([by_formula])


def test_each_clusters_noise_and_marginal_are_integrals_over_its_noise_level(fitted):
    run = fitted("cer")
    shared = SharedNodes(run.input)
    has_pair = np.zeros((len(run.input), shared.pairs), int)
    for network, places in enumerate(shared.edge_places(run.input)):
        has_pair[network, places] = 1
    prior_graph = has_pair.mean(axis=0) >= 0.5
    noise = np.linspace(1e-6, 0.5, 5001)
    for row in run.table("clusters").itertuples():
        members = has_pair[run.networks["cluster"] == row.cluster]
        votes = members.sum(axis=0) + prior_graph
        against = len(members) + 1 - votes
        flip, keep = np.log(noise)[:, None], np.log1p(-noise)[:, None]
        logs = np.logaddexp(votes * flip + against * keep, against * flip + votes * keep).sum(1)
        density = np.exp(logs - logs.max())
        interval = noise[np.searchsorted(density.cumsum() / density.sum(), [0.025, 0.975])]
        assert row.networks == len(members)
        assert row.log_marginal == pytest.approx(
            logs.max() + np.log(2 * trapezoid(density, noise)), rel=1e-5
        )
        assert [row.noise, row.lower, row.upper] == pytest.approx(
            [np.average(noise, weights=density), *interval], abs=1e-3
        )
