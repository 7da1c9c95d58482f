import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc

SCANS = np.array([np.corrcoef(series) for series in np.random.default_rng(0).random((3, 12, 30))])
INDICES = {"lower": np.tril_indices, "upper": np.triu_indices}


def rows_of(triangle, diagonal):
    return SCANS[:, *INDICES[triangle](12, 0 if diagonal else {"lower": -1, "upper": 1}[triangle])]


@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("triangle", INDICES)
def test_rows_of_pairs_give_the_networks_of_their_matrices(triangle, diagonal):
    found = nc.read_networks(rows_of(triangle, diagonal), triangle=triangle)
    expected = nc.read_networks(SCANS)
    assert np.array_equal(found.edges, expected.edges) and not found.has_network_names
    assert np.allclose(found.weights, expected.weights)


@pytest.mark.parametrize("names", [["ann", "bob", "cy"], ["101", "102", "103"]])
def test_table_of_pairs_names_the_networks_by_its_rows(read, names):
    frame = pd.DataFrame(rows_of("lower", False), names).add_prefix("pair")
    if names[0] == "ann":
        frame.loc["Total"] = frame.sum()
    found = read(frame.rename_axis("subject").to_csv(), triangle="lower")
    assert found.names.tolist() == names
    assert np.array_equal(found.edges, nc.read_networks(SCANS).edges)


def test_rows_of_pairs_are_not_silently_a_two_mode_network():
    with pytest.raises(nc.InputError, match=r'one triangle.*triangle="lower"'):
        nc.read_networks(rows_of("lower", False))
    web = nc.read_networks(np.ones((6, 15)))
    assert web.side is not None and "--triangle" in " ".join(web.notes)
    with pytest.raises(nc.InputError, match="no triangle"):
        nc.read_networks(np.ones((6, 14)), triangle="upper")
