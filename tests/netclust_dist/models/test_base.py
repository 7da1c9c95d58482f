"""What every model gives the engine."""

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.models.catalog import MODELS
from netclust_dist.partitions import Contingency
from tests.samples import QUICK, sample


@pytest.mark.parametrize("name", ["nsbm", "dpsbm", "cer"])
def test_quick_start_finds_the_groups_of_an_easy_input(name):
    networks, cluster, community = sample(name)
    model, rng = MODELS[name](), np.random.default_rng(1)
    found = model.quick_start(model.prepare(networks, rng), 0, rng)
    pair = (community, found["community"]) if name == "dpsbm" else (cluster, found["cluster"])
    assert Contingency(*pair).ari > 0.9


def test_only_a_quick_run_takes_quick_starts_and_so_do_the_chains_that_it_adds(
    tmp_path, monkeypatch
):
    chains = []

    def noted(model, data, chain, rng):
        chains.append(chain)
        return model.start(data, chain, rng)

    monkeypatch.setattr(nc.DPSBM, "quick_start", noted)
    networks, options = sample("dpsbm").networks, QUICK | {"chains": 2, "population": 1}
    nc.fit(networks, nc.DPSBM(), tmp_path / "usual", **options)
    assert chains == []
    nc.fit(networks, nc.DPSBM(), tmp_path / "quick", **options, quick=True)
    nc.resume(tmp_path / "quick", chains=3, engine="inline")
    assert sorted(chains) == [0, 1, 2]
