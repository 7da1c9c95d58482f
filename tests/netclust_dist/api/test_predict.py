"""Pairs' probabilities, missing links, new networks, and simulated ones."""

from dataclasses import replace
from functools import partialmethod
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import netclust_dist as nc
from kernels.summaries.network_statistics import NAMES
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.predictive import Predictive
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests import enumeration
from tests.cases import Case
from tests.samples import QUICK, SCENARIOS, netclust, sample

LONG = QUICK | {"chains": 1, "draws": 8000, "segment": 8000, "thin": 2, "population": 1}


@pytest.mark.parametrize(
    "case",
    [
        Case("dpsbm"),
        Case("dpsbm", ("directed", "unobserved")),
        Case("dpsbm", ("degree_corrected", "weights")),
        Case("nsbm", ("unobserved",)),
        Case("hsbm", ("unobserved",)),
        Case("msbm", ("unobserved",)),
    ],
    ids=str,
)
def test_probabilities_of_pairs_are_the_enumerated_ones(case, tmp_path, monkeypatch):
    # Over all draws: the usual 1,000 would add an error of half the tolerance.
    every_draw = partialmethod(Predictive.averages, most=LONG["draws"])
    monkeypatch.setattr(Predictive, "averages", every_draw)
    networks = case.networks
    every = [(i, j) for i, j, _ in enumeration.pairs(replace(networks, marked={}))]
    chances = enumeration.probabilities(case.posterior)
    by_labels = {}
    for (state, _), chance in zip(case.posterior, chances, strict=True):
        by_labels[state[:2]] = by_labels.get(state[:2], 0) + chance
    expected = sum(
        chance * enumeration.edge_probabilities(networks, case.model, *labels, every)
        for labels, chance in by_labels.items()
    )
    source, target = np.transpose(every)
    asked = pd.DataFrame({"network": networks.names[networks.owner[source]]})
    asked = asked.assign(source=networks.nodes[source], target=networks.nodes[target])
    found = nc.predict(nc.fit(networks, case.model, tmp_path, **LONG), pairs=asked)
    assert found[list(asked)].to_numpy().tolist() == asked.to_numpy().tolist()
    assert np.abs(found["probability"] - expected).max() < 0.01
    assert ("weight" in found) == bool(case.model.weights)


@pytest.mark.parametrize("model", SCENARIOS)
def test_every_model_gives_links_and_networks(fitted, model):
    run = fitted(model)
    links = nc.predict(run, links=12)
    assert len(links) == 12 and links["probability"].is_monotonic_decreasing
    edges = run.input.edges
    names = run.input.names[run.input.owner[edges[:, 0]]], *run.input.nodes[edges].T
    assert not set(zip(*names, strict=True)) & set(map(tuple, links.iloc[:, :3].to_numpy()))
    drawn = nc.predict(run, simulate=4 * len(run.input))
    assert len(drawn) == pytest.approx(4 * len(edges), rel=0.15)
    assert drawn.equals(nc.predict(run, simulate=4 * len(run.input)))
    assert set(run.table("fit_checks")["statistic"]) <= set(NAMES)


def test_weight_to_expect_is_the_mean_of_the_pairs_block():
    group = np.arange(40) // 20
    weights = np.random.default_rng(1).normal(5 + 4 * (group[:, None] == group))
    weights = np.triu(weights, 1) + np.triu(weights, 1).T
    run = nc.fit(weights, nc.DPSBM(weights="linear", degree_corrected=True), **QUICK)
    found = nc.predict(run, pairs=pd.DataFrame({"source": [0, 0], "target": [1, 39]}))
    means = weights[:20, :20].sum() / (20 * 19), weights[:20, 20:].mean()
    assert found["weight"].tolist() == pytest.approx(means, abs=0.05)


@pytest.mark.parametrize("pairwise", [False, True])
def test_densities_of_all_networks_sum_to_one_and_steps_to_the_next_probability(pairwise):
    every = np.array([squareform(pairs) for pairs in product([0, 1], repeat=6)])
    run = nc.fit(every[[7, 7, 15, 56, 56, 60]], nc.CER(pairwise=pairwise), **QUICK)
    assert np.exp(nc.predict(run, every)["log_density"]).sum() == pytest.approx(1, abs=1e-3)
    counts = nc.predict(run, steps=3).filter(like="in_").to_numpy()
    assert np.allclose(counts.sum(axis=1), 1)
    assert np.allclose(counts @ np.arange(4) / 3, nc.predict(run).iloc[:, -1])


def test_nominated_links_are_those_that_all_pairs_give(tmp_path, monkeypatch):
    hubs = simulated(make_scenario("hubs", {"nodes": 150, "groups": 2, "degree": 12}), 1).networks
    heavy = replace(hubs, weights=np.random.default_rng(1).random(len(hubs.edges)) + 1)
    run = nc.fit(heavy, nc.DPSBM(degree_corrected=True, weights="log"), tmp_path, **QUICK)
    expected = nc.predict(run, links=30)
    monkeypatch.setattr("netclust_dist.posterior.predictive.EVERY_PAIR", 0)
    assert np.allclose(nc.predict(run, links=30)["probability"], expected["probability"])


@pytest.mark.parametrize("model", ["nsbm", "icl"])
def test_copies_of_the_networks_are_placed_where_those_are(fitted, model):
    run = fitted(model)
    placed = nc.predict(run, sample(model).networks)
    assert placed["cluster"].tolist() == run.networks["cluster"].astype(str).tolist()


def test_networks_are_placed_though_the_estimates_communities_fit_badly(fitted):
    coarse = nc.cut(fitted(), communities=1)
    placed = nc.predict(coarse, sample().networks)
    assert placed["cluster"].tolist() == coarse.networks["cluster"].astype(str).tolist()


def test_network_unlike_any_is_placed_in_a_new_cluster(fitted):
    assert nc.predict(fitted(), nx.complete_graph(40))["cluster"].tolist() == ["new"]


def test_msbm_places_networks_on_either_side_of_a_change(tmp_path):
    options = {"networks": 8, "nodes": 120, "degree": 20, "mixing": 0.5, "change": 4}
    networks, cluster, _ = simulated(make_scenario("homes", options), 1)
    run = nc.fit(networks.select(np.arange(1, 7)), nc.MSBM(), tmp_path, **QUICK)
    assert Contingency(run.networks["cluster"].to_numpy(), cluster[1:7]).ari == 1
    placed = nc.predict(run, networks.select(np.array([0, 7])))
    assert placed["cluster"].tolist() == run.networks["cluster"].astype(str)[[0, 5]].tolist()


@pytest.mark.parametrize(
    ("rows", "message"),
    [("0,nobody", 'lack: "nobody"'), ("3,3", "to itself")],
)
def test_pairs_that_cannot_be_are_refused(fitted, rows, message, tmp_path):
    (tmp_path / "pairs.csv").write_text(f"source,target\n0,1\n{rows}\n")
    ended = netclust("predict", fitted("dpsbm").__fspath__(), "--pairs", tmp_path / "pairs.csv")
    assert ended.code == 2 and message in ended.err


def test_table_of_pairs_may_be_empty_or_two_rows_without_a_header(fitted, tmp_path):
    for text, rows in (("network,source,target\n", 0), ("3 1\n1 50\n", 2)):
        (tmp_path / "pairs.txt").write_text(text)
        ended = netclust("predict", fitted("dpsbm").__fspath__(), "--pairs", tmp_path / "pairs.txt")
        header, *lines = ended.out.splitlines()
        assert (ended.code, header, len(lines)) == (0, "network,source,target,probability", rows)


def test_new_log_is_cut_and_weighed_as_the_runs_was(tmp_path):
    def write_log(name, times):
        edges = [nx.planted_partition_graph(2, 10, 0.4, 0.05, seed=time).edges for time in times]
        rows = [(*edge, time, 0, 1) for time, at in zip(times, edges, strict=True) for edge in at]
        columns = ["source", "target", "time", "weight", "calls"]
        pd.DataFrame(rows, columns=columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    log = nc.read_networks(write_log("old.csv", range(12)), window=4, weight_column="calls")
    placed = nc.predict(nc.fit(log, nc.MSBM(), **QUICK), write_log("new.csv", range(12, 20)))
    assert placed["cluster"].tolist() == ["0", "0"]


def test_probabilities_between_hubs_stay_under_one_and_sum_to_the_edges():
    graph = nx.barabasi_albert_graph(120, 8, seed=1)
    run = nc.fit(graph, nc.DPSBM(degree_corrected=True, communities=1), **QUICK)
    pairs = pd.DataFrame(combinations(graph, 2), columns=["source", "target"])
    probability = nc.predict(run, pairs=pairs)["probability"]
    hub, other = sorted(degree for _, degree in graph.degree)[-2:]
    assert hub * other / (2 * len(graph.edges)) > 1 > probability.max() > 0.5  # a rate, and ours
    assert probability.sum() == pytest.approx(len(graph.edges), rel=0.03)


@pytest.mark.parametrize("model", ["nsbm", "cer"])
def test_links_are_the_likeliest_of_all_lacking_pairs_also_from_a_shortlist(
    fitted, model, monkeypatch
):
    run = fitted(model)
    lacking = []
    for network, name in enumerate(run.input.names):
        nodes = run.input.nodes[run.input.nodes_of([network])]
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(nodes[run.input.edges_of(network)])
        lacking += [(name, *pair) for pair in nx.non_edges(graph)]
    pairs = pd.DataFrame(lacking, columns=["network", "source", "target"])
    expected = nc.predict(run, pairs=pairs)["probability"].nlargest(200)
    assert np.allclose(nc.predict(run, links=200)["probability"], expected)
    monkeypatch.setattr("netclust_dist.posterior.predictive.EVERY_PAIR", 0)
    monkeypatch.setattr("netclust_dist.posterior.predictive.BATCH", 1000)
    assert np.allclose(nc.predict(run, links=200)["probability"], expected)


def test_pairs_may_be_tuples_and_must_name_their_network(fitted, tmp_path):
    run = fitted()
    pair = (run.input.names[0], *run.input.nodes[:2])
    table = pd.DataFrame([pair], columns=["network", "source", "target"])
    assert nc.predict(run, pairs=[pair]).equals(nc.predict(run, pairs=table))
    table.drop(columns="network").to_csv(tmp_path / "some.csv", index=False)
    with pytest.raises(nc.InputError, match="nothing says which network"):
        nc.predict(run, pairs=tmp_path / "some.csv")
