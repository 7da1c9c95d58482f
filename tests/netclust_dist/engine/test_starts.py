"""Fits that start from an earlier run."""

import shutil
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from tests.samples import QUICK, flags, netclust, sample, sampled_files


def all_but_the_last(networks):
    return networks.select(range(len(networks) - 2))


def labels(table, variable):
    return table.set_index([key for key in ("network", "node") if key in table])[variable]


@pytest.mark.parametrize("name", ["nsbm", "hsbm", "cer", "msbm"])
def test_new_networks_are_placed_and_the_groups_keep_their_numbers(name):
    truth = sample(name)
    model = getattr(nc, name.upper())()
    n = len(truth.networks)
    earlier = nc.fit(truth.networks.select(range(n - 1, 0, -1)), model, **QUICK, population=1)
    run = nc.fit(truth.networks, model, **QUICK, start=earlier)
    for table, variable in (("networks", "cluster"), ("nodes", "community")):
        if variable in model.variables:
            old, new = (labels(getattr(each, table), variable) for each in (earlier, run))
            # Where two communities are alike, a network's names for them may go either way.
            sure = old[labels(getattr(earlier, table), "confidence") > 0.9]
            assert (new[sure.index] == sure).mean() > 0.9
    if model.scope:
        first = truth.networks.owner == 0
        assert Contingency(new.to_numpy()[first], truth.community[first]).nmi_joint > 0.7
    if name in ("nsbm", "cer"):
        assert Contingency(run.networks["cluster"].to_numpy(), truth.cluster).nmi_joint > 0.99


@pytest.mark.parametrize("model", [nc.DPSBM(), nc.BCDC(), nc.DPSBM(communities=4)])
def test_community_that_outgrows_the_others_keeps_its_number(model):
    earlier = nc.fit(
        nx.disjoint_union_all(map(nx.complete_graph, (14, 12, 10))), model, **QUICK, population=1
    )
    # Nine nodes join the smallest, and eight form a community of their own.
    grown = nx.disjoint_union_all(map(nx.complete_graph, (14, 12, 19, 8)))
    run = nc.fit(grown, model, **QUICK, start=earlier)
    assert run.nodes["community"].tolist() == np.repeat(range(4), (14, 12, 19, 8)).tolist()


def test_started_run_resumes_to_the_same_bytes_without_the_earlier_one(tmp_path):
    class Crash(BaseException):
        pass

    def crash(_):
        raise Crash

    networks = sample("msbm").networks
    model = nc.MSBM(ordered=True)
    earlier = nc.fit(all_but_the_last(networks), model, tmp_path / "old", **QUICK, population=1)
    whole = nc.fit(networks, model, **QUICK | {"chains": 3}, start=earlier)
    with pytest.raises(Crash):
        nc.fit(networks, model, tmp_path / "new", **QUICK, start=earlier, progress=crash)
    shutil.rmtree(earlier)
    resumed = nc.resume(tmp_path / "new", chains=3, engine="inline")
    assert sampled_files(resumed) == sampled_files(whole)
    assert resumed.nodes.equals(whole.nodes)


def test_run_can_be_replaced_by_one_that_starts_from_it(fitted, edges, tmp_path):
    run = shutil.copytree(fitted(), tmp_path / "run")
    ended = netclust(
        "fit", "nsbm", edges, "-o", run, "--overwrite", "--start", run, *flags(**QUICK)
    )
    assert ended.code == 0 and f"Starting from {run}, which has 6 networks" in ended.err
    assert nc.open_run(run).networks["cluster"].equals(fitted().networks["cluster"])


@pytest.mark.parametrize(
    ("model", "changes", "cause"),
    [
        (nc.DPSBM(), {}, "a run of nsbm, not of dpsbm"),
        (nc.NSBM(degree_corrected=True), {}, "differs in .*degree.corrected"),
        (nc.NSBM(), {"names": np.array(list("uvwxyz"), object)}, "no network in common"),
        (nc.NSBM(), {"directed": True}, "are not directed"),
    ],
)
def test_run_that_does_not_suit_is_refused_by_name(model, changes, cause, fitted, tmp_path):
    networks = replace(sample().networks, **changes)
    with pytest.raises(nc.InputError, match=f"{fitted().__fspath__()}.*{cause}"):
        nc.fit(networks, model, tmp_path / "new", start=fitted())
    assert not (tmp_path / "new").exists()


def test_log_that_is_cut_in_other_places_is_refused_with_that_cause():
    days = pd.date_range("2021-01-04", periods=21)
    log = pd.DataFrame([(day, *pair) for day in days for pair in ("ab", "bc")], columns=list("tij"))
    model = nc.MSBM(ordered=True)
    earlier = nc.fit(nc.read_networks(log, window="1w"), model, **QUICK, population=1)
    with pytest.raises(nc.InputError, match=r'another length.*window="1w"'):
        nc.fit(nc.read_networks(log, window="2w"), model, start=earlier)
    with pytest.raises(nc.InputError, match="counted from a log's first day"):
        nc.fit(nc.read_networks(log[16:], window="1w"), model, start=earlier)
    later = nc.fit(nc.read_networks(log[14:], window="7d"), model, **QUICK, start=earlier)
    assert later.networks["network"].tolist() == ["2021-01-11", "2021-01-18"]


def test_stack_whose_places_have_moved_gets_a_note(caplog):
    caplog.set_level("INFO", "netclust_dist")
    stack = [nx.to_numpy_array(nx.gnm_random_graph(12, 25, seed)) for seed in range(4)]
    earlier = nc.fit(stack[:3], nc.MSBM(), **QUICK, population=1)
    nc.fit(stack, nc.MSBM(), **QUICK, start=earlier)
    assert "edges have changed" not in caplog.text
    nc.fit(stack[1:], nc.MSBM(), **QUICK, start=earlier)
    assert "changed in 3 old networks" in caplog.text and "by position" in caplog.text
