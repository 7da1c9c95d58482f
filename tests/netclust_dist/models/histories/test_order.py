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
    assert found.names.tolist() == names and "came out of order" in " ".join(found.notes)
    assert "out of order" not in " ".join(accepted(snapshots(names)).notes)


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
