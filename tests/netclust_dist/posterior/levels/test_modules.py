import networkx as nx
import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from netclust_dist.report import words
from tests.samples import QUICK, two_camps

SHORT = QUICK | {"population": 1}


def test_hubs_and_followers_of_a_camp_are_two_communities_and_one_module():
    graph = two_camps()
    run = nc.fit(graph, nc.DPSBM(), **SHORT)
    assert words.headline(run).startswith("4 communities among 100 nodes, in 2 modules")
    assert list(run.nodes)[-2:] == ["module", "module_confidence"]
    camp = np.arange(100) // 50
    assert Contingency(camp, run.nodes["module"].to_numpy()).ari == 1
    parts = [set(range(50)), set(range(50, 100))]
    assert run.summary["modularity"] == pytest.approx(nx.community.modularity(graph, parts))
    assert run.summary["module_draws"] == run.summary["counts"]["draws"]
    assert run.summary["stabilities"]["module"] == 1
    assert run.nodes["module_confidence"].min() > 0.9
    assert nx.get_node_attributes(run.to_networkx(), "module")["99"] == run.nodes["module"][99]


def core_and_periphery():
    return nx.stochastic_block_model([15, 60], [[0.9, 0.3], [0.3, 0.02]], seed=1)


@pytest.mark.parametrize("graph", [nx.gnp_random_graph(150, 0.03, seed=1), core_and_periphery()])
def test_random_graph_and_core_with_periphery_have_no_modules(graph):
    run = nc.fit(graph, nc.DPSBM(), **SHORT)
    assert "no modules to speak of" in words.headline(run)
    assert run.nodes[["module", "module_confidence"]].isna().all(axis=None)
    with pytest.raises(nc.InputError, match="no modules to speak of"):
        nc.cut(run, modules=True)


def test_each_network_has_modules_or_none_by_itself():
    run = nc.fit([core_and_periphery(), two_camps()], nc.DPSBM(), **SHORT)
    assert run.nodes.groupby("network")["module"].nunique().tolist() == [0, 2]
    assert run.summary["counts"]["modules"] == len(run.table("module_profiles")) == 2
    coarse = nc.cut(run, modules=True)
    assert coarse.nodes.groupby("network")["community"].nunique().tolist() == [1, 2]
