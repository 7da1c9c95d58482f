import json

import networkx as nx
import pytest

import netclust_dist as nc
from tests.samples import edge_names

LINKS = [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]
DOCUMENTS = {
    "d3": {"nodes": [{"id": name} for name in "abc"], "links": LINKS},
    "cytoscape": {
        "elements": {
            "nodes": [{"data": {"id": name}} for name in "abc"],
            "edges": [{"data": link} for link in LINKS],
        }
    },
    "graphology": {
        "options": {"type": "directed"},
        "nodes": [{"key": name} for name in "abc"],
        "edges": LINKS,
    },
}


def test_null_weight_in_json_is_missing_and_not_one(tmp_path):
    links = '[{"source": "a", "target": "b", "weight": null}]'
    (path := tmp_path / "graph.json").write_text(f'{{"nodes": ["a", "b"], "links": {links}}}')
    networks = nc.read_networks(path)
    assert len(networks.edges) == 0 and "The weight of 1 pair is missing." in networks.notes
    assert len(nc.read_networks(path, ignore_weights=True).edges) == 1


@pytest.mark.parametrize("writer", DOCUMENTS)
def test_arcs_of_json_keep_their_one_direction(read, writer):
    networks = read(json.dumps(DOCUMENTS[writer]), "g.json", directed=True)
    assert edge_names(networks) == [{("a", "b"), ("b", "c")}]


def test_json_that_says_it_is_undirected_has_both_arcs(read):
    document = DOCUMENTS["d3"] | {"directed": False}
    assert len(read(json.dumps(document), "g.json", directed=True).edges) == 4


def test_attributes_of_networkx_come_back_from_both_its_json_forms(read):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, "x", "data")
    for document in (nx.node_link_data(graph, edges="links"), nx.cytoscape_data(graph)):
        assert list(read(json.dumps(document), "g.json").covariates) == ["data"]
