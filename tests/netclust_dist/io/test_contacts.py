"""Logs with a row for each contact: repeats as weights, and windows of time."""

from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netclust_dist as nc

CONTACTS = st.lists(
    st.tuples(st.integers(0, 50), st.sampled_from("abc"), st.sampled_from("def")), min_size=1
)


def weights(networks):
    names = networks.names[networks.owner[networks.edges[:, 0]]]
    pairs = map("".join, map(sorted, networks.nodes[networks.edges]))
    return dict(zip(zip(names, pairs, strict=True), networks.weights, strict=True))


@settings(max_examples=25)
@given(CONTACTS, st.integers(1, 20))
def test_each_contact_counts_once_in_its_window(tmp_path_factory, contacts, length):
    path = tmp_path_factory.mktemp("log") / "contacts.csv"
    path.write_text("t,i,j\n" + "".join(f"{t},{i},{j}\n" for t, i, j in contacts))
    networks = nc.read_networks(path, window=length)
    assert weights(networks) == Counter((str(t - t % length), i + j) for t, i, j in contacts)
    assert list(networks.names) == sorted(networks.names, key=int)


def test_log_without_a_header_is_time_and_two_people(tmp_path):
    (tmp_path / "tij.txt").write_text(
        "20 1 2\n40 2 1\n" + "".join(f"{7300 + 20 * k} 1 3\n" for k in range(9))
    )
    networks = nc.read_networks(tmp_path / "tij.txt", window="1h")
    assert weights(networks) == {("0", "12"): 2, ("7200", "13"): 9}
    assert "Left out 1 window without an edge." in networks.notes


def test_dates_are_cut_at_midnight_and_a_wrong_one_is_placed(tmp_path):
    path = tmp_path / "mail.csv"
    path.write_text("source,target,sent\na,b,2020-03-02 23:59\nb,a,2020-03-01T08:00\n")
    found = nc.read_networks(path, window="1d", time_column="sent")
    assert weights(found) == {("2020-03-01", "ab"): 1, ("2020-03-02", "ab"): 1}
    path.write_text(path.read_text() + "a,c,soon\n")
    with pytest.raises(nc.InputError, match=r'mail.csv, line 4.*"soon"'):
        nc.read_networks(path, window="1d", time_column="sent")


@pytest.mark.parametrize("write", [None, nx.write_graphml, nx.write_gml, nx.write_pajek])
def test_repeats_of_a_multigraph_are_counted(write, tmp_path):
    source = nx.MultiGraph([("a", "b"), ("b", "a"), ("a", "b"), ("b", "c")])
    if write:
        suffix = write.__name__.removeprefix("write_").replace("pajek", "net")
        write(source, source := tmp_path / f"contacts.{suffix}")
    assert sorted(nc.read_networks(source, count_repeats=True).weights) == [1, 3]


def test_days_of_a_spreadsheet_are_not_taken_for_seconds(tmp_path):
    (tmp_path / "log.csv").write_text("time,source,target\n43891.3,a,b\n43903.4,a,c\n")
    with pytest.raises(nc.InputError, match="plain number"):
        nc.read_networks(tmp_path / "log.csv", window="1d")
    assert len(nc.read_networks(tmp_path / "log.csv", window=1)) == 2
