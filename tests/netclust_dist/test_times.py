from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netclust_dist as nc
from netclust_dist.times import follow_in_time, order_of_names, read_times


def times(*cells):
    return read_times(cells, lambda cell, problem: nc.InputError(f"cell {cell}: {problem}"))


@settings(max_examples=30)
@given(st.datetimes(datetime(1000, 1, 1)).map(lambda moment: moment.replace(microsecond=0)))
def test_every_spelling_of_a_moment_gives_the_seconds_that_python_counts(moment):
    spellings = [
        "%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M:%S.000", "%Y%m%dT%H%M%S", "%d.%m.%Y %H:%M:%S",
        "%b %d, %Y %I:%M:%S %p", "%a, %d %B %Y %H:%M:%S",
    ]  # fmt: skip
    found = times(*map(moment.strftime, spellings))
    assert found.are_dates and not found.have_zones
    assert (found.values == moment.replace(tzinfo=UTC).timestamp()).all()


def test_zones_are_converted_to_utc():
    zones = ["12:00Z", "12:00 UTC", "13:00+01", "06:30 -0530", "14:00 GMT+2", "05:00 -0700 (PDT)"]
    found = times(*(f"1970-01-01 {clock}" for clock in zones))
    assert found.have_zones and (found.values == 12 * 3600).all()


def test_number_over_twelve_tells_the_day_from_the_month():
    assert np.diff(times("12/01/2021", "13/01/2021").values) == 86_400
    assert np.diff(times("1/12/2021", "1/13/2021").values) == 86_400


def test_digits_are_dates_only_if_they_make_dates():
    assert np.diff(times("20210131", "20210201").values) == 86_400
    assert not times("20210131", "20210199").are_dates
    assert not times("1609459200", "1609459220").are_dates


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        (["2021-01-04 10:00Z", "2021-01-04 11:00"], "cell 1: .* has no zone"),
        (["2021-01-04 10:00", "2021-01-04 11:00+01:00"], "cell 1: .* others have none"),
        (["2021-01-04 10:00 CET"], "cell 0: .* zone that is not known"),
        (["04/01/2021", "05/01/2021"], "cell 0: .* the day or the month first"),
        (["1/13/2021", "13/1/2021"], "cell 1: .* with the month first as in other rows"),
        (["2021-02-28", "2021-02-28", "2021-02-29"], "cell 2: .* is not a date"),
        ([*map(str, range(20210201, 20210230))], "cell 28: .* is not a date"),
        (["1", "2", "soon"], "cell 2: .* is not a number"),
    ],
)
def test_doubtful_or_impossible_time_is_refused_with_its_cause(cells, problem):
    with pytest.raises(nc.InputError, match=problem):
        times(*cells)


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        (["1999", "2000", "2010"], "times"),
        (["t1", "t2", "t10"], "times"),
        (["Dec 2020", "Jan 2021", "Feb 2021"], "times"),
        (["2020Q4", "2021Q1", "2021Q2"], "times"),
        (["mail_30.12.2020", "mail_02.01.2021", "mail_01.02.2021"], "times"),
        (["-1", "2.5", "10"], "numbers"),
        (["net1", "net2", "net10"], "counts"),
        (["sub-2001", "sub-2002", "sub-2010"], "counts"),
    ],
)
def test_names_have_the_order_of_their_times_or_numbers(names, kind):
    found = order_of_names([names[2], names[0], names[1]])
    assert found.order.tolist() == [1, 2, 0] and found.kind == kind
    networks = nc.read_networks(dict.fromkeys(names, 1 - np.eye(3)))
    assert follow_in_time(networks) == (kind == "times")


def test_words_have_no_order():
    assert order_of_names(["work", "kin"]) is None
    assert order_of_names(["web 1", "site 2"]) is None
