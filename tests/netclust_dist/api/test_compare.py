"""Ranking models by the edges that were hidden from them."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import bernoulli, sem
from sklearn.metrics import roc_auc_score

import netclust_dist as nc
from netclust_dist.studies.comparison import standard_error
from tests.samples import netclust, sample

SHORT = {"replicates": 2, "chains": 1, "warmup": 10, "draws": 10, "engine": "inline"}
MODELS = ["dpsbm --communities 1", "dpsbm --communities 3", "dpsbm"]


def test_simplest_of_the_best_is_chosen_and_the_comparison_resumes(tmp_path):
    networks = sample("dpsbm").networks
    table = nc.compare(networks, tmp_path, candidates=MODELS, **SHORT)
    assert table["candidate"].iloc[-1] == MODELS[0]
    assert table["bits"].iloc[0] > 0.5 > abs(table["bits"].iloc[-1])
    summary = json.loads((tmp_path / "summary.json").read_text())
    is_tied = table["bits"].max() - table["bits"] <= 2 * table["standard_error"]
    assert summary["tied"] == table["candidate"][is_tied].tolist()
    assert summary["chosen"] == min(summary["tied"], key=lambda words: words.count("--")) == "dpsbm"
    assert nc.compare(networks, tmp_path, candidates=MODELS, **SHORT).equals(table)  # seconds too
    assert "summed over the chains" in summary["notes"][0]
    with pytest.raises(nc.InputError, match=r"in its candidates\. .*overwrite"):
        nc.compare(networks, tmp_path, candidates=MODELS[:2], **SHORT)
    with pytest.raises(nc.InputError, match="in its input or how that was read"):
        nc.compare(replace(networks, directed=True), tmp_path, candidates=MODELS, **SHORT)


def test_table_is_the_plain_score_of_the_stored_fits(tmp_path):
    networks = sample("dpsbm").networks
    candidates = ["dpsbm", "dpsbm --degree-corrected"]
    table = nc.compare(networks, tmp_path, candidates=candidates, **SHORT).set_index("candidate")
    graph = nx.Graph(networks.nodes[networks.edges].tolist())
    totals = {}
    for method, candidate in enumerate(candidates):
        bits, aucs, seconds = [], [], []
        for cell in (f"s0-m{method}-r{replicate}" for replicate in range(2)):
            run = nc.open_run(tmp_path / "runs" / cell)
            assert run._store.manifest.quick
            shown = nx.empty_graph(networks.nodes)
            shown.add_edges_from(networks.nodes[run.input.edges].tolist())
            pairs = pd.DataFrame(nx.non_edges(shown), columns=["source", "target"])
            p = nc.predict(run, pairs=pairs)["probability"].to_numpy()
            hidden = np.array([graph.has_edge(*pair) for pair in pairs.to_numpy()])
            q = np.minimum(0.1 / 0.9 * p / (1 - p), 0.99)
            score = (
                bernoulli.logpmf(hidden, q).sum() - bernoulli.logpmf(hidden, hidden.mean()).sum()
            )
            bits.append(score / np.log(2) / hidden.sum())
            aucs.append(roc_auc_score(hidden, p))
            seconds.append(json.loads((tmp_path / f"outcomes/{cell}.json").read_text())["seconds"])
        row = table.loc[candidate]
        assert row["bits"] == pytest.approx(np.mean(bits))
        assert row["auc"] == pytest.approx(np.mean(aucs))
        assert row["seconds"] == round(sum(seconds), 1)
        totals[candidate] = np.array(bits)
    best, other = table.index
    assert table["standard_error"][best] == 0
    assert table["standard_error"][other] >= sem(totals[other] - totals[best]) - 1e-12


def test_error_is_the_larger_of_those_between_folds_and_between_hidings():
    folds = np.random.default_rng(1).normal(size=(3, 20))
    alike = folds - folds.mean(axis=1, keepdims=True)
    by_folds = np.sqrt(sum((20 * sem(row)) ** 2 for row in alike)) / 3
    assert standard_error(alike) == pytest.approx(by_folds)
    apart = alike + np.array([[0], [5], [9]])
    assert standard_error(apart) == pytest.approx(sem(apart.sum(axis=1)))


def advised_fit(*arguments):
    """The run of the command that `compare` prints, and the input that it compared."""
    short = [f"--{name}={value}" for name, value in SHORT.items()]
    ended = netclust("compare", *arguments, "-o", "ranked", *short)
    assert ended.code == 0, ended.err
    command = json.loads(Path("ranked/summary.json").read_text())["command"]
    assert command in ended.out
    assert netclust(*shlex.split(command)[1:], *short[1:]).code == 0
    return nc.open_run("RUN").input, nc.open_run("ranked/input").input


@pytest.mark.parametrize("weights", ["", "--weights log", "--weights rank"])
def test_printed_command_fits_the_edges_that_were_compared(weights, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("signed.csv", np.corrcoef(np.random.default_rng(1).random((20, 30))), delimiter=",")
    candidate = f"dpsbm --degree-corrected {weights}"
    fitted, compared = advised_fit("signed.csv", "--candidate", candidate)
    assert fitted.edges.tolist() == compared.edges.tolist()


def test_folder_is_not_resumed_for_the_same_edges_read_another_way(tmp_path):
    networks = sample("dpsbm").networks
    nc.compare(networks, tmp_path, candidates="dpsbm", **SHORT)
    with pytest.raises(nc.InputError, match="overwrite"):
        nc.compare(replace(networks, directed=True), tmp_path, candidates="dpsbm", **SHORT)


def test_comparison_without_a_folder_repeats_and_says_what_it_assumed():
    networks = sample("cer").networks
    first, second = (nc.compare(networks, candidates=["cer"], **SHORT) for _ in range(2))
    assert first["bits"].equals(second["bits"])
    assert first.attrs["command"].startswith("netclust fit cer INPUT")
    assert "same node in every network" in " ".join(first.attrs["notes"])


def test_density_that_would_choose_other_edges_is_refused_until_the_nodes_are_declared():
    rng = np.random.default_rng(1)
    pairs = pd.DataFrame(nx.complete_graph(16).edges, columns=["source", "target"])
    table = pd.concat(pairs.assign(network=k, weight=rng.random(120)) for k in "abc")
    table = table[(table["network"] != "a") | (table["source"] != 0)]
    with pytest.raises(nc.InputError, match="with `nodes`"):
        nc.compare(nc.read_networks(table, density=0.3), candidates="cer", **SHORT)
    declared = nc.read_networks(table, density=0.3, nodes=pd.DataFrame({"node": range(16)}))
    assert len(nc.compare(declared, candidates="cer", **SHORT)) == 1
