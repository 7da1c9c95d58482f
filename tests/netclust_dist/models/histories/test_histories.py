"""What `msbm` reports: homes, changes, and the order of the networks."""

import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK, sample


def test_planted_change_is_found_at_its_time_alone(tmp_path):
    options = {"networks": 8, "nodes": 120, "degree": 20, "mixing": 0.5, "change": 5}
    networks, _, community = simulated(make_scenario("drifting", options), 2)
    run = nc.fit(networks, nc.MSBM(ordered=True), tmp_path, **QUICK)
    assert np.flatnonzero(run.table("changes")["new_cluster"] > 0.9).tolist() == [5]
    assert Contingency(community, run.nodes["community"].to_numpy()).nmi > 0.9


def test_home_is_where_a_node_mostly_is(fitted):
    run = fitted("msbm")
    homes = run.table("homes").set_index("node")["community"]
    visits = pd.crosstab(run.nodes["node"], run.nodes["community"])
    assert len(homes) == len(visits)
    assert all(visits.at[node, home] == visits.loc[node].max() for node, home in homes.items())


@pytest.mark.parametrize(
    "times",
    [["10", "9", "8", "7", "1.5", "-1"], [f"2020-{month:02}-01" for month in range(12, 6, -1)]],
)
def test_networks_are_ordered_by_numbers_or_dates(times):
    networks = sample("msbm").networks
    networks.attributes["when"] = np.array(times, object)
    ordered = nc.MSBM(order_by="when").accept(networks)
    assert list(ordered.names) == list(networks.names[::-1])
    with pytest.raises(nc.InputError, match='no column is named "day"'):
        nc.MSBM(order_by="day").accept(networks)
