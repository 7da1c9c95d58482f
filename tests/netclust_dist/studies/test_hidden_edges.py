"""Hiding edges, and scoring the pairs that then show none."""

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from netclust_dist.studies import hidden_edges
from tests.samples import sample


@pytest.mark.parametrize("most", [10**6, 500])
def test_scored_pairs_stand_for_all_that_show_no_edge(most, monkeypatch):
    monkeypatch.setattr(hidden_edges, "MOST_EMPTY", most)
    networks = sample().networks
    hiding = hidden_edges.hide(networks, np.random.default_rng(1))
    assert hiding.weights.sum() == pytest.approx(
        networks.pair_counts.sum() - len(hiding.shown.edges)
    )
    edges = set(map(tuple, networks.edges.tolist()))
    assert [
        tuple(pair) in edges for pair in hiding.pairs.ends.tolist()
    ] == hiding.is_hidden.tolist()


def test_auc_is_that_of_mann_and_whitney():
    rng = np.random.default_rng(1)
    hiding = hidden_edges.hide(sample("dpsbm").networks, rng)
    scores = rng.integers(4, size=len(hiding.is_hidden)) + hiding.is_hidden
    hidden, empty = scores[hiding.is_hidden], scores[~hiding.is_hidden]
    expected = mannwhitneyu(hidden, empty).statistic / len(hidden) / len(empty)
    assert hidden_edges.auc(hiding, scores) == pytest.approx(expected)
