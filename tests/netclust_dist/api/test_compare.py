"""Ranking models by the edges that were hidden from them."""

import json
import shlex

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import netclust_dist as nc
from netclust_dist.studies import hidden_edges
from netclust_dist.studies.candidates import described, parse, suited
from tests.samples import netclust, sample

SHORT = {"replicates": 2, "chains": 1, "warmup": 10, "draws": 10, "engine": "inline"}
MODELS = ["dpsbm --communities 1", "dpsbm --communities 3", "dpsbm"]


def test_simplest_of_the_best_is_chosen_and_the_comparison_resumes(tmp_path):
    networks = sample("dpsbm").networks
    table = nc.compare(networks, tmp_path, candidates=MODELS, **SHORT)
    assert table["candidate"].iloc[-1] == MODELS[0]
    assert table["bits"].iloc[0] > 0.5 > abs(table["bits"].iloc[-1])
    assert json.loads((tmp_path / "summary.json").read_text())["chosen"] == "dpsbm"
    assert nc.compare(networks, tmp_path, candidates=MODELS, **SHORT).equals(table)  # seconds too
    with pytest.raises(nc.InputError, match="overwrite"):
        nc.compare(networks, tmp_path, candidates=MODELS[:2], **SHORT)


def test_command_ends_with_a_fit_that_runs(edges, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    short = [f"--{name}={value}" for name, value in SHORT.items()]
    ended = netclust("compare", edges, "-o", "ranked", "--candidate", "nsbm", *short)
    assert ended.code == 0, ended.err
    command = shlex.split(json.loads((tmp_path / "ranked/summary.json").read_text())["command"])
    assert shlex.join(command) in ended.out
    assert netclust(*command[1:], *short[1:]).code == 0


def test_candidates_suit_the_input():
    def names(model):
        return {candidate.name for candidate in suited(sample(model).networks)}

    assert names("dpsbm") == {"dpsbm"}
    assert names("bcdc") == {"dpsbm", "bcdc"}
    assert {"msbm", "cer"} <= names("msbm")


def test_candidate_is_read_as_it_is_written():
    model = nc.MSBM(ordered=True, edge_prior=(0.5, 2), weights="rank")
    assert parse(described(model)) == model
    for wrong in ("", "dpsbm --clusters 2", "dpsbm --communities", "dpsbm --communities many"):
        with pytest.raises(nc.InputError, match="--candidate"):
            parse(wrong)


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
