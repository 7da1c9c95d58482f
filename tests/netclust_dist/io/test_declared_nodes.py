import pandas as pd
import pytest

import netclust_dist as nc


def test_name_on_both_sides_is_two_nodes_and_only_an_isolated_one_needs_its_side(read):
    table = pd.DataFrame({"node": ["a", "a", "b", "z"], "side": [0, 1, None, 1]})
    networks = read("from,to\na,a\nb,a\n", bipartite=True, nodes=table)
    assert (
        networks.node_keys == [("a", 0), ("a", 1), ("b", 0), ("z", 1)] and len(networks.edges) == 2
    )
    with pytest.raises(nc.InputError, match=r'"z" has no edge .* column side'):
        read("from,to\na,b\n", bipartite=True, nodes=pd.DataFrame({"node": list("abz")}))


def test_node_table_sets_the_order_and_keeps_what_has_no_edges(read, tmp_path):
    (nodes := tmp_path / "n.csv").write_text("Graph;Name;size\nz;q;1,5\nx;c;\nx;b;2\nx;a;3\n")
    networks = read("network,source,target\nx,a,b\n", nodes=nodes)
    assert (networks.names.tolist(), networks.nodes.tolist()) == (["z", "x"], list("qcba"))
    assert networks.edges.tolist() == [[2, 3]]
    assert networks.covariates["size"].tolist() == ["1.5", "", "2", "3"]
    with pytest.raises(nc.InputError, match='lacks the node "d"'):
        read("network,source,target\nx,a,d\n", nodes=nodes)
