import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.report import words
from netclust_dist.report.descriptions import descriptions
from tests.samples import QUICK, SCENARIOS, two_camps


def test_module_is_described_by_its_size_densities_leaders_and_columns():
    graph = two_camps()
    camps = pd.DataFrame({"node": range(100), "party": ["red"] * 45 + ["blue"] * 55})
    run = nc.fit(nc.read_networks(graph, nodes=camps), nc.DPSBM(), **QUICK | {"population": 1})
    said = descriptions(run)["module"][0, run.nodes["module"][0]]
    camp = range(50)
    leader = max(camp, key=graph.degree)
    across = 100 * nx.cut_size(graph, camp) / 50**2
    assert f"has 50 nodes. Edges join {nx.density(graph.subgraph(camp)):.0%} of the pairs" in said
    assert f"inside it and {across:.2g}% of the pairs between it and the other nodes" in said
    assert f"most edges: {leader};" in said
    assert '"party" being "red" (90% of its members, against 0% of the others)' in said


def test_cluster_is_described_by_its_means_and_what_sets_it_apart():
    graphs = [nx.gnp_random_graph(30, p, seed=k) for k, p in enumerate([0.1] * 8 + [0.6] * 8)]
    about = pd.DataFrame({"network": range(16), "age": 20.5 + np.arange(16)})
    run = nc.fit(nc.read_networks(graphs, network_table=about), nc.NSBM(), **QUICK)
    cluster = run.networks["cluster"][15]
    said = descriptions(run)["cluster"][0, cluster]
    degree = np.mean([2 * graph.size() / 30 for graph in graphs[8:]])
    transitivity = np.mean([nx.transitivity(graph) for graph in graphs[8:]])
    assert (
        f"30 nodes, a mean degree of {degree:.3g} and a transitivity of {transitivity:.2f}" in said
    )
    assert 'marked by a higher "age" (a mean of 32, against 24), a higher mean degree' in said
    assert int(run.table("cluster_profiles")["typical_network"][cluster]) >= 8


@pytest.mark.parametrize("model", SCENARIOS)
def test_every_group_has_a_description(fitted, model):
    run = fitted(model)
    plurals = {"cluster": "clusters", "community": "communities", "module": "modules"}
    found = {plurals[level]: len(said) for level, said in descriptions(run).items()}
    assert found == {
        name: n for name, n in run.summary["counts"].items() if name in plurals.values()
    }


def test_column_that_is_named_as_a_measure_does_not_hide_it():
    graphs = [nx.gnp_random_graph(30, p, seed=k) for k, p in enumerate([0.1] * 8 + [0.6] * 8)]
    about = pd.DataFrame({"network": range(16), "density": 2000.5 + np.arange(16)})
    run = nc.fit(nc.read_networks(graphs, network_table=about), nc.NSBM(), **QUICK)
    assert {"density", "density (yours)"} <= set(run.table("markers")["column"])
    assert (
        "(a mean of 2012, against 2004)"
        in descriptions(run)["cluster"][0, run.networks["cluster"][15]]
    )


def test_typical_network_of_sparse_ones_on_the_same_nodes_is_not_the_emptiest():
    graphs = [nx.gnm_random_graph(30, edges, seed=edges) for edges in (1, 18, 19, 20, 21, 22, 40)]
    run = nc.fit(nc.read_networks(graphs), nc.CER(clusters=1), **QUICK)
    assert 1 <= int(run.table("cluster_profiles")["typical_network"][0]) <= 5
    assert words.data(run) == "7 networks on 30 nodes, with 141 undirected edges"
