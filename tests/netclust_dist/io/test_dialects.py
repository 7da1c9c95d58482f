"""What one format's several writers do differently."""

import io
import json
import struct

import networkx as nx
import numpy as np
import pytest
from scipy.io import savemat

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


def test_unlabelled_matrices_of_two_sizes_are_not_matched_by_position():
    matrices = [1 - np.eye(6), 1 - np.eye(5)]
    assert nc.read_networks(matrices).sizes.tolist() == [6, 5]
    with pytest.raises(nc.InputError, match="differ in size"):
        nc.read_networks(matrices, same_nodes=True)


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matlab_object(name, kind):
    """As MATLAB saves a string or a table: three names, and a place in a hidden variable."""
    place = [element(6, struct.pack("<II", 13, 0)), element(5, struct.pack("<ii", 1, 1))]
    place += [element(1, b""), element(6, struct.pack("<I", 0xDD000000))]
    names = [element(1, text) for text in (name, b"MCOS", kind)]
    parts = [element(6, struct.pack("<II", 17, 0)), *names, element(14, b"".join(place))]
    return element(14, b"".join(parts))


def test_functions_strings_and_tables_in_a_matlab_file_are_passed_over(read):
    savemat(saved := io.BytesIO(), {"A": 1 - np.eye(5)})
    head = [element(6, struct.pack("<II", 16, 0)), element(5, struct.pack("<ii", 1, 1))]
    handle = element(14, b"".join([*head, element(1, b"f"), matlab_object(b"", b"workspace")]))
    objects = matlab_object(b"title", b"string") + matlab_object(b"people", b"table")
    for options in ({}, {"variable": "A"}):
        assert len(read(saved.getvalue() + handle + objects, "a.mat", **options).edges) == 10


def test_labels_of_ucinet_ignore_case(read):
    text = "dl n=3 format=edgelist1\nlabels embedded\ndata:\nAnn Bob\nBOB cy\nann CY\n"
    networks = read(text, "g.dl")
    assert networks.nodes.tolist() == ["Ann", "Bob", "cy"] and len(networks.edges) == 3


def test_two_settings_of_ucinet_share_a_line_after_the_labels(read):
    text = "dl n=3\nlabels:\na b c\nformat=lowerhalf diagonal=absent\ndata:\n1\n0 1\n"
    assert edge_names(read(text, "g.dl")) == [{frozenset("ab"), frozenset("bc")}]


def test_edge_of_dynamic_gexf_keeps_its_largest_weight(read):
    values = "".join(f'<attvalue for="weight" value="{w}" start="{w}"/>' for w in (1, 3, 0))
    text = (
        '<gexf><graph mode="dynamic"><nodes><node id="a"/><node id="b"/></nodes><edges>'
        f'<edge source="a" target="b"><attvalues>{values}</attvalues></edge></edges></graph></gexf>'
    )
    assert read(text, "g.gexf").weights.tolist() == [3]


def test_list_of_layers_beside_the_edges_is_no_network(tmp_path):
    (tmp_path / "town_layers.txt").write_text("layerID layerLabel\n1 work\n2 kin\n")
    (tmp_path / "town.csv").write_text("network,source,target\n1,a,b\n2,b,c\n")
    assert nc.read_networks(tmp_path).names.tolist() == ["1", "2"]
