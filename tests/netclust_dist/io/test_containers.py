"""Networks in the containers that a notebook has at hand."""

from io import StringIO

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from tests.samples import edge_names

GRAPHS = {"path": nx.path_graph(5), "star": nx.star_graph(3)}
PATH = GRAPHS["path"]
EDGES = [{frozenset(map(str, edge)) for edge in graph.edges} for graph in GRAPHS.values()]
TABLE = pd.DataFrame(
    [(name, *edge) for name, graph in GRAPHS.items() for edge in graph.edges],
    columns=["network", "source", "target"],
)


@pytest.mark.parametrize(
    "source",
    [
        pd.DataFrame(list(PATH.edges)),
        PATH.edges,
        PATH.edges(data=True),
        [PATH.edges],
        nx.MultiGraph(PATH).edges,
        list(nx.MultiGraph([*PATH.edges, (0, 1)]).edges),
    ],
)
def test_edges_of_one_graph_are_read_whole_and_without_weights(source):
    networks = nc.read_networks(source)
    assert edge_names(networks) == EDGES[:1] and networks.weights is None


@pytest.mark.parametrize(
    "source",
    [
        list(TABLE.itertuples(index=False)),
        list(TABLE.itertuples()),
        TABLE.groupby("network"),
        GRAPHS.items(),
        pd.Series(GRAPHS),
        pd.DataFrame({"graph": pd.Series(GRAPHS)}),
    ],
)
def test_named_networks_keep_their_names(source):
    networks = nc.read_networks(source)
    assert edge_names(networks) == EDGES and networks.names.tolist() == list(GRAPHS)


def test_view_generator_and_numbered_series_are_lists():
    for source in (GRAPHS.values(), iter(GRAPHS.values()), pd.Series(list(GRAPHS.values()))):
        networks = nc.read_networks(source)
        assert edge_names(networks) == EDGES and not networks.has_network_names


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        (list(nx.grid_2d_graph(3, 3).edges), "nodes that are tuples"),
        ([nx.grid_2d_graph(3, 3).edges(data=True)], "nodes that are tuples"),
        (pd.DataFrame({"graph": pd.Series(GRAPHS), "age": 3}), "that column alone"),
        (StringIO("a,b\n"), "is a StringIO"),
        ({"a": np.ones((2, 4, 4)), "b": np.ones((2, 4, 4))}, 'in network "a", matrix 0'),
    ],
)
def test_doubtful_container_is_refused(source, problem):
    with pytest.raises(nc.InputError, match=problem):
        nc.read_networks(source)


def test_row_that_is_skipped_as_a_header_is_noted():
    table = pd.DataFrame([("x", "y"), ("a", "b")], columns=["a", "b"])
    assert "skipped 1 row equal to the header" in nc.read_networks(table).notes[0]


def test_keys_name_rows_of_pairs():
    rows = dict(zip("ab", np.arange(1.0, 21).reshape(2, 10), strict=True))
    networks = nc.read_networks(rows, triangle="lower")
    assert networks.names.tolist() == ["a", "b"] and networks.sizes.tolist() == [5, 5]


def test_three_by_three_has_a_note_only_if_it_may_be_edges():
    edges = np.array([(0, 1, 5), (1, 2, 3), (2, 3, 4)])
    assert 'network "1" is 3 × 3' in " ".join(nc.read_networks([edges[[0, 1, 2, 2]], edges]).notes)
    assert nc.read_networks(edges, format="edges").weights.tolist() == [5, 3, 4]
    assert "3 × 3" not in " ".join(nc.read_networks(edges + edges.T).notes)
