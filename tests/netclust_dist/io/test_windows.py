"""Logs with a row for each contact, cut into windows of time."""

from collections import Counter
from datetime import UTC, datetime, timedelta, timezone

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netclust_dist as nc
from tests.netclust_dist.io.habits import weights

CONTACTS = st.lists(
    st.tuples(st.integers(0, 50), st.sampled_from("abc"), st.sampled_from("def")), min_size=1
)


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


def test_days_of_a_spreadsheet_are_not_taken_for_seconds(tmp_path):
    (tmp_path / "log.csv").write_text("time,source,target\n43891.3,a,b\n43903.4,a,c\n")
    with pytest.raises(nc.InputError, match="plain number"):
        nc.read_networks(tmp_path / "log.csv", window="1d")
    assert len(nc.read_networks(tmp_path / "log.csv", window=1)) == 2


EAST = timezone(timedelta(hours=5, minutes=30))
SPELLINGS = [  # of a moment, each with its options
    (lambda moment: moment.isoformat(), {}),
    (lambda moment: moment.astimezone(EAST).strftime("%Y-%m-%d %H:%M:%S %z"), {}),
    (lambda moment: moment.strftime("%Y/%m/%d %H:%M:%S UTC"), {}),
    (lambda moment: moment.strftime("%d.%m.%Y %H:%M"), {}),
    (lambda moment: moment.strftime("%Y%m%d"), {}),
    (lambda moment: moment.astimezone(EAST), {}),
    (lambda moment: int(moment.timestamp()), {"time_unit": "s"}),
    (lambda moment: int(moment.timestamp()) * 10**9, {"time_unit": "ns"}),
]
MOMENTS = st.integers(0, 10**8).map(lambda seconds: datetime.fromtimestamp(15e8 + seconds, UTC))


def window_of(moment, first, window):
    if window == "7d":
        return str(moment.date() - timedelta((moment.date() - first.date()).days % 7))
    if window == "3mo":
        return f"{moment.year}-{moment.month - (moment.month - 1) % 3:02}"
    return moment.strftime({"1mo": "%Y-%m", "1y": "%Y"}[window])


@settings(max_examples=12)
@given(
    st.lists(st.tuples(MOMENTS, st.sampled_from("ab"), st.sampled_from("cd")), min_size=1),
    st.sampled_from(["7d", "1mo", "3mo", "1y"]),
    st.randoms(),
)
def test_one_log_in_any_spelling_zone_and_row_order_gives_the_same_networks(log, window, random):
    first = min(log)[0]
    expected = Counter((window_of(moment, first, window), i + j) for moment, i, j in log)
    for spell, options in SPELLINGS:
        rows = [(spell(moment), i, j) for moment, i, j in random.sample(log, len(log))]
        frame = pd.DataFrame(rows, columns=["time", "source", "target"])
        networks = nc.read_networks(frame, window=window, **options)
        assert weights(networks) == expected
        assert list(networks.names) == sorted(networks.names)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-9, 30), st.integers(0, 12)), min_size=1), st.integers(1, 5))
def test_lasting_edge_is_in_each_window_that_it_overlaps(spells, length):
    rows = [("a", "b", start, start + duration) for start, duration in spells]
    frame = pd.DataFrame(rows, columns=["source", "target", "start", "end"])
    expected = Counter(
        (str(window), "ab")
        for start, duration in spells
        for window in {t - t % length for t in range(start, start + max(duration, 1))}
    )
    assert weights(nc.read_networks(frame, window=length, end_column="end")) == expected


SPELLS = "source,target,start,end\na,b,2021-01-31,2021-03-01\nb,c,2021-02-10,\na,c,2021-04-01,"


def test_column_of_ends_is_named_and_an_edge_without_an_end_stays(read):
    assert 'give --end-column "end"' in " ".join(read(SPELLS, window="1mo").notes)
    found = weights(read(SPELLS, window="1mo", end_column="end"))
    assert {(month[-1], pair) for month, pair in found} == {
        ("1", "ab"), ("2", "ab"), ("2", "bc"), ("3", "bc"), ("4", "bc"), ("4", "ac"),
    }  # fmt: skip


@pytest.mark.parametrize(
    ("end", "message"),
    [("2500-12-31", "longer `window`"), ("2020-01-01", "line 4: .* ends before")],
)
def test_end_that_is_far_off_or_before_the_start_is_refused(read, end, message):
    with pytest.raises(nc.InputError, match=message):
        read(SPELLS + end, window="1d", end_column="end")


@pytest.mark.parametrize("write", [None, nx.write_graphml, nx.write_gml, nx.write_gexf])
def test_graph_with_times_on_its_edges_is_a_log(write, tmp_path):
    source = nx.MultiGraph()
    source.add_edges_from([("a", "b", {"at": 0}), ("b", "a", {"at": 1}), ("b", "c", {"at": 2})])
    if write:
        write(source, source := tmp_path / f"log.{write.__name__.removeprefix('write_')}")
    found = nc.read_networks(source, window=2, time_column="at")
    assert weights(found) == {("0", "ab"): 2, ("2", "bc"): 1}


def test_files_of_one_log_share_their_windows_and_must_agree_on_zones(tmp_path):
    (tmp_path / "1.csv").write_text("time,source,target\n2021-01-04 09:00,a,b\n")
    (tmp_path / "2.csv").write_text("time,source,target\n2021-01-10,b,a\n2021-01-11,b,c\n")
    found = weights(nc.read_networks(tmp_path, window="1w"))
    assert found == {("2021-01-04", "ab"): 2, ("2021-01-11", "bc"): 1}
    (tmp_path / "3.csv").write_text("time,source,target\n2021-01-12 09:00Z,a,b\n")
    with pytest.raises(nc.InputError, match="differ in kind"):
        nc.read_networks(tmp_path, window="1w")


@pytest.mark.parametrize("never", ["9999-12-31", "99991231", "31.12.9999", "2999-12-31 23:59:59"])
def test_end_that_stands_for_never_is_no_end(read, never):
    options = {"window": "1mo", "end_column": "end"}
    assert weights(read(SPELLS + never, **options)) == weights(read(SPELLS, **options))


def test_end_long_after_every_start_is_named(read):
    notes = read(SPELLS + "2099-12-31", window="1mo", end_column="end").notes
    assert 'between "a", "c" lasts until 2099-12, 944 windows after' in " ".join(notes)


def daily(days):
    return "date,source,target\n" + "".join(f"{day:%Y-%m-%d},a,b\n" for day in days)


@pytest.mark.parametrize(
    ("first", "last", "window", "said"),
    [
        ("2021-01-04", "2021-01-25", "1w", '1 of the 7 days of its last window, "2021-01-25"'),
        ("2021-01-04", "2021-02-07", "2w", '7 of the 14 days of its last window, "2021-02-01"'),
        ("2021-01-22", "2021-03-31", "1mo", '10 of the 31 days of its first window, "2021-01"'),
    ],
)
def test_window_that_the_log_covers_in_part_is_named(read, first, last, window, said):
    found = read(daily(pd.date_range(first, last)), window=window)
    assert said in " ".join(found.notes) and len(found.rules["partial_windows"]) == 1


def test_whole_windows_are_not_called_partial(read):
    working_days = pd.bdate_range("2021-01-04", "2021-01-29")
    assert "covers" not in " ".join(read(daily(working_days), window="1w").notes)


@pytest.mark.parametrize("column", [None, "date", "time"])
def test_date_and_time_of_day_in_two_columns_are_joined(read, column):
    log = "source,target,date,time\na,b,2021-01-04,9:30\na,c,2021-01-05,23:59:59\n"
    found = weights(read(log, window="1h", time_column=column))
    assert found == {("2021-01-04T09:00", "ab"): 1, ("2021-01-05T23:00", "ac"): 1}


def test_window_finer_than_the_dates_is_refused(read):
    with pytest.raises(nc.InputError, match="without a time of day"):
        read(daily(pd.date_range("2021-01-04", periods=3)), window="1h")


def test_rows_that_two_exports_share_are_counted_in_a_note(tmp_path):
    for first in (1, 6):
        (tmp_path / f"{first}.csv").write_text(daily(pd.date_range(f"2021-01-0{first}", periods=8)))
    assert "In 3 cases, two inputs" in " ".join(nc.read_networks(tmp_path, window="1w").notes)
