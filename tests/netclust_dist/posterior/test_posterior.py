from collections import Counter
from math import log2

import numpy as np
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import metrics

import netclust_dist as nc
from netclust_dist.engine.tasks import in_turn
from netclust_dist.partitions import Contingency
from netclust_dist.posterior import similarity
from netclust_dist.posterior.diagnostics import convergence
from netclust_dist.posterior.draws import HeldDraws
from netclust_dist.posterior.linking import link_across_networks
from netclust_dist.posterior.verdict import concerns
from netclust_dist.store.folder import open_folder
from tests.enumeration import partitions, together
from tests.reference import data


def bits(labels):
    return -sum(n / len(labels) * log2(n / len(labels)) for n in Counter(labels).values())


def plain_loss(labels, draws, loss):
    if loss == "vi":
        return np.mean(
            [2 * bits(list(zip(labels, d, strict=True))) - bits(labels) - bits(d) for d in draws]
        )
    same, shared = together([labels]), together(draws)
    if loss == "binder":
        return np.abs(same - shared).mean()
    return np.log2(same.sum(1) * shared.sum(1) / (same * shared).sum(1) ** 2).mean()


def rows(width):
    return st.lists(
        st.lists(st.integers(0, 3), min_size=width, max_size=width), min_size=1, max_size=8
    )


@settings(max_examples=40)
@given(st.integers(1, 6).flatmap(rows), st.sampled_from(["vi", "vi-lb", "binder"]))
def test_estimate_is_the_best_of_all_partitions(draws, loss):
    found = nc.estimate(draws, loss)
    best = min(plain_loss(labels, draws, loss) for labels in partitions(len(draws[0])))
    assert found.expected_loss == pytest.approx(best, abs=1e-9)
    assert found.expected_loss == pytest.approx(
        plain_loss(found.labels.tolist(), draws, loss), abs=1e-9
    )


@pytest.mark.parametrize(
    ("loss", "value"), [("vi", 1.646647), ("vi-lb", 1.324556), ("binder", 0.310503)]
)
def test_estimate_reaches_the_losses_of_salso(loss, value):
    assert nc.estimate(data("iris_draws/draws.csv.gz"), loss).expected_loss < value + 1e-6


def test_estimate_finds_many_groups_through_noise():
    rng, truth = np.random.default_rng(1), np.arange(400) % 40
    draws = np.where(rng.random((300, 400)) < 0.2, rng.integers(40, size=(300, 400)), truth)
    assert Contingency(truth, nc.estimate(draws).labels).ari == 1


def test_confidence_is_counted_after_matching_labels_and_largest_group_is_first():
    found = nc.estimate([list("aabbb"), list("xxyyy"), list("bbaaa"), list("aaabb")])
    assert found.labels.tolist() == [1, 1, 0, 0, 0]
    assert found.confidence.tolist() == [1, 1, 0.75, 1, 1]


@pytest.mark.parametrize("flipped", [0.0, 0.3, 0.5])
def test_communities_stay_apart_however_unsure_their_match_across_networks(flipped):
    rng, truth = np.random.default_rng(1), np.tile(np.arange(30) % 2, 12)
    draws = (truth ^ np.repeat(rng.random((200, 12)) < flipped, 30, axis=1)).astype(np.int32)
    least_loss, starts = nc.estimate(draws).labels, np.arange(13) * 30
    assert least_loss.max() == (flipped == 0)
    found = link_across_networks(draws, least_loss, np.zeros(360, int), starts, "vi", rng)
    assert found.max() == 1
    assert all(Contingency(truth[:30], own).ari == 1 for own in found.reshape(12, 30))
    assert flipped == 0.5 or Contingency(truth, found).ari == 1


def test_tiles_make_up_the_plain_similarity_matrix(monkeypatch, tmp_path):
    monkeypatch.setattr(similarity, "TILE", 4)
    draws, matrix = np.random.default_rng(1).integers(3, size=(150, 10)), np.zeros((10, 10))

    def write(row, column, tile):
        matrix[row : row + 4, column : column + 4] = tile

    similarity.write_tiles(HeldDraws(draws), 10, write, open_folder(tmp_path), in_turn)
    assert np.triu(matrix) == pytest.approx(np.triu(together(draws)))


def test_xarray_opens_the_trace_and_arviz_agrees_with_the_summary(fitted):
    import arviz_stats

    run = fitted()
    tree = xarray.open_datatree(f"{run.__fspath__()}/trace.zarr")
    r_hat = arviz_stats.rhat(tree, group="sample_stats", var_names=["log_joint"])["log_joint"]
    assert float(r_hat) == pytest.approx(run.summary["diagnostics"]["log_joint"]["r_hat"], abs=0.02)
    cluster, community = (
        tree.posterior[v].values.reshape(50, -1) for v in ("cluster", "community")
    )
    assert (cluster.dtype, community.dtype) == (np.int8, np.int16)
    assert tree.similarity.cluster.values == pytest.approx(together(cluster))
    joint = community * 10 + cluster[:, run.input.owner]
    assert tree.similarity.community.values == pytest.approx(together(joint))
    assert run.trace.posterior.community.variable.equals(tree.posterior.community.variable)


def judged(*chains):
    found = {"log_joint": convergence(list(map(np.array, chains))), "at_cap": 0}
    return found["log_joint"], " ".join(concerns(found | {"population": 8}, can_breed=True))


def test_chains_that_disagree_are_told_apart_from_those_that_agree():
    one, other = np.random.default_rng(1).normal(size=(2, 500))
    assert judged(one, other)[1] == ""
    assert "The chains disagree" in judged(one, other + 2)[1]
    assert "has not settled" in judged(one + np.arange(500) / 100)[1]


def test_constant_traces_are_named_and_not_nan():
    assert judged([3] * 20, [3] * 20) == (
        {"mean": 3, "chain_means": [3, 3], "r_hat": None, "ess": None, "state": "constant"},
        "",
    )
    found, said = judged([3] * 20, [4] * 20)
    assert found["state"] == "stuck apart"
    assert "disagree" in said


@given(st.integers(2, 12).flatmap(rows))
def test_scores_agree_with_scikit_learn(labels):
    truth, estimate = labels[0], labels[-1]
    scores, joint = Contingency(truth, estimate), bits(list(zip(truth, estimate, strict=True)))
    assert scores.nmi == pytest.approx(metrics.normalized_mutual_info_score(truth, estimate))
    assert scores.ari == pytest.approx(metrics.adjusted_rand_score(truth, estimate))
    assert scores.nmi_joint * joint == pytest.approx(
        metrics.mutual_info_score(truth, estimate) / np.log(2)
    )
    assert scores.purity == metrics.cluster.contingency_matrix(truth, estimate).max(
        axis=0
    ).sum() / len(truth)
    assert scores.entropy * log2(len(set(truth))) == pytest.approx(joint - bits(estimate))


def test_similarity_matrix_is_not_taken_for_draws():
    draws = np.random.default_rng(1).integers(3, size=(50, 8))
    with pytest.raises(nc.InputError, match="similarity matrix"):
        nc.estimate((draws[:, :, None] == draws[:, None]).mean(axis=0))
    assert len(nc.estimate(draws[:8] + 0.5).labels) == 8
