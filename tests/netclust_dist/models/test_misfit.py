"""Each warning of misfit: an input that provokes it, and the advised fit, which must do better."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import skew, zscore
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import netclust_dist as nc
from netclust_dist.models.misfit import explained_share
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK, SCENARIOS, sample

SHORT = QUICK | {"population": 1, "segment": 25, "similarity_limit": 0, "report": False}
THIRDS = np.arange(60) // 20
PAIRS = pd.DataFrame(nx.complete_graph(60).edges, columns=["source", "target"])
IS_WITHIN = THIRDS[PAIRS["source"]] == THIRDS[PAIRS["target"]]


def fit(source, model, **reading):
    networks = source if isinstance(source, nc.Networks) else nc.read_networks(source, **reading)
    return nc.fit(networks, model, **SHORT)


def misfit(run):
    return " ".join(run.summary["misfit"])


def accuracy(run, truth):
    """The ARI of the clusters, or else of the communities. Nodes are named by their numbers."""
    if run.networks is not None:
        return adjusted_rand_score(truth, run.networks["cluster"])
    return adjusted_rand_score(truth[run.nodes["node"].astype(int)], run.nodes["community"])


def assert_helps(advice, warned, advised, truth):
    """The first run gives this advice. The advised one does not, and is far nearer the truth."""
    assert advice in misfit(warned)
    assert advice not in misfit(advised)
    assert accuracy(advised, truth) > max(0.8, accuracy(warned, truth) + 0.15)


def adjusted_r_squared(values, groups):
    residuals = values - pd.Series(values).groupby(groups).transform("mean")
    return 1 - residuals.var(ddof=len(set(groups))) / values.var(ddof=1)


def weighted(scale):
    return nc.DPSBM(weights=scale, degree_corrected=True)


def symmetric(upper):
    upper = np.triu(upper, 1)
    return upper + np.swapaxes(upper, -1, -2)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("model", SCENARIOS)
def test_data_that_suit_their_model_get_no_warning(fitted, model):
    assert misfit(fitted(model)) == ""


@pytest.mark.parametrize(
    "graph",
    [
        nx.stochastic_block_model([40, 80], [[0.7, 0.05], [0.05, 0.03]], seed=1),
        nx.stochastic_block_model(
            [25] * 4, np.eye(4, k=1) / 2 + np.eye(4, k=-1) / 2 + 0.9 * np.eye(4), seed=1
        ),
    ],
    ids=["core and periphery", "blocks in a row"],
)
def test_true_blocks_are_taken_neither_for_slices_of_degree_nor_for_patches(graph):
    assert misfit(fit(graph, nc.DPSBM())) == ""


def test_explained_share_is_the_adjusted_r_squared_where_chance_cannot_give_it(rng):
    groups = np.arange(30) % 3
    values = groups + rng.normal(size=30) / 2
    assert explained_share(values, groups) == pytest.approx(adjusted_r_squared(values, groups))
    assert explained_share(rng.normal(size=30), groups) == 0


def test_counting_repeats_finds_groups_that_only_the_counts_show(rng):
    log = PAIRS.loc[PAIRS.index.repeat(rng.poisson(np.where(IS_WITHIN, 9, 5)))]
    warned = fit(log, nc.DPSBM())
    assert f"{log.duplicated().mean():.0%} of the input's edges" in misfit(warned)
    assert_helps("--count-repeats", warned, fit(log, weighted("rank"), count_repeats=True), THIRDS)


@pytest.mark.parametrize(
    ("scale", "transform"), [("linear", lambda x: x + 9), ("log", np.exp), ("rank", np.sinh)]
)
def test_unused_weights_show_the_groups_on_the_scale_that_is_named(scale, transform, rng):
    table = PAIRS.assign(weight=transform(rng.normal(1.2 * IS_WITHIN)))
    if scale == "rank":
        table["weight"] += 99
    advised = fit(table, weighted(scale))
    assert_helps(f"--weights {scale}", fit(table, nc.DPSBM()), advised, THIRDS)


def test_wild_weight_is_named_and_both_cures_help(rng):
    table = PAIRS.assign(weight=rng.normal(0.4 * IS_WITHIN, 0.2))
    wild = table.assign(weight=np.append(9999, table["weight"][1:]))
    warned = fit(wild, weighted("linear"))
    assert '"0" to "1" (9999)' in misfit(warned)
    assert_helps("--weights rank", warned, fit(wild, weighted("rank")), THIRDS)
    assert_helps("Correct them", warned, fit(table, weighted("linear")), THIRDS)


def test_ranks_find_the_groups_behind_tied_weights(rng):
    signs = np.where(IS_WITHIN ^ (rng.random(len(PAIRS)) < 0.1), 1, -1)
    table = PAIRS.assign(weight=signs)[rng.random(len(PAIRS)) < 0.5]
    warned = fit(table, weighted("linear"))
    assert f"{(table['weight'] == -1).mean():.0%} of the weights are exactly -1" in misfit(warned)
    assert_helps("--weights rank", warned, fit(table, weighted("rank")), THIRDS)


@pytest.mark.parametrize("fault", ["skewed", "long tails"])
def test_ranks_find_the_groups_behind_weights_that_are_not_normal(fault, rng):
    if fault == "skewed":
        noise = rng.lognormal(size=len(PAIRS)).clip(0, 9)
    else:
        noise = rng.standard_t(3, len(PAIRS)).clip(-12, 12)
    table = PAIRS.assign(weight=1.5 * IS_WITHIN + noise)
    warned = fit(table, weighted("linear"))
    assert fault in misfit(warned)
    assert_helps("--weights rank", warned, fit(table, weighted("rank")), THIRDS)


def test_skewness_is_that_of_the_weights_standardised_in_each_block(rng):
    table = PAIRS.assign(weight=9 * IS_WITHIN + rng.lognormal(size=len(PAIRS)).clip(0, 9))
    run = fit(table, nc.DPSBM(weights="linear", degree_corrected=True, communities=3))
    assert accuracy(run, THIRDS) == 1
    blocks = table["weight"].groupby([THIRDS[table["source"]], THIRDS[table["target"]]])
    assert f"skewed within blocks ({skew(blocks.transform(zscore)):.1f})" in misfit(run)


def test_degree_correction_joins_the_slices_of_a_long_tail():
    options = {"nodes": 300, "groups": 2, "mixing": 0.1, "degree": 20}
    networks, _, truth = simulated(make_scenario("hubs", options), 1)
    advised = fit(networks, nc.DPSBM(degree_corrected=True))
    assert_helps("--degree-corrected", fit(networks, nc.DPSBM()), advised, truth)


def test_learned_priors_find_each_clique_of_a_ring():
    ring = nx.ring_of_cliques(30, 5)
    warned = fit(ring, nc.DPSBM())
    assert f"in place of {warned.nodes['community'].nunique()}," in misfit(warned)
    advised = nc.fit(ring, nc.DPSBM(learn_priors=True), **SHORT | {"population": 4})
    assert_helps("--learn-priors", warned, advised, np.arange(150) // 5)
    found = int(re.search(r"search finds (\d+)", misfit(warned))[1])
    assert warned.nodes["community"].nunique() < found <= advised.nodes["community"].nunique()
    broad = fit(ring, nc.DPSBM(communities=3))
    assert broad.nodes["community"].nunique() <= 3 and misfit(broad) == ""


@pytest.mark.parametrize("directed", [False, True])
def test_cap_finds_the_clouds_of_a_graph_of_nearest_neighbours(directed, rng):
    cloud = np.arange(210) // 70
    graph = kneighbors_graph(rng.normal(size=(210, 3)) + 10 * np.eye(3)[cloud], 10)
    networks = nc.read_networks(graph if directed else graph.maximum(graph.T), directed=directed)
    warned = fit(networks, nc.DPSBM())
    assert "nearest neighbours" in misfit(warned) and "--learn-priors" not in misfit(warned)
    advised = fit(networks, nc.DPSBM(communities=3))
    assert_helps("--communities", warned, advised, cloud)
    assert "may help" not in advised.summary["fit_check"]


def with_covariates(rng, **columns):
    edges = PAIRS[rng.random(len(PAIRS)) < np.where(IS_WITHIN, 0.5, 0.05)]
    return nc.read_networks(edges, nodes=pd.DataFrame({"node": range(60)} | columns))


def test_coin_toss_is_a_category_and_splits_nothing(rng):
    assert (
        accuracy(fit(with_covariates(rng, coin=rng.integers(2, size=60)), nc.BCDC()), THIRDS) == 1
    )


def test_keeping_one_of_several_copies_of_a_column_lets_the_edges_speak(rng):
    coin = rng.choice(["heads", "tails"], 60)
    networks = with_covariates(rng, **dict.fromkeys("abcd", coin))
    advised = fit(networks, nc.BCDC(covariates=["a"]))
    assert_helps('"a", "b", "c", "d" repeat', fit(networks, nc.BCDC()), advised, THIRDS)


def test_leaving_out_a_column_joins_communities_that_only_it_had_split(rng):
    height = 10 * (np.arange(60) % 2) + rng.normal(size=60) / 10
    networks = with_covariates(rng, height=height, age=THIRDS + rng.normal(size=60))
    warned = fit(networks, nc.BCDC())
    assert "tell only 3 of 6 apart" in misfit(warned)
    assert_helps("--covariates", warned, fit(networks, nc.BCDC(covariates=["age"])), THIRDS)


def test_clusters_that_follow_size_give_way_to_the_kinds():
    sizes = np.tile([20, 20, 20, 60, 60, 60], 2)
    kind = np.arange(12) // 6
    graphs = [
        nx.planted_partition_graph(2, n, *np.roll([12 / n, 1 / n], k), seed=seed)
        for seed, (n, k) in enumerate(zip(sizes.tolist(), kind, strict=True))
    ]
    warned = fit(graphs, nc.NSBM())
    share = adjusted_r_squared(np.log(sizes), warned.networks["cluster"])
    assert f"size ({share:.0%} of its variance)" in misfit(warned)
    assert_helps("--clusters", warned, fit(graphs, nc.NSBM(clusters=2)), kind)
    large = np.flatnonzero(sizes == 60)
    assert accuracy(fit([graphs[j] for j in large], nc.NSBM()), kind[large]) == 1


@pytest.mark.parametrize(
    ("model", "advised", "stronger", "is_binary"),
    [
        (nc.NSBM(), nc.NSBM(), 0.7, False),
        (nc.NSBM(), nc.NSBM(), 0.4, True),
        (nc.CER(), nc.CER(pairwise=True), 0.4, False),
        (nc.CER(), nc.CER(pairwise=True), 0.7, True),
    ],
)
def test_one_density_for_all_joins_clusters_that_differ_only_in_strength(
    model, advised, stronger, is_binary, rng
):
    common = 1.5 * (THIRDS[:, None] == THIRDS) + rng.normal(size=(60, 60))
    shift = (np.arange(12) % 2)[:, None, None] * stronger
    scans = symmetric(common + rng.normal(size=(12, 60, 60)) / 3 + shift)
    warned = fit(scans > 1.2, model) if is_binary else fit(scans, model, threshold=1.2)
    edges = (scans > 1.2).sum(axis=(1, 2)) / 2
    share = adjusted_r_squared(np.log(edges), warned.networks["cluster"])
    assert f"density ({share:.0%} of its variance)" in misfit(warned)
    assert_helps("--density", warned, fit(scans, advised, density=0.25), np.zeros(12))


def lossy_copies(rng, modes):
    """Of each of these graphs, 12 copies that each miss four tenths of its edges."""
    return symmetric(np.repeat(modes, 12, axis=0) & (rng.random((12 * len(modes), 60, 60)) < 0.6))


def test_pairwise_noise_makes_one_cluster_of_copies_that_miss_edges(rng):
    copies = lossy_copies(rng, rng.random((1, 60, 60)) < 0.1)
    warned = fit(copies, nc.CER())
    advised = fit(copies, nc.CER(pairwise=True))
    assert "no tighter than one population" in misfit(warned)
    assert_helps("--pairwise", warned, advised, np.zeros(12))
    assert "no sign of clusters" in misfit(advised)


def test_pairwise_noise_finds_two_clusters_where_mode_graphs_find_many(rng):
    copies = lossy_copies(rng, rng.random((2, 60, 60)) < 0.1)
    warned = fit(copies, nc.CER())
    assert "Another noise model" in misfit(warned)
    assert_helps("--pairwise", warned, fit(copies, nc.CER(pairwise=True)), np.arange(24) // 12)


def test_logs_find_the_clusters_that_a_wild_weight_hides(rng):
    kind = np.arange(12) // 6
    scans = np.exp(rng.normal(size=(2, 12, 12))[kind] / 3 + rng.normal(size=(12, 12, 12)) / 6)
    scans[0, 0, 1] = 9999
    warned = fit(symmetric(scans), nc.CER(weights="linear"))
    assert_helps("--weights log", warned, fit(symmetric(scans), nc.CER(weights="log")), kind)


def test_hsbm_on_the_same_nodes_points_to_msbm_and_msbm_on_others_to_nsbm(caplog):
    caplog.set_level("INFO")
    fit(sample("msbm").networks, nc.HSBM())
    assert "msbm" in caplog.text
    apart = [nx.path_graph([f"{k}.{node}" for node in range(5)]) for k in range(3)]
    with pytest.raises(nc.InputError, match="nsbm"):
        fit(apart, nc.MSBM())
    assert len(fit(apart, nc.NSBM()).networks) == 3
