import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc


def snapshots(names, **columns):
    """Each network's edge ends at a node that tells which it is."""
    edges = {"network": names, "source": "hub", "target": [f"of {name}" for name in names]}
    return nc.read_networks(pd.DataFrame(edges | columns))


def accepted(networks, **options):
    found = nc.MSBM(ordered=True, **options).accept(networks)
    assert found.nodes[1::2].tolist() == [f"of {name}" for name in found.names]
    return found


@pytest.mark.parametrize("names", [["1999", "2000", "2010"], ["t1", "t2", "t10"], ["0", "2", "10"]])
def test_names_that_are_times_give_the_order_and_that_is_said(names):
    found = accepted(snapshots(names[::-1]))
    assert found.names.tolist() == names and '--order-by "input"' in " ".join(found.notes)
    assert "came as" not in " ".join(accepted(snapshots(names)).notes)


def test_names_that_only_count_stay_until_the_advice_is_taken():
    networks = snapshots(["net1", "net10", "net2"])
    kept = accepted(networks)
    assert kept.names.tolist() == ["net1", "net10", "net2"]
    assert "--order-by network" in " ".join(kept.notes)
    assert accepted(networks, order_by="network").names.tolist() == ["net1", "net2", "net10"]


@pytest.mark.parametrize(
    "when", [["10", "1.5", "-1"], ["2020-12-01", "2020-07-01", "1640-01-01"], ["v10", "v2", "v1"]]
)
def test_column_of_the_edge_table_gives_the_order(when):
    found = accepted(snapshots(list("abc"), when=when), order_by="when")
    assert found.names.tolist() == list("cba") and np.array_equal(
        found.attributes["when"], when[::-1]
    )


def test_column_that_is_absent_or_in_doubt_is_refused():
    networks = snapshots(list("ab"), when=["04/01/2021", "03/02/2021"])
    with pytest.raises(nc.InputError, match='no column is named "day"'):
        accepted(networks, order_by="day")
    with pytest.raises(nc.InputError, match="the day or the month first"):
        accepted(networks, order_by="when")


CALENDAR = [
    ["11.2020", "12.2020", "01.2021", "02.2021"],
    ["11/2020", "12/2020", "1/2021", "2/2021"],
    ["2020.8", "2020.9", "2020.10", "2021.1"],
    ["Q3 2020", "Q4 2020", "Q1 2021", "Q2 2021"],
    ["mail week 51 2020", "mail week 52 2020", "mail week 1 2021", "mail week 2 2021"],
    ["January", "February", "March", "April"],
    ["calls_Nov", "calls_Dec", "calls_Jan", "calls_Feb"],
    ["Mon", "Tues", "Wed", "Friday"],
    ["Nov-20", "Dec-20", "Jan-21", "Feb-21"],
    ["Nov-99", "Dec-99", "Jan-00", "Feb-00"],
    ["20 Nov", "27 Nov", "4 Dec", "11 Dec"],
]


@pytest.mark.parametrize("names", CALENDAR)
@pytest.mark.parametrize("order_by", [None, "network"])
def test_names_of_the_calendar_keep_their_order_and_regain_it(names, order_by):
    for given in names, [names[i] for i in (2, 0, 3, 1)]:
        assert accepted(snapshots(given), order_by=order_by).names.tolist() == names


@pytest.mark.parametrize(
    "names",
    [
        ["week 51", "week 52", "week 1", "week 2"],
        ["22", "23", "0", "1"],
        [f"month {month % 12 + 1}" for month in range(8, 20)],
        ["Sat", "Sun", "Mon", "Tue", "Wed", "Thu", "Fri"],
    ],
)
def test_names_that_start_again_stay_as_they_came(names):
    found = accepted(snapshots(names))
    assert found.names.tolist() == names and "may start again" in " ".join(found.notes)


def test_one_fall_from_sorting_as_text_or_by_pair_is_put_right():
    for given in ["Apr", "Feb", "Mar"], [f"t{t % 12 + 1}" for t in range(4, 16)]:
        assert accepted(snapshots(given)).names[0] in ("Feb", "t1")


def test_order_of_the_input_can_be_asked_for():
    assert accepted(snapshots(["t3", "t1"]), order_by="input").names.tolist() == ["t3", "t1"]
