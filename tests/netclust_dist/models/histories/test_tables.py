"""What `msbm` reports: homes, moves, lifetimes and changes."""

import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK


@pytest.fixture(scope="module")
def drifting(tmp_path_factory):
    """A run, and the true community of each of its copies."""
    options = {"networks": 8, "nodes": 120, "degree": 20, "mixing": 0.5, "change": 5}
    networks, _, community = simulated(make_scenario("drifting", options), 2)
    run = nc.fit(networks, nc.MSBM(ordered=True), tmp_path_factory.mktemp("drifting"), **QUICK)
    return run, community


def test_planted_change_is_found_at_its_time_alone(drifting):
    run, community = drifting
    assert np.flatnonzero(run.table("changes")["new_cluster"] > 0.9).tolist() == [5]
    assert Contingency(community, run.nodes["community"].to_numpy()).nmi > 0.9


def test_moves_are_the_changes_of_the_estimate_with_their_share_of_the_draws(drifting):
    run, _ = drifting
    nodes = run.nodes
    draws = run.trace["posterior"]["community"].to_numpy().reshape(-1, len(nodes))
    expected = []
    last_copy = {}
    for copy, row in enumerate(nodes.itertuples()):
        earlier = last_copy.get(row.node, copy)
        if (before := nodes["community"][earlier]) != row.community:
            share = (draws[:, copy] != draws[:, earlier]).mean()
            expected.append((row.node, row.network, before, row.community, pytest.approx(share)))
        last_copy[row.node] = copy
    assert expected and list(run.table("moves").itertuples(index=False, name=None)) == expected


def test_figures_over_time_are_those_of_the_tables(drifting):
    run, _ = drifting
    moves = run.table("moves")
    changes = run.table("changes").set_index("network")
    by_network = moves["network"].value_counts(sort=False)
    shift, expected = changes.loc["5", ["density_shift", "shift_expected"]]
    figures = dict(run.summary["over_time"])
    largest = {"network": "5", "shift": shift, "expected": expected}
    assert figures.pop("largest_shift") == pytest.approx(largest, abs=1e-4)
    assert figures == {
        "moves": len(moves),
        "sure_moves": (moves["probability"] >= 0.9).sum(),
        "moving_nodes": moves["node"].nunique(),
        "busiest_network": by_network.idxmax(),
        "busiest_moves": by_network.max(),
        "shifts_above_range": (changes["density_shift"] > changes["shift_high"]).sum(),
    }


def test_home_is_where_a_node_mostly_is(fitted):
    run = fitted("msbm")
    homes = run.table("homes").set_index("node")["community"]
    visits = pd.crosstab(run.nodes["node"], run.nodes["community"])
    assert len(homes) == len(visits)
    assert all(visits.at[node, home] == visits.loc[node].max() for node, home in homes.items())


def test_partial_last_window_is_not_the_largest_shift():
    rng = np.random.default_rng(1)
    days = pd.date_range("2021-01-04", periods=22).repeat(40)
    ends = rng.integers(30, size=(2, len(days)))
    log = pd.DataFrame({"date": days, "source": ends[0], "target": ends[1]})
    run = nc.fit(nc.read_networks(log, window="1w"), nc.MSBM(ordered=True), **QUICK, population=1)
    assert run.table("changes")["density_shift"].idxmax() == 3
    assert (run.summary["over_time"]["largest_shift"] or {}).get("network") != "2021-01-25"
