import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest

import netclust_dist as nc
from tests.samples import edge_names


class Stream:
    """A table of another library, which offers nothing but Arrow's stream."""

    def __init__(self, **columns):
        self.__arrow_c_stream__ = pa.table(columns).__arrow_c_stream__


def test_any_table_with_arrows_stream_serves_wherever_a_table_does():
    sources = pa.array(["a", "b"], pa.string_view())
    targets = pa.array(["b", "c"]).dictionary_encode()
    networks = nc.read_networks(
        Stream(network=["x", "y"], source=sources, target=targets, weight=[1.5, 2.0]),
        nodes=Stream(node=list("abc"), size=[1.0, float("nan"), None]),
        network_table=Stream(network=["y", "x"], group=["old", "young"]),
        unobserved=Stream(network=["x"], source=["a"], target=["c"]),
    )
    assert edge_names(networks) == [{frozenset("ab")}, {frozenset("bc")}]
    assert networks.weights.tolist() == [1.5, 2]
    assert networks.covariates["size"].tolist() == ["1", "", ""] * 2
    assert networks.attributes["group"].tolist() == ["young", "old"]
    assert networks.marked["unobserved"].tolist() == [[0, 2]]


@pytest.mark.parametrize("dtype", ["period[M]", "category"])
def test_months_of_pandas_keep_their_names(dtype):
    months = pd.period_range("2021-01", periods=2, freq="M").astype(dtype)
    frame = pd.DataFrame({"network": months, "source": "a", "target": "b"})
    assert nc.read_networks(frame).names.tolist() == ["2021-01", "2021-02"]


def test_durations_of_pandas_are_seconds():
    frame = pd.DataFrame({"time": pd.to_timedelta([1, 25], "h"), "source": "a", "target": "b"})
    assert nc.read_networks(frame, window="1d").names.tolist() == ["0", "86400"]


def test_tuples_are_edges_with_or_without_weights_or_attributes():
    club = nx.karate_club_graph()
    expected = nc.read_networks(club)
    for data in (False, "weight", True):
        found = nc.read_networks(list(club.edges(data=data)))
        assert edge_names(found) == edge_names(expected)
        assert not data or found.weights.sum() == expected.weights.sum()
    with pytest.raises(nc.InputError, match="row 2: an edge must be"):
        nc.read_networks([(0, 1), (1, 2, 3, 4), (2, 3)])
