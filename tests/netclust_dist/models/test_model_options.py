"""Degree correction, weights, two kinds of node, caps and learned priors, through whole fits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy

import netclust_dist as nc
from netclust_dist.io.raw import texts
from netclust_dist.models.sbm.checks.degrees import degree_advice
from netclust_dist.networks import numbered
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.scores import compare
from netclust_dist.run import labels_of
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK, flags, netclust, sample, sampled_files

# Together, since each likelihood takes a minute to compile.
BOTH = {"degree_corrected": True, "weights": "log"}


def scenario(name, **options):
    return simulated(make_scenario(name, options), 1)


def with_weights(networks, weights=None):
    noise = np.random.default_rng(1).lognormal(size=len(networks.edges))
    return replace(networks, weights=noise if weights is None else weights)


@pytest.fixture(scope="module")
def hubs():
    return scenario("hubs", nodes=400, groups=2, degree=14, mixing=0.05, exponent=2.1)


def test_degree_correction_finds_communities_that_have_hubs(hubs, tmp_path):
    run = nc.fit(with_weights(hubs.networks), nc.DPSBM(**BOTH, communities=2), tmp_path, **QUICK)
    assert Contingency(hubs.community, run.nodes["community"]).nmi > 0.85
    assert run.trace.sample_stats.n_communities.max() == 2
    assert "degree_concentration" in run.table("priors")["prior"].tolist()
    assert not any("--degree-corrected" in warning for warning in run.summary["warnings"])


def test_plain_fit_advises_and_its_tree_still_shows_the_two_camps(hubs, tmp_path):
    run = nc.fit(with_weights(hubs.networks), nc.DPSBM(), tmp_path, **QUICK)
    assert "give --weights log" in " ".join(run.summary["warnings"])
    tree = run.table("community_tree").iloc[:, -4:].to_numpy(float)
    assert hierarchy.is_valid_linkage(tree) and hierarchy.is_monotonic(tree)
    assert len(tree) + 1 == run.summary["counts"]["communities"] > 2
    by_degree = np.bincount(hubs.networks.edges.ravel(), minlength=400) > 14
    assert degree_advice(hubs.networks, np.zeros(1, int), by_degree * 1)
    assert not degree_advice(hubs.networks, np.zeros(1, int), hubs.community)
    partial = replace(hubs.networks, marked={"unobserved": np.array([[0, 1]])})
    assert "--unobserved" in degree_advice(partial, np.zeros(1, int), by_degree * 1)[0]


@pytest.mark.slow
def test_clusters_that_differ_only_in_their_weights_are_found(tmp_path, reports):
    truth = scenario("weighted", networks=9, nodes=40, signal=2)
    run = nc.fit(truth.networks, nc.NSBM(**BOTH), tmp_path, **QUICK)
    assert Contingency(truth.cluster, run.networks["cluster"]).ari == 1
    assert np.array_equal(run.input.weights, truth.networks.weights)
    row, (cluster, community) = run.table("edge_weights").iloc[0], labels_of(run)
    ends = run.input.edges
    inside = (cluster[run.input.owner[ends[:, 0]]] == 0) & (community[ends] == 0).all(axis=1)
    assert row["edges"] == inside.sum()
    assert row["lower"] < np.exp(np.log(run.input.weights[inside]).mean()) < row["upper"]


@pytest.mark.parametrize(
    "model", [nc.NSBM(), nc.ICL(), nc.DPSBM(communities=2), nc.HSBM()], ids=lambda own: own.name
)
def test_no_community_has_both_kinds_of_node(model, tmp_path):
    truth = scenario("two_mode", networks=4, nodes=45, communities=(2,))
    run = nc.fit(truth.networks, model, tmp_path, **QUICK)
    assert list(run.nodes)[4] == "side" and nc.plots.network(run).axes
    assert (run.nodes.groupby(["network", "community"])["side"].nunique() == 1).all()
    assert compare(truth, *labels_of(run))["nodes_per_network"]["nmi"] > 0.9


def test_caps_hold_in_every_draw(tmp_path):
    run = nc.fit(sample().networks, nc.NSBM(clusters=1, communities=2), tmp_path, **QUICK)
    assert run.trace.sample_stats.n_clusters.max() == 1
    assert run.trace.posterior.community.max() == run.nodes["community"].max() == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nsbm --sampler g --degree-corrected", "the paper's"),
        ("hsbm --sampler slice --communities 3", "the paper's"),
        ("bcdc --sampler gibbs --learn-priors", "the paper's"),
        ("cer --degree-corrected", "no option --degree-corrected"),
        ("cer --weights log --part-size 5", "Leave one of them out"),
        ("dpsbm --weights log", "the input has none"),
        ("dpsbm --weight-prior 1 1 1", "Add --weights"),
        ("dpsbm --bipartite --directed", "Leave out --directed"),
        ("icl --until-stable", "restarts"),
        ("nsbm --max-chains 9", "--until-stable"),
    ],
)
def test_what_cannot_be_combined_is_refused_in_one_line(words, message, edges, tmp_path):
    model, *options = words.split()
    ended = netclust("fit", model, edges, "-o", tmp_path / "run", *options)
    assert ended.code == 2 and ended.err.count("\n") == 1 and message in ended.err
    assert not (tmp_path / "run").exists()


def test_negative_weights_are_edges_on_the_linear_scale_and_refused_on_the_log():
    networks = nc.read_networks(np.array([[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]]))
    assert nc.DPSBM(weights="linear").accept(networks).weights.tolist() == [0.5, -0.2, 0.1]
    with pytest.raises(nc.InputError, match=r"has -0\.2.*weights=.linear"):
        nc.DPSBM(weights="log").accept(networks)


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    """A table of two kinds of weighted network, which have all pairs."""
    rng, pairs = np.random.default_rng(1), np.column_stack(np.triu_indices(12, 1))
    logs = rng.normal(size=(2, len(pairs)))[np.arange(8) % 2] + rng.normal(0, 0.2, (8, len(pairs)))
    table = pd.DataFrame(np.tile(pairs, (8, 1)), columns=["source", "target"])
    table = table.assign(network=np.repeat(range(8), len(pairs)), weight=np.exp(logs).ravel())
    table.to_csv(path := tmp_path_factory.mktemp("scans") / "edges.csv", index=False)
    return path


def test_weighted_cer_finds_predicts_and_simulates_its_clusters(scans, tmp_path, reports):
    run = nc.fit(scans, nc.CER(weights="log"), tmp_path, **QUICK)
    assert run.networks["cluster"].tolist() == [0, 1] * 4
    assert nc.predict(tmp_path, scans)["cluster"].tolist() == ["0", "1"] * 4
    seen = pd.read_csv(scans).query("network % 2 == 0").groupby(["source", "target"])["weight"]
    typical = run.table("mode_graphs").query("cluster == 0")["weight"]
    assert np.corrcoef(seen.median(), typical)[0, 1] > 0.95
    new = nc.predict(run, simulate=6)
    assert nc.predict(run, new.drop(columns="cluster"))["cluster"].tolist() == (
        new.groupby("network")["cluster"].first().astype(str).tolist()
    )


def test_predict_reads_new_input_by_the_rules_of_the_run(scans, tmp_path):
    run = nc.fit(nc.read_networks(scans, density=0.3), nc.CER(), tmp_path, **QUICK)
    expected = nc.predict(run, run.input)
    assert nc.predict(str(tmp_path), scans).equals(expected)
    printed = netclust("predict", tmp_path, scans).out
    assert f"{expected['log_density'][0]:.10g}" in printed
    assert netclust("predict", tmp_path, scans, "--density", 0.6).out != printed


def test_predict_says_when_the_run_did_not_record_its_rules(scans, tmp_path, caplog):
    run = nc.fit(nc.read_networks(scans, density=0.3), nc.CER(), tmp_path, **QUICK)
    run.input = replace(run.input, rules=None)  # as in format 1
    nc.predict(run, scans)
    assert "did not record its `threshold` or `density`" in caplog.text


@pytest.mark.parametrize("model", ["hsbm", "bcdc"])
def test_random_start_is_no_search(model):
    truth, rng = sample(model), np.random.default_rng(1)
    for init, found in (("search", True), ("random", False)):
        chosen = getattr(nc, model.upper())(init=init)
        start = chosen.start(chosen.prepare(truth.networks, rng), 0, rng)["community"]
        assert (Contingency(truth.community, start).ari > 0.5) == found


def test_bcdc_learns_which_covariate_counts_unless_its_priors_are_given(tmp_path):
    truth = scenario("continuous", signal=5, ratio=0.7)
    run = nc.fit(truth.networks, nc.BCDC(), tmp_path / "learned", **QUICK)
    assert Contingency(truth.community, run.nodes["community"]).nmi > 0.9
    relevance = dict(run.table("covariate_relevance").to_numpy())
    assert relevance["signal"] == 1 and relevance["noise"] < 0.5
    for paper in (nc.BCDC(covariate_noise=1), nc.BCDC(sampler="gibbs")):
        assert paper.learned(truth.networks) == [] and paper.edge_prior == (1, 1)
    kinds = replace(truth.networks, covariates={"kind": texts(truth.community.astype(bool))})
    assert nc.BCDC(covariate_noise=1).learned(kinds) == ["covariate kind"]


def test_searched_chain_of_cer_extends_to_the_same_bytes(tmp_path):
    networks = scenario("modes", networks=10, nodes=45, noise=0.3).networks
    whole = nc.fit(networks, nc.CER(), tmp_path / "whole", **QUICK)
    nc.fit(networks, nc.CER(), tmp_path / "part", **QUICK | {"draws": 13})
    assert netclust("resume", tmp_path / "part", *flags(draws=25, engine="inline")).code == 0
    assert sampled_files(tmp_path / "part") == sampled_files(whole)
    assert "alternatives" in np.load(tmp_path / "whole/trace.zarr/checkpoints/0/4-5.npz")


def test_networks_without_edges_take_every_option(tmp_path):
    run = nc.fit(
        numbered([3, 1], [[], []]), nc.NSBM(learn_priors=True, clusters=2), tmp_path, **QUICK
    )
    assert np.isfinite(run.trace.sample_stats.log_joint).all()
