"""Each model's own results, against plain formulas and published figures."""

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.models.catalog import MODELS
from netclust_dist.networks import numbered
from netclust_dist.posterior.scores import compare
from netclust_dist.run import labels_of
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.samples import QUICK, sample


@pytest.mark.parametrize("model", MODELS)
def test_model_recovers_a_clear_truth(fitted, model):
    scores = compare(sample(model), *labels_of(fitted(model)))
    assert "networks" not in scores or scores["networks"]["nmi_joint"] > 0.85
    level = "nodes_per_network" if MODELS[model].clusters_networks else "nodes_overall"
    assert model == "cer" or scores[level]["nmi_joint"] > 0.85


@pytest.mark.parametrize("model", MODELS)
def test_model_takes_lone_nodes_and_empty_networks(model, tmp_path, reports):
    sizes = [2] if model == "bcdc" else [1, 3, 2]
    run = nc.fit(numbered(sizes, [[]] * len(sizes)), MODELS[model](), tmp_path, **QUICK)
    assert "NaN" not in (tmp_path / "summary.json").read_text()
    table = run.networks if run.nodes is None else run.nodes
    assert table["confidence"].between(0, 1).all()


@pytest.mark.parametrize("model", [nc.DPSBM(), nc.BCDC()])
def test_start_finds_faint_communities_that_gain_only_together(model):
    """Splits alone stop at the trait's two communities, which score 0.39."""
    truth = simulated(make_scenario("homophily", {}), 1)
    rng = np.random.default_rng(1)
    core = model.prepare(truth.networks, rng)
    starts = [model.start(core, chain, rng)["community"] for chain in range(5)]
    assert np.median([compare(truth, None, z)["nodes_overall"]["nmi_joint"] for z in starts]) > 0.5


@pytest.mark.parametrize("model", [nc.NSBM(sampler="ibg"), nc.HSBM(sampler="parallel")])
def test_inexact_sampler_says_so(model, tmp_path):
    assert "not exact" in nc.fit(sample().networks, model, tmp_path, **QUICK).summary["warnings"][0]


def test_reaching_the_cap_is_a_warning(tmp_path):
    run = nc.fit(sample().networks, nc.NSBM(sampler="g", max_communities=2), tmp_path, **QUICK)
    assert any("--max-communities" in warning for warning in run.summary["warnings"])
