"""Each figure that all runs have, recomputed plainly from the run's tables and draws."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score, mutual_info_score

import netclust_dist as nc
from netclust_dist.posterior.point_estimate import estimator_for, runners_up
from netclust_dist.posterior.stability import SHRINKAGE
from netclust_dist.report import words
from netclust_dist.run import chains_of
from tests.samples import QUICK, SCENARIOS, stubborn

# A new entry of summary.json needs a test of its own, here or with its model.
CHECKED = {
    "model", "complete", "settings", "counts", "expected_loss", "expected_losses", "losses",
    "searches", "stability", "stabilities", "sure_labels_hold", "undecided", "stopped", "verdict",
    "tree", "modularity", "diagnostics", "warnings", "misfit", "notes", "versions", "files",
    "times", "fit_check", "bic", "waic", "icl", "icl_by_restart", "consecutive_nmi", "parts",
    "numeric_covariates", "categorical_covariates", "module_draws",
}  # fmt: skip


@pytest.fixture(scope="module")
def doubtful():
    """A run whose four chains differ about many nodes."""
    return nc.fit(stubborn(), nc.DPSBM(), **QUICK | {"chains": 4, "population": 1})


def draws_of(run):
    return run.trace.posterior.community.values


def best_match(labels, draw):
    """The most items that a one to one matching of the groups can keep."""
    table = np.zeros((labels.max() + 1, draw.max() + 1))
    np.add.at(table, (labels, draw), 1)
    return table[linear_sum_assignment(-table)].sum()


@pytest.mark.parametrize("model", SCENARIOS)
def test_counts_and_headline_are_those_of_the_tables(fitted, model):
    run = fitted(model)
    assert set(run.summary) <= CHECKED
    counts = {"networks": len(run.input), "nodes": len(run.input.nodes)}
    counts |= {"edges": len(run.input.edges), "draws": run.trace.sample_stats.log_joint.size}
    headline = words.headline(run)
    if run.networks is not None:
        counts["clusters"] = run.networks["cluster"].nunique()
        assert headline.startswith(f"{counts['clusters']} cluster")
    if run.nodes is not None:
        nodes = run.nodes
        if model in ("nsbm", "icl"):
            nodes = nodes.merge(run.networks[["network", "cluster"]])
        counts["communities"] = len(nodes.filter(["cluster", "community"]).drop_duplicates())
        assert f"{counts['communities']} communities" in headline
    if model in ("dpsbm", "bcdc", "msbm"):
        counts["modules"] = run.nodes["module"].nunique()
        assert f"in {counts['modules']} modules" in headline
    assert run.summary["counts"] == counts


def test_every_group_is_real_and_the_undecided_are_counted_as_they_are_listed(doubtful):
    nodes = doubtful.nodes
    assert doubtful.summary["searches"]["community"]["folded"]
    assert nodes.groupby("community")["confidence"].max().min() >= 0.6
    undecided = nodes["node"][nodes["confidence"] < 0.6].tolist()
    assert doubtful.table("undecided")["node"].tolist() == undecided
    assert doubtful.summary["undecided"] == len(undecided)
    assert words.headline(doubtful).endswith(f"; {len(undecided)} undecided nodes")


def test_confidences_and_expected_loss_are_means_over_the_draws(doubtful):
    labels = doubtful.nodes["community"].to_numpy()
    draws = np.concatenate(draws_of(doubtful))
    kept = np.mean([best_match(labels, draw) for draw in draws])
    assert doubtful.nodes["confidence"].sum() == pytest.approx(kept)
    information = mutual_info_score
    nats = [
        information(labels, labels) + information(z, z) - 2 * information(labels, z) for z in draws
    ]
    assert doubtful.summary["expected_loss"] == pytest.approx(np.mean(nats) / np.log(2))


def test_odds_and_sure_labels_follow_from_the_matched_draws(doubtful):
    labels = doubtful.nodes["community"].to_numpy()
    chains = chains_of(doubtful)
    matched = estimator_for(chains, doubtful.input).matched(labels)
    assert doubtful.nodes["confidence"].to_numpy() == pytest.approx((matched == labels).mean(0))

    by_chain = (matched == labels).reshape(4, QUICK["draws"], -1).mean(axis=1)
    held = [by_chain[c][np.delete(by_chain, c, 0).mean(0).round(9) >= 0.9] for c in range(4)]
    share = np.concatenate(held).mean()
    assert doubtful.summary["sure_labels_hold"]["community"] == pytest.approx(share)
    sentence = f"should hold in {int(100 * share)}% of another seed's draws"
    assert sentence in doubtful.summary["verdict"]["sure_labels"]
    assert any("disagree" in said and sentence in said for said in doubtful.summary["warnings"])

    others = runners_up(chains, doubtful.input, "community", labels)
    for node, column in enumerate(matched.T):
        times = np.bincount(column[column != labels[node]] + 1, minlength=1)
        assert others.share[node] == times.max() / len(column)
    undecided = doubtful.table("undecided")
    for row, node in zip(
        undecided.itertuples(), np.flatnonzero((matched == labels).mean(0) < 0.6), strict=True
    ):
        assert row.first_probability == pytest.approx((matched[:, node] == row.first).mean())
        assert row.first_probability >= max(row.second_probability, others.share[node]) - 1e-9


def test_stability_extends_the_ari_of_halves_to_twice_the_chains(doubtful):
    estimator = estimator_for(chains_of(doubtful), doubtful.input)
    aris = [
        adjusted_rand_score(
            estimator.only(half).quickly(), estimator.only({0, 1, 2, 3} - {*half}).quickly()
        )
        for half in combinations(range(4), 2)
    ]
    odds = SHRINKAGE * (1 - np.mean(aris)) / np.mean(aris)
    summary = doubtful.summary
    assert summary["stability"] == summary["stabilities"]["community"] < 0.9
    assert summary["stability"] == pytest.approx(1 / (1 + odds))
    assert f"ARI of {summary['stability']:.2f} for the communities" in summary["verdict"]["repeats"]


@pytest.mark.parametrize("model", [nc.MSBM(clusters=1), nc.NSBM(clusters=1)], ids=["msbm", "nsbm"])
def test_one_cluster_leaves_the_stability_to_the_communities(model):
    networks = [nx.Graph(stubborn().edges.tolist())] * 2
    summary = nc.fit(networks, model, **QUICK | {"population": 1, "draws": 5}).summary
    assert summary["stabilities"]["cluster"] == 1
    assert summary["stability"] == summary["stabilities"]["community"] < 1


def test_diagnostics_are_those_of_the_trace(doubtful):
    statistics = doubtful.trace.sample_stats
    found = doubtful.summary["diagnostics"]
    sizes = [len(set(draw)) for draw in np.concatenate(draws_of(doubtful))]
    assert found["n_communities"]["mean"] == pytest.approx(np.mean(sizes))
    means = statistics.log_joint.mean("draw").values
    assert found["log_joint"]["chain_means"] == pytest.approx(means)
    assert any(f"span {np.ptp(means):,.1f} nats" in said for said in doubtful.summary["warnings"])
    for move, rate in found["acceptance"].items():
        counts = statistics.sel(move=move)
        assert rate is None or rate == pytest.approx(counts.accepted.sum() / counts.proposed.sum())


def test_noise_gets_one_cluster_unless_a_loss_was_given():
    upper = np.triu(np.random.default_rng(0).random((16, 60, 60)) < 0.1, 1)
    run = nc.fit((upper | upper.swapaxes(1, 2)) * 1, nc.CER(pairwise=True), **QUICK)
    assert words.headline(run) == "No sign of clusters among 16 networks"
    assert run.networks["cluster"].nunique() == run.summary["counts"]["clusters"] == 1
    obeyed = nc.summarize(run, loss="binder", engine="inline")
    assert words.headline(obeyed).startswith(f"{obeyed.networks['cluster'].nunique()} clusters")


def test_quick_run_says_what_it_is_and_is_not_warned_about_mixing():
    options = QUICK | {"quick": True, "chains": 4}
    summary = nc.fit(stubborn(), nc.DPSBM(), **options).summary
    assert "quick fit" in summary["verdict"]["mixed"]
    assert not any("disagree" in said or "R-hat" in said for said in summary["warnings"])
