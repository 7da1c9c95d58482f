import numpy as np
import pytest

import netclust_dist as nc
from tests.samples import edge_names
from tests.writers import saved

EDGES = np.array([[0, 1], [1, 2], [10, 2], [0, 2]])
NAMED = [{(str(i), str(j)) for i, j in EDGES}]


@pytest.mark.parametrize(
    "source", [EDGES, EDGES.T, EDGES * 1.0, EDGES.astype(str), EDGES.tolist(), tuple(EDGES.T)]
)
def test_two_columns_or_two_rows_are_edges(source):
    networks = nc.read_networks(source, directed=True)
    assert edge_names(networks) == NAMED and networks.weights is None


def test_third_column_is_the_weight_in_a_file_too(read):
    networks = read(
        saved(np.save, np.column_stack([EDGES, [0.5, 1, 2, 3]])), "a.npy", directed=True
    )
    assert edge_names(networks) == NAMED and sorted(networks.weights) == [0.5, 1, 2, 3]


def test_node_numbers_of_two_sides_never_become_weights_unless_that_is_asked():
    networks = nc.read_networks(EDGES.T, bipartite=True)
    assert np.bincount(networks.side).tolist() == [3, 2] and networks.weights is None
    assert "--format matrix" in networks.notes[0]
    assert nc.read_networks(EDGES.T, bipartite=True, format="matrix").weights.max() == 10


def test_two_by_two_is_refused_unless_it_is_plainly_a_matrix():
    with pytest.raises(nc.InputError, match=r'format="matrix".*format="edges"'):
        nc.read_networks(EDGES[:2])
    assert len(nc.read_networks(EDGES[:2], format="edges").nodes) == 3
    assert len(nc.read_networks(EDGES[:2], format="matrix").nodes) == 2
    assert nc.read_networks(np.array([[0, 3], [3, 0]])).weights.tolist() == [3]
