import numpy as np
import pytest

import netclust_dist as nc


def test_unlabelled_matrices_of_two_sizes_are_not_matched_by_position():
    matrices = [1 - np.eye(6), 1 - np.eye(5)]
    assert nc.read_networks(matrices).sizes.tolist() == [6, 5]
    with pytest.raises(nc.InputError, match="differ in size"):
        nc.read_networks(matrices, same_nodes=True)


def test_two_pairs_without_a_header_are_no_matrix(tmp_path):
    (tmp_path / "pairs.txt").write_text("3 1\n1 4\n")
    networks = nc.read_networks(1 - np.eye(5), unobserved=tmp_path / "pairs.txt")
    assert networks.marked["unobserved"].tolist() == [[1, 3], [1, 4]]
