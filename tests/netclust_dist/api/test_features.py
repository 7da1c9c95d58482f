"""Rows of numbers for networks, and placing each new network by itself."""

from dataclasses import replace
from io import StringIO

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.preprocessing import StandardScaler

import netclust_dist as nc
from netclust_dist.descriptors import NAMES, descriptors
from tests.samples import QUICK, netclust, sample

SHORT = QUICK | {"population": 1, "report": False}


def numbers(table):
    return table.drop(columns="network").to_numpy()


@pytest.mark.parametrize("model", ["nsbm", "icl", "msbm", "cer"])
def test_row_is_the_same_for_an_old_network_a_new_one_and_one_alone(fitted, model):
    run = fitted(model)
    networks = sample(model).networks
    own = nc.features(run)
    assert own["network"].tolist() == networks.names.tolist()
    assert np.isfinite(numbers(own)).all()
    for chosen in ([3], [5, 3, 0]):
        assert np.allclose(numbers(nc.features(run, networks.select(chosen))), numbers(own)[chosen])
    probabilities = own.filter(like="cluster_").to_numpy()
    assert np.allclose(probabilities.sum(axis=1), 1)
    assert probabilities.argmax(axis=1).tolist() == run.networks["cluster"].tolist()
    assert (nc.predict(run, networks)["probability"] <= probabilities.max(axis=1) + 1e-9).all()
    assert np.allclose(own[list(NAMES)], pd.DataFrame(descriptors(networks)))


def test_cluster_columns_of_a_network_unlike_any_lie_in_the_range_of_the_runs(fitted):
    own, strange = (
        nc.features(fitted(), new).filter(like="cluster_") for new in (None, nx.complete_graph(40))
    )
    assert np.abs(StandardScaler().fit(own).transform(strange)).max() < 3


def test_other_networks_weights_do_not_move_a_networks_row():
    rng = np.random.default_rng(1)
    networks = sample().networks
    weighted = replace(networks, weights=rng.normal(size=len(networks.edges)))
    run = nc.fit(weighted, nc.NSBM(weights="rank", degree_corrected=True), **SHORT)
    pair = weighted.select([0, 1])
    heavy = replace(pair, weights=pair.weights + 50 * pair.owner[pair.edges[:, 0]])
    alone, beside = (numbers(nc.features(run, new))[0] for new in (pair.select([0]), heavy))
    assert alone.tolist() == beside.tolist()


@pytest.fixture(scope="module")
def groups():
    """A run on six graphs, whose nodes 0-9, 10-19 and 20-29 are three communities."""
    graphs = [nx.planted_partition_graph(3, 10, 0.8, 0.05, seed=seed) for seed in range(6)]
    run = nc.fit(graphs, nc.MSBM(), **SHORT)
    home = run.table("homes").set_index("node")["community"]
    return run, graphs, [home[node] for node in ("0", "10", "20")]


def test_blocks_are_the_densities_between_homes_and_shares_count_who_has_moved(groups):
    run, _, (a, b, c) = groups
    graph = nx.random_partition_graph([16, 4, 10], 0.9, 0.05, seed=1)
    row = nc.features(run, [graph]).iloc[0]
    between = nx.cut_size(graph, range(10), range(10, 20)) / 100
    assert row[f"block_{min(a, b)}_{max(a, b)}"] == pytest.approx(between)
    assert row[f"block_{c}_{c}"] == pytest.approx(nx.density(graph.subgraph(range(20, 30))))
    shares = [row[f"share_{x}"] for x in (a, b, c)]
    assert shares == pytest.approx([16 / 30, 4 / 30, 10 / 30], abs=0.04)


def test_network_that_lacks_a_community_and_has_a_stranger_gets_a_whole_row(groups):
    run, graphs, (_, _, c) = groups
    part = nx.Graph(graphs[0].subgraph(range(20)))
    part.add_edges_from(("stranger", node) for node in range(8))
    table = nc.features(run, [part])
    assert list(table) == list(own := nc.features(run))
    assert table[f"block_{c}_{c}"][0] == pytest.approx(own[f"block_{c}_{c}"].mean())
    assert table[f"share_{c}"][0] < 0.02


def test_two_mode_run_has_blocks_only_between_its_sides_and_shares_of_both():
    rng = np.random.default_rng(1)
    chances = np.where(np.arange(20)[:, None] // 10 == np.arange(12) // 6, 0.9, 0.05)
    webs = list(rng.random((4, 20, 12)) < chances)
    run = nc.fit(nc.read_networks(webs, bipartite=True), nc.MSBM(), **SHORT)
    row = nc.features(run, webs[:1]).iloc[0]
    densities = webs[0].reshape(2, 10, 2, 6).mean(axis=(1, 3))
    assert sorted(row.filter(like="block_")) == pytest.approx(sorted(densities.ravel()))
    assert row.filter(like="share_").tolist() == pytest.approx(np.array([10, 10, 6, 6]) / 32)


def test_network_without_edges_gets_finite_numbers(fitted):
    assert np.isfinite(numbers(nc.features(fitted(), [nx.empty_graph(5), nx.path_graph(2)]))).all()


def test_model_without_clusters_gives_the_descriptors(fitted):
    assert list(nc.features(fitted("dpsbm"))) == ["network", *NAMES]


def test_command_prints_the_same_rows_for_the_run_and_for_its_input(fitted, edges):
    own, again = (netclust("features", fitted().__fspath__(), *more) for more in ([], [edges]))
    assert own.code == 0 and own.out == again.out
    assert np.allclose(numbers(pd.read_csv(StringIO(own.out))), numbers(nc.features(fitted())))


@pytest.mark.parametrize("ask", [nc.predict, nc.features])
def test_nodes_that_the_run_lacks_are_counted_and_refused_if_all_are(groups, caplog, ask):
    run, graphs, _ = groups
    ask(run, graphs[:1])
    assert "lacks" not in caplog.text
    ask(run, nx.convert_node_labels_to_integers(graphs[0], first_label=2))
    assert 'The run lacks 2 nodes of the new input: "30", "31"' in caplog.text
    with pytest.raises(nc.InputError, match='"1" has none of the run'):
        ask(run, [graphs[0], nx.convert_node_labels_to_integers(graphs[0], first_label=30)])


@pytest.mark.parametrize("ask", [nc.predict, nc.features])
def test_options_of_reading_apply_to_new_networks_alone(groups, ask):
    run, graphs, _ = groups
    edges = nx.to_pandas_edgelist(graphs[0])
    assert ask(run, edges.assign(weight=-1), ignore_weights=True).equals(ask(run, edges))
    for networks in (None, run.input):
        with pytest.raises(nc.InputError, match="option"):
            ask(run, networks, threshold=2)


def test_negative_weights_are_said_to_be_dropped_only_if_they_are(groups, caplog):
    signed = np.random.default_rng(1).normal(size=(4, 12, 12))
    signed += signed.transpose(0, 2, 1)
    run = nc.fit(signed, nc.MSBM(weights="linear"), **SHORT)
    caplog.set_level("INFO", "netclust_dist")
    for asked, is_dropped in ((run, False), (groups[0], True)):
        caplog.clear()
        nc.features(asked, signed[:1])
        assert ("0 or less" in caplog.text) == is_dropped
