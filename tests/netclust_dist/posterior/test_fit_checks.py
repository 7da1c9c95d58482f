"""The checks of a fit against networks that are drawn from it, and what is said of them."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.posterior import fit_checks
from tests.samples import QUICK

SHORT = QUICK | {"population": 1, "similarity_limit": 0, "report": False}


def plain_statistics(graph):
    undirected = graph.to_undirected()
    return {
        "degree_spread": np.std([degree for _, degree in undirected.degree]),
        "transitivity": nx.transitivity(undirected),
        "assortativity": nx.degree_assortativity_coefficient(undirected),
        "largest_component": max(map(len, nx.connected_components(undirected))) / len(graph),
        "reciprocity": nx.reciprocity(graph),
    }


def checks(run):
    table = run.table("fit_checks")
    return table.assign(outside=~table["observed"].between(table["low"], table["high"]))


def test_sentence_counts_the_networks_and_the_statistics_of_the_table():
    graphs = [nx.gnp_random_graph(30, 0.15, seed=seed, directed=True) for seed in range(80)]
    run = nc.fit(nc.read_networks(graphs, directed=True), nc.NSBM(), **SHORT | {"chains": 1})
    table = checks(run)
    for network, rows in table.groupby("network"):
        observed = dict(zip(rows["statistic"], rows["observed"], strict=True))
        assert observed == pytest.approx(plain_statistics(graphs[int(network)]))
    checked = table["network"].nunique()
    outside = table["outside"]
    assert 30 <= checked < 80
    assert run.summary["fit_check"].startswith(f"{checked} of the 80 networks were checked")
    said = f"Of {len(table)} statistics, {outside.sum()} ({outside.mean():.0%}) lay outside"
    assert said in run.summary["fit_check"]
    assert 0.01 < outside[table["statistic"] != "largest_component"].mean() < 0.11


def test_range_is_that_of_the_networks_that_were_drawn(monkeypatch):
    seen = []
    statistics = fit_checks.statistics

    def recording(nodes, edges, directed):
        graph = nx.empty_graph(nodes.tolist())
        graph.add_edges_from(edges.tolist())
        seen.append(nx.transitivity(graph))
        return statistics(nodes, edges, directed)

    monkeypatch.setattr(fit_checks, "statistics", recording)
    run = nc.fit(nx.planted_partition_graph(2, 15, 0.6, 0.1, seed=1), nc.DPSBM(), **SHORT)
    row = checks(run).set_index("statistic").loc["transitivity"]
    observed, *drawn = seen[-40:]
    assert [row["observed"], row["low"], row["high"]] == pytest.approx(
        [observed, min(drawn), max(drawn)]
    )
    assert f"4 statistics, {checks(run)['outside'].sum()} lay outside" in run.summary["fit_check"]


def test_sentence_names_the_statistics_that_lie_on_one_side_in_most_networks():
    graphs = [nx.watts_strogatz_graph(40, 6, 0.1, seed=seed) for seed in range(5)]
    run = nc.fit(graphs, nc.NSBM(communities=1), **SHORT)
    table = checks(run)
    sides = pd.DataFrame(
        {"more": table["observed"] > table["high"], "less": table["observed"] < table["low"]}
    )
    shares = sides.groupby(table["statistic"]).mean().stack()
    assert set(shares.index[shares > 0.5]) == {("degree_spread", "less"), ("transitivity", "more")}
    said = "Most of the checked networks have less spread of degrees and more transitivity than"
    assert run.summary["fit_check"].startswith("All 5 networks were checked")
    assert said in run.summary["fit_check"]


def test_degree_correction_mends_the_spread_of_degrees_as_advised():
    degrees = np.random.default_rng(1).gamma(2, 4, 200).tolist()
    graph = nx.expected_degree_graph(degrees, seed=1, selfloops=False)
    plain, corrected = (
        nc.fit(graph, nc.DPSBM(communities=1, degree_corrected=flag), **SHORT)
        for flag in (False, True)
    )
    assert re.search("more spread of degrees.*--degree-corrected", plain.summary["fit_check"])
    before, after = (
        checks(run).set_index("statistic").loc["degree_spread"] for run in (plain, corrected)
    )
    assert before["observed"] > before["high"] and not after["outside"]
    assert "--degree-corrected" not in corrected.summary["fit_check"]


def test_pairwise_noise_mends_the_statistics_of_scans_as_advised():
    rng = np.random.default_rng(1)
    group = np.arange(40) // 10
    scans = np.triu(rng.random((20, 40, 40)) < np.where(group[:, None] == group, 0.5, 0.01), 1)
    scans = scans | scans.transpose(0, 2, 1)
    modes, pairwise = (nc.fit(scans, nc.CER(pairwise=flag), **SHORT) for flag in (False, True))
    assert "--pairwise may help" in modes.summary["fit_check"]
    assert checks(pairwise)["outside"].mean() < checks(modes)["outside"].mean() / 2


def test_input_too_large_to_check_says_so(monkeypatch):
    monkeypatch.setattr(fit_checks, "LEAST_BUDGET", 100)
    run = nc.fit(nx.karate_club_graph(), nc.DPSBM(), **SHORT)
    assert "not checked" in run.summary["fit_check"]
    assert "fit_checks.csv" not in run.summary["files"]
