"""Each model's own results, against plain formulas and published figures."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy
from scipy.special import logsumexp
from scipy.stats import beta

import netclust_dist as nc
from kernels.cer.noise import make_noise
from kernels.jit import kernel
from kernels.sbm.density import log_evidence
from kernels.search.graphon import graphon_distance
from kernels.search.icl import merge_gain
from netclust_dist.io.raw import texts
from netclust_dist.io.truth import read_truth
from netclust_dist.models.bcdc import information_criteria
from netclust_dist.models.catalog import MODELS
from netclust_dist.models.mode_graphs.binary import ModeGraph
from netclust_dist.networks import numbered
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.scores import compare
from netclust_dist.run import labels_of
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.enumeration import log_dirichlet, mode_weights, nested_density
from tests.reference import data
from tests.samples import QUICK, sample


@pytest.mark.parametrize("model", MODELS)
def test_model_recovers_a_clear_truth(fitted, model):
    scores = compare(sample(model), *labels_of(fitted(model)))
    assert "networks" not in scores or scores["networks"]["nmi_joint"] > 0.85
    level = "nodes_per_network" if MODELS[model].clusters_networks else "nodes_overall"
    assert model == "cer" or scores[level]["nmi_joint"] > 0.85


@pytest.mark.parametrize("model", MODELS)
def test_model_takes_lone_nodes_and_empty_networks(model, tmp_path, reports):
    sizes = [2] if model == "bcdc" else [1, 3, 2]
    run = nc.fit(numbered(sizes, [[]] * len(sizes)), MODELS[model](), tmp_path, **QUICK)
    assert "NaN" not in (tmp_path / "summary.json").read_text()
    table = run.networks if run.nodes is None else run.nodes
    assert table["confidence"].between(0, 1).all()


@pytest.mark.parametrize("model", [nc.DPSBM(), nc.BCDC()])
def test_start_finds_faint_communities_that_gain_only_together(model):
    """Splits alone stop at the trait's two communities, which score 0.39."""
    truth = simulated(make_scenario("homophily", {}), 1)
    rng = np.random.default_rng(1)
    core = model.prepare(truth.networks, rng)
    starts = [model.start(core, chain, rng)["community"] for chain in range(5)]
    assert np.median([compare(truth, None, z)["nodes_overall"]["nmi_joint"] for z in starts]) > 0.5


def test_edge_probabilities_are_the_beta_posterior_given_the_estimate(fitted):
    run = fitted("dpsbm")
    z, row = run.nodes["community"].to_numpy(), run.table("edge_probabilities").iloc[1]
    edges = sum(set(z[edge]) == {0, 1} for edge in run.input.edges)
    posterior = beta(1 + edges, 1 + (z == 0).sum() * (z == 1).sum() - edges)
    assert list(row[["mean", "lower", "upper"]]) == pytest.approx(
        [posterior.mean(), *posterior.interval(0.95)]
    )


def test_hsbm_reports_shares_and_the_agreement_of_draws(fitted):
    run = fitted("hsbm")
    assert run.table("layer_shares").groupby("network")["share"].sum().to_numpy() == pytest.approx(
        1
    )
    assert 0.5 < run.summary["consecutive_nmi"] <= 1


@pytest.mark.parametrize("model", [nc.NSBM(sampler="ibg"), nc.HSBM(sampler="parallel")])
def test_inexact_sampler_says_so(model, tmp_path):
    assert "not exact" in nc.fit(sample().networks, model, tmp_path, **QUICK).summary["warnings"][0]


def test_reaching_the_cap_is_a_warning(tmp_path):
    run = nc.fit(sample().networks, nc.NSBM(sampler="g", max_communities=2), tmp_path, **QUICK)
    assert any("--max-communities" in warning for warning in run.summary["warnings"])


@pytest.mark.parametrize(
    ("name", "bic", "waic"), [("mexican", 636.301, 289.392), ("weddell", 137673.7, 68139.59)]
)
def test_information_criteria_of_the_true_labels_are_the_published_ones(name, bic, waic):
    networks = nc.read_networks(data(name))
    labels = np.unique(read_truth(data(name), networks).community, return_inverse=True)[1]
    found = information_criteria(nc.BCDC().prepare(networks, None), labels)
    assert found == pytest.approx({"bic": bic, "waic": waic}, rel=2e-6)


def test_bcdc_says_how_it_took_each_column_and_refuses_names():
    columns = {"age": texts([3, "NA", 5, 5.5]), "floor": texts([1, 2, 1, 3]), "id": texts("wxyz")}
    networks = replace(numbered([4], [[(0, 1)]]), covariates=columns)
    notes = nc.BCDC(covariates="age,floor", categorical="floor").check(networks)
    assert notes[:2] == ['Taken as numbers: "age".', 'Taken as categories: "floor".']
    coin = replace(networks, covariates={"coin": texts([0, 1, 1, 0])})
    assert nc.BCDC().check(coin)[0] == 'Taken as categories: "coin".'
    assert nc.BCDC(numeric="coin").check(coin)[0] == 'Taken as numbers: "coin".'
    with pytest.raises(nc.InputError, match='"id" only names the nodes'):
        nc.BCDC().check(networks)
    with pytest.raises(nc.InputError, match="network=NAME"):
        nc.BCDC().check(sample().networks)


def test_bcdc_predicts_unobserved_pairs_from_their_blocks(tmp_path):
    cliques = np.kron(np.eye(2), np.ones((8, 8)))
    hidden = pd.DataFrame({"source": [0, 0], "target": [1, 9]})
    run = nc.fit(nc.read_networks(cliques, unobserved=hidden), nc.BCDC(), tmp_path, **QUICK)
    assert run.table("predicted_edges")["probability"].round().tolist() == [1, 0]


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


@pytest.mark.parametrize("clusters", [None, 1, 4])
def test_icl_is_the_formula_on_the_reported_labels_and_a_cut_of_the_tree(clusters, tmp_path):
    model = nc.ICL(clusters=clusters)
    run = nc.fit(sample("icl").networks, model, tmp_path, **QUICK)
    cluster, community = (labels.tolist() for labels in labels_of(run))
    assert run.summary["icl"] == pytest.approx(
        nested_density(run.input, model, cluster, community, log_dirichlet)
    )
    assert run.summary["icl"] == max(run.summary["icl_by_restart"])
    assert len(set(cluster)) == (clusters or 2)
    cut = hierarchy.fcluster(run.table("linkage").to_numpy(float), len(set(cluster)), "maxclust")
    assert Contingency(cut, cluster).ari == 1


def test_gain_of_a_merge_is_the_difference_of_two_full_values():
    @kernel
    def gain(state, mapping, rng):
        evidence = np.array([log_evidence(state, c) for c in range(2)])
        return merge_gain(state, 0, 1, evidence, mapping, rng)

    truth, model = sample("icl"), nc.ICL()
    networks, community = truth.networks.select([0, 1]), truth.community[: truth.networks.starts[2]]
    core, mapping = model.prepare(networks, None), np.zeros(16, np.int64)
    found = gain(core.state(core.apart(community)), mapping, np.random.default_rng(0))
    merged = np.where(networks.owner == 1, mapping[community], community)
    values = [
        nested_density(networks, model, c, z.tolist(), log_dirichlet)
        for c, z in (([0, 0], merged), ([0, 1], community))
    ]
    # The factor that knows only the number of clusters is the same for all pairs, and left out.
    count = log_dirichlet([0, 0], 0.5) - log_dirichlet([0, 1], 0.5) - np.log(0.5 * 1.5 / 0.5**2)
    assert found + count == pytest.approx(values[0] - values[1])


def test_icl_of_the_true_labels_is_the_reference_value():
    networks, model = nc.read_networks(data("simulated/directed/0"), directed=True), nc.ICL()
    truth = read_truth(data("simulated/directed/0"), networks)
    labels = {"cluster": truth.cluster.astype(int), "community": truth.community.astype(int)}
    trace, _ = model.advance(model.prepare(networks, None), labels, 1, 1, None)
    assert trace.log_joint[0] == pytest.approx(-46025.37, abs=0.01)


def test_graphon_distance_ignores_the_order_of_communities():
    shares = np.array([0.5, 0.3, 0.2])
    eta = np.random.default_rng(1).random((3, 3))
    order = [2, 0, 1]
    shuffled = np.ascontiguousarray(eta[order][:, order])
    same = graphon_distance((shares, shares[order]), (eta, shuffled))
    assert same == pytest.approx(0, abs=1e-7)
    flat = np.ones(1), np.full((1, 1), 0.4)
    distance = graphon_distance((shares, flat[0]), (eta, flat[1]))
    assert distance == pytest.approx(np.sqrt(shares @ (eta - 0.4) ** 2 @ shares))


def test_cut_tree_of_icl_has_no_doubt_about_a_cluster_that_the_cut_rules_out(tmp_path):
    run = nc.fit(sample("icl").networks, nc.ICL(clusters=1), tmp_path, **QUICK)
    assert (run.networks["confidence"] == 1).all()
