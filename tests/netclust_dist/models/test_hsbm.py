"""The hierarchical block model."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy

import netclust_dist as nc
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK


def test_layer_shares_are_those_of_the_nodes_table(fitted):
    run = fitted("hsbm")
    counts = pd.crosstab(run.nodes["network"], run.nodes["community"])
    table = run.table("layer_shares")
    assert len(table) == counts.size
    for row in table.itertuples():
        layer = counts.loc[row.network]
        assert (row.nodes, row.share) == pytest.approx(
            (layer[row.community], layer[row.community] / layer.sum()), rel=1e-5
        )


def test_consecutive_nmi_is_the_mean_over_neighbouring_draws(tmp_path):
    networks = simulated(make_scenario("multiplex", {"networks": 2, "nodes": 40}), 1).networks
    run = nc.fit(networks, nc.HSBM(), tmp_path, **QUICK | {"segment": 25, "population": 1})

    def nmi(one, other):
        joint = entropy(pd.crosstab(one, other).to_numpy().ravel())
        apart = entropy(np.bincount(one)) + entropy(np.bincount(other))
        return (apart - joint) / joint if joint else 1.0

    chains = run.trace.posterior.community.to_numpy()
    expected = np.mean([nmi(*pair) for chain in chains for pair in pairwise(chain)])
    assert run.summary["consecutive_nmi"] == pytest.approx(expected) != 1
