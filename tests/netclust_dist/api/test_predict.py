"""Pairs' probabilities, missing links, new networks, and the checks of the fit."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from kernels.summaries.network_statistics import NAMES
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.fit_checks import statistics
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
def test_probabilities_of_pairs_are_the_enumerated_ones(case, tmp_path):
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


def test_statistics_are_those_of_networkx():
    graph = nx.gnp_random_graph(40, 0.05, seed=3, directed=True)
    plain = graph.to_undirected()
    expected = [
        np.std([degree for _, degree in plain.degree]),
        nx.transitivity(plain),
        nx.degree_assortativity_coefficient(plain),
        max(map(len, nx.connected_components(plain))) / 40,
        nx.reciprocity(graph),
    ]
    assert np.allclose(statistics(np.arange(40), np.array(graph.edges), True), expected)


def test_check_of_the_fit_sees_hubs_and_names_the_cure(tmp_path):
    edges = [*nx.barabasi_albert_graph(200, 3, seed=1).edges, *combinations(range(4), 2)]
    run = nc.fit(nx.Graph(edges), nc.DPSBM(communities=1), tmp_path, **QUICK)
    spread = run.table("fit_checks").set_index("statistic").loc["degree_spread"]
    assert spread["observed"] > spread["high"]
    assert "--degree-corrected" in run.summary["fit_check"]
