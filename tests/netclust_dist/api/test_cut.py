import re
import shlex
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import cut_tree

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from netclust_dist.report import methods, words
from tests.reference import ROOT
from tests.samples import QUICK, netclust, sample, sampled_files, two_camps

CAMP = np.arange(100) // 50
SHORT = QUICK | {"population": 1}


@pytest.fixture(scope="module")
def camps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("camps")
    nx.write_graphml(nx.Graph(nx.to_numpy_array(two_camps())), folder / "camps.graphml")
    return nc.fit(folder / "camps.graphml", nc.DPSBM(), folder / "run", **SHORT)


@pytest.mark.parametrize("level", [{"communities": 2}, {"modules": True}])
def test_cut_finds_the_camps_and_leaves_the_fit_as_it_was(camps, level):
    before = sampled_files(camps)
    coarse = nc.cut(camps, **level)
    assert Contingency(CAMP, coarse.nodes["community"].to_numpy()).ari == 1
    assert words.headline(coarse).startswith("2 communities among 100 nodes")
    assert (coarse.trace.sample_stats.n_communities == 2).all()
    assert coarse.summary["settings"]["draws"] == QUICK["draws"]
    assert coarse.summary["diagnostics"]["log_joint"] == camps.summary["diagnostics"]["log_joint"]
    assert sampled_files(camps) == before


def test_each_draw_of_a_cut_is_a_merged_draw_of_the_fit(camps):
    fine = camps.trace.posterior.community.values.reshape(-1, 100)
    merged = nc.cut(camps, communities=3).trace.posterior.community.values.reshape(-1, 100)
    for one, other in zip(fine, merged, strict=True):
        assert len(set(other)) == 3 and len(set(zip(one, other, strict=True))) == len(set(one))


def test_command_of_a_cut_repeats_it(camps, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coarse = nc.cut(nc.cut(camps, communities=3), modules=True)
    assert "to at most 3 communities, and then to its modules" in words.origin(coarse)
    assert "merged greedily down to 3" in methods.methods(coarse)[0]
    for command in methods.command(coarse).split(" && "):
        assert netclust(*shlex.split(command)[1:], "--engine", "inline").code == 0
    assert nc.open_run("RUN_communities_modules").nodes.equals(coarse.nodes)


@pytest.mark.parametrize(
    ("model", "level"),
    [
        ("nsbm", "clusters"),
        ("nsbm", "communities"),
        ("icl", "clusters"),
        ("icl", "communities"),
        ("cer", "clusters"),
        ("msbm", "clusters"),
        ("msbm", "communities"),
        ("hsbm", "communities"),
        ("bcdc", "communities"),
    ],
)
def test_cut_of_any_model_is_a_run_that_can_be_summarised_again(fitted, model, level, tmp_path):
    fit = fitted(model)
    count = 1 if level == "clusters" else 2
    ended = netclust("cut", Path(fit), f"--{level}", count, "-o", tmp_path)
    assert ended.code == 0 and "merged down to" in ended.out, ended.err
    coarse = nc.open_run(tmp_path)
    if level == "clusters":
        assert not coarse.networks["cluster"].any()
    else:
        assert coarse.nodes["community"].max() == 1
        assert fit.networks is None or coarse.networks["cluster"].equals(fit.networks["cluster"])
    if level == "clusters" and fit.nodes is not None:
        scopes = fit.model.node_scopes(fit.input, fit.networks["cluster"].to_numpy())
        apart = 1000 * scopes + fit.nodes["community"].to_numpy()
        assert Contingency(apart, coarse.nodes["community"].to_numpy()).ari == 1
    assert "icl" not in coarse.summary
    assert len(nc.predict(coarse, links=2)) and len(coarse.to_networkx())
    tables = {name: (tmp_path / name).read_bytes() for name in coarse.summary["files"]}
    nc.summarize(tmp_path, engine="inline")
    assert tables == {name: (tmp_path / name).read_bytes() for name in tables}


def test_clusters_are_those_of_the_tree_and_score_and_contrast_take_them(fitted, tmp_path):
    fit = fitted("cer")
    assert fit.networks["cluster"].nunique() > 2
    coarse = nc.cut(fit, clusters=2)
    expected = cut_tree(fit.table("cluster_tree").to_numpy(float), 2).ravel()
    truth = pd.DataFrame({"network": fit.networks["network"], "label": expected})
    truth.to_csv(tmp_path / "truth_networks.csv", index=False)
    assert nc.score(coarse, tmp_path)["networks"]["ari"] == 1
    found = nc.contrast(coarse, by="label", network_table=truth, permutations=99, engine="inline")
    assert (found["level"] == "cluster").sum() == 2


def test_two_kinds_of_node_never_share_a_community():
    group = np.arange(60) // 20
    chances = np.where(group[:, None] == group, 0.6, 0.03)
    web = nc.read_networks(
        (np.random.default_rng(0).random((60, 60)) < chances) * 1, bipartite=True
    )
    run = nc.fit(web, nc.DPSBM(), **SHORT)
    assert Contingency(np.tile(group, 2), run.nodes["module"].to_numpy()).ari == 1
    for level, count in (({"modules": True}, 3), ({"communities": 2}, 2)):
        nodes = nc.cut(run, **level).nodes
        assert nodes.groupby("side")["community"].nunique().tolist() == [count, count]
        assert nodes["community"].nunique() == 2 * count


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--communities", 9], "from 1 to 4"),
        (["--communities", 0], "from 1 to 4"),
        (["--clusters", 2], "no clusters"),
        ([], "Give one of"),
        (["--modules", "--communities", 2], "Give one of"),
    ],
)
def test_level_that_the_run_cannot_give_is_refused(camps, arguments, message, tmp_path):
    ended = netclust("cut", Path(camps), *arguments, "-o", tmp_path / "out")
    assert ended.code == 2 and message in ended.err and not (tmp_path / "out").exists()


def test_cut_never_replaces_its_own_fit_and_cannot_be_resumed(camps):
    with pytest.raises(nc.InputError, match="another folder"):
        nc.cut(camps, camps, modules=True, overwrite=True)
    with pytest.raises(nc.InputError, match=re.escape(str(Path(camps)))):
        nc.resume(nc.cut(camps, modules=True), draws=99, engine="inline")


@pytest.mark.parametrize("version", [1, 2, 3])
def test_run_of_an_earlier_format_is_cut_and_gains_the_new_figures(version, tmp_path):
    shutil.unpack_archive(ROOT / f"tests/netclust_dist/store/format_{version}.zip", tmp_path)
    stored = nc.open_run(tmp_path)
    level = "communities" if stored.networks is None else "clusters"
    assert nc.cut(stored, **{level: 1}).summary["counts"][level] == 1
    summary = nc.summarize(stored, engine="inline").summary
    assert {*stored.model.variables} <= {*summary["stabilities"]} & {*summary["sure_labels_hold"]}


def test_run_that_was_started_from_another_is_cut_and_says_both(camps):
    later = nc.fit(camps.input, camps.model, start=camps, **QUICK)
    cut = nc.cut(later, communities=2)
    assert cut.summary["counts"]["communities"] == 2
    assert "merged down" in words.origin(cut) and "share its history" in words.origin(cut)


def test_cut_of_capped_clusters_keeps_all_their_communities():
    run = nc.fit(sample("nsbm").networks, nc.NSBM(communities=2), **QUICK)
    cut = nc.cut(run, clusters=1)
    assert run.summary["counts"]["clusters"] > 1
    assert cut.nodes["community"].nunique() == run.summary["counts"]["communities"]


def test_folder_of_a_cut_is_refused_without_advice_to_resume_it(camps, tmp_path):
    nc.cut(camps, tmp_path, modules=True)
    with pytest.raises(nc.InputError, match=r"exists\. To replace it"):
        nc.cut(camps, tmp_path, modules=True)


def test_cut_repeats_the_warnings_of_its_fit_and_has_no_chains_of_its_own(camps, caplog):
    fit = nc.fit(camps.input, camps.model, **SHORT | {"draws": 4})
    cut = nc.cut(fit, communities=2)
    for warning in (*fit.summary["misfit"], "There are too few draws"):
        carried = f"From the fit that was cut: {warning}"
        assert any(text.startswith(carried) for text in cut.summary["warnings"])
    assert nc.status(cut).diagnostics == {}
    nc.predict(cut, links=1)
    assert "predict edges worse" in caplog.text


def test_cut_of_communities_is_judged_by_them_too():
    run = nc.fit(sample("nsbm").networks, nc.NSBM(), **SHORT)
    cut = nc.cut(run, communities=2)
    assert cut.summary["stability"] == min(cut.summary["stabilities"].values())
    assert "to at most 2 communities in each cluster." in words.origin(cut)
