import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from tests.netclust_dist.io.habits import FRAME, MATRICES, rows


def test_threshold_without_any_numbers_works_and_says_so(read):
    networks = read("from,to\n" + rows("{i},{j}"), threshold=0.5)
    assert len(networks.edges) == 9 and "no weights" in networks.notes[-1]


def test_missing_cells_are_unobserved_only_where_the_model_can_take_that(read):
    frame = FRAME.astype(float)
    frame.loc["yew"] = frame["yew"] = np.nan
    networks = read(frame.to_csv(na_rep="n/a"))
    assert len(networks.nodes) == 6 and len(nc.BCDC().accept(networks).marked["unobserved"]) == 5
    for model in (nc.DPSBM(degree_corrected=True), nc.BCDC(degree_corrected=True)):
        accepted = model.accept(networks)
        assert not accepted.marked and "taken as no edge" in " ".join(accepted.notes)


def test_what_is_merged_or_dropped_is_said(read):
    networks = read("source,target,weight\na,b,-1\na,b,2\nb,a,1\nc,c,1\nb,d,0\n")
    assert networks.nodes.tolist() == list("abcd") and networks.edges.tolist() == [[0, 1]]
    for words in (
        "1 self-loop",
        "1 repeated edge",
        "1 pair listed in both",
        "1 edge with a weight of 0",
    ):
        assert words in " ".join(networks.notes)
    assert '"Ann", "ANN"' in read("source,target\nAnn,ANN\n").notes[0]
    assert "not symmetric" in nc.read_networks(np.triu(MATRICES[0])).notes[0]


def test_density_keeps_the_strongest_share_of_all_pairs():
    weights = np.triu(np.arange(25.0).reshape(5, 5), 1)
    assert nc.read_networks(weights, density=0.2).edges.tolist() == [[2, 4], [3, 4]]


@pytest.mark.parametrize("write", [None, nx.write_graphml, nx.write_gml, nx.write_pajek])
def test_repeats_of_a_multigraph_are_counted(write, tmp_path):
    source = nx.MultiGraph([("a", "b"), ("b", "a"), ("a", "b"), ("b", "c")])
    if write:
        suffix = write.__name__.removeprefix("write_").replace("pajek", "net")
        write(source, source := tmp_path / f"contacts.{suffix}")
    assert sorted(nc.read_networks(source, count_repeats=True).weights) == [1, 3]


def test_isolated_nodes_are_absent_on_request_but_not_those_with_negative_weights():
    stack = np.zeros((3, 4, 4))
    stack[0, 1, 3] = 2
    stack[2, 0, 2] = 1
    stack[2, 0, 3] = -1
    stack[2, 1, 2] = stack[2, 2, 1] = np.nan
    table = pd.DataFrame({"group": list("xyz")})
    networks = nc.read_networks(stack, drop_isolated=True, network_table=table)
    assert networks.names.tolist() == ["0", "2"]
    assert networks.attributes["group"].tolist() == ["x", "z"]
    assert networks.nodes.tolist() == list("13023") and networks.sizes.tolist() == [2, 3]
    assert networks.with_negative_edges().edges.tolist() == [[0, 1], [2, 3], [2, 4]]
    assert not len(networks.marked["missing"])
