"""The warnings that the data do not suit the model, and the options that they name."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK, SCENARIOS, sample


def misfit(run):
    return " ".join(run.summary["misfit"])


def three_groups(weights=None):
    graph = nx.planted_partition_graph(3, 20, 0.6, 0.1, seed=1)
    table = pd.DataFrame(graph.edges, columns=["source", "target"])
    return table if weights is None else table.assign(weight=weights(len(table)))


@pytest.mark.parametrize("model", SCENARIOS)
def test_data_that_suit_their_model_get_no_warning(fitted, model):
    assert misfit(fitted(model)) == ""


def test_copies_that_miss_edges_are_one_cluster_pairwise(tmp_path):
    rng = np.random.default_rng(2)
    whole = np.triu(rng.random((60, 60)) < 0.1, 1)
    copies = whole & (rng.random((20, 60, 60)) < 0.7)
    networks = nc.read_networks(copies | copies.transpose(0, 2, 1))
    assert "--pairwise" in misfit(nc.fit(networks, nc.CER(), tmp_path / "modes", **QUICK))
    run = nc.fit(networks, nc.CER(pairwise=True), tmp_path / "pairwise", **QUICK)
    assert run.networks["cluster"].nunique() == 1


def test_wild_weight_is_named_and_ranks_bear_it(tmp_path):
    table = three_groups(lambda n: np.append(9999, np.random.default_rng(1).random(n - 1) + 1))
    linear = nc.DPSBM(weights="linear", degree_corrected=True)
    warning = misfit(nc.fit(table, linear, tmp_path / "linear", **QUICK))
    assert "(9999)" in warning and "--weights rank" in warning
    run = nc.fit(table, nc.DPSBM(weights="rank", degree_corrected=True), tmp_path / "rank", **QUICK)
    groups = run.nodes["node"].astype(int).to_numpy() // 20
    assert Contingency(groups, run.nodes["community"].to_numpy()).ari == 1
    assert misfit(run) == ""


def test_small_counts_are_ties(tmp_path):
    table = three_groups(lambda n: 1 + np.random.default_rng(1).poisson(0.4, n))
    run = nc.fit(table, nc.DPSBM(weights="log", degree_corrected=True), tmp_path, **QUICK)
    assert "are exactly 1" in misfit(run)


def test_ring_of_cliques_points_to_learned_priors(tmp_path):
    assert "--learn-priors" in misfit(
        nc.fit(nx.ring_of_cliques(30, 5), nc.DPSBM(), tmp_path, **QUICK)
    )


def test_uncounted_repeats_are_pointed_out(tmp_path):
    log = pd.concat([three_groups()] * 3)
    assert "--count-repeats" in misfit(nc.fit(log, nc.DPSBM(), tmp_path, **QUICK))


def test_clusters_that_follow_size_are_pointed_out(tmp_path):
    graphs = [nx.gnm_random_graph(n, 3 * n, seed=k) for k, n in enumerate([20, 21, 150, 160] * 4)]
    assert "size" in misfit(nc.fit(graphs, nc.NSBM(), tmp_path, **QUICK))


def test_coin_toss_is_a_category_and_splits_nothing(tmp_path):
    tosses = pd.DataFrame(
        {"node": range(60), "coin": np.random.default_rng(1).integers(2, size=60)}
    )
    run = nc.fit(nc.read_networks(three_groups(), nodes=tosses), nc.BCDC(), tmp_path, **QUICK)
    assert run.nodes["community"].nunique() == 3


def test_hsbm_on_the_same_nodes_points_to_msbm_and_msbm_on_others_to_nsbm(tmp_path, caplog):
    caplog.set_level("INFO")
    nc.fit(sample("msbm").networks, nc.HSBM(), tmp_path / "layers", **QUICK)
    assert "msbm" in caplog.text
    apart = [nx.path_graph([f"{k}.{node}" for node in range(5)]) for k in range(3)]
    with pytest.raises(nc.InputError, match="nsbm"):
        nc.fit(apart, nc.MSBM(), tmp_path / "apart", **QUICK)


def test_slices_of_a_long_tail_are_pointed_out_and_true_blocks_are_not(tmp_path):
    hubs = simulated(make_scenario("hubs", {"nodes": 300, "groups": 2, "mixing": 0.3}), 1).networks
    assert "--degree-corrected" in misfit(nc.fit(hubs, nc.DPSBM(), tmp_path / "hubs", **QUICK))
    core = nx.stochastic_block_model([40, 80], [[0.7, 0.05], [0.05, 0.03]], seed=1)
    assert misfit(nc.fit(core, nc.DPSBM(), tmp_path / "core", **QUICK)) == ""
