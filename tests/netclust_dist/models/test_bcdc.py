"""The block model with covariates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import betaln, gammaln

import netclust_dist as nc
from netclust_dist.io.raw import texts
from netclust_dist.io.truth import read_truth
from netclust_dist.models.bcdc import information_criteria
from netclust_dist.models.sbm.skew import standardised, unskewed
from netclust_dist.networks import numbered
from netclust_dist.run import chains_of
from tests.reference import data
from tests.samples import QUICK, sample


@pytest.mark.parametrize(
    ("name", "bic", "waic"), [("mexican", 636.301, 289.392), ("weddell", 137673.7, 68139.59)]
)
def test_information_criteria_of_the_true_labels_are_the_published_ones(name, bic, waic):
    networks = nc.read_networks(data(name))
    labels = np.unique(read_truth(data(name), networks).community, return_inverse=True)[1]
    found = information_criteria(nc.BCDC().prepare(networks, None), labels)
    assert found == pytest.approx({"bic": bic, "waic": waic}, rel=2e-6)


def test_bcdc_says_how_it_took_each_column_and_refuses_names():
    columns = {"age": texts([3, "NA", 5, 5.5]), "floor": texts([1, 2, 1, 3]), "id": texts("wxyz")}
    networks = replace(numbered([4], [[(0, 1)]]), covariates=columns)
    notes = nc.BCDC(covariates="age,floor", categorical="floor").check(networks)
    assert notes[:2] == ['Taken as numbers: "age".', 'Taken as categories: "floor".']
    coin = replace(networks, covariates={"coin": texts([0, 1, 1, 0])})
    assert nc.BCDC().check(coin)[0] == 'Taken as categories: "coin".'
    assert nc.BCDC(numeric="coin").check(coin)[0] == 'Taken as numbers: "coin".'
    with pytest.raises(nc.InputError, match='"id" only names the nodes'):
        nc.BCDC().check(networks)
    with pytest.raises(nc.InputError, match="network=NAME"):
        nc.BCDC().check(sample().networks)


def test_bcdc_predicts_unobserved_pairs_from_their_blocks(tmp_path):
    cliques = np.kron(np.eye(2), np.ones((8, 8)))
    hidden = pd.DataFrame({"source": [0, 0], "target": [1, 9]})
    run = nc.fit(nc.read_networks(cliques, unobserved=hidden), nc.BCDC(), tmp_path, **QUICK)
    assert run.table("predicted_edges")["probability"].round().tolist() == [1, 0]


def test_long_tail_is_unskewed_and_two_unequal_groups_are_not():
    rng = np.random.default_rng(1)
    tail, groups = rng.lognormal(size=600), rng.normal(5 * (np.arange(600) % 4 == 0))
    assert abs(np.mean(unskewed(standardised(tail)) ** 3)) < 1 < np.mean(standardised(tail) ** 3)
    assert np.array_equal(unskewed(standardised(groups)), standardised(groups))


def test_bic_is_the_formula_on_the_estimate(fitted):
    run = fitted("bcdc")
    labels = run.nodes["community"].to_numpy()
    blocks = run.table("edge_probabilities").query("from_community <= to_community")
    sizes = np.bincount(labels)
    of_edges = betaln(1 + blocks["edges"], 1 + blocks["pairs"] - blocks["edges"]).sum()
    of_labels = gammaln(sizes + 1).sum() - gammaln(len(labels) + len(sizes))
    assert run.summary["bic"] == pytest.approx(-2 * (of_edges + of_labels))
    assert run.summary["waic"] == pytest.approx(
        information_criteria(run.model.prepare(run.input, None), labels)["waic"]
    )


def test_covariate_tables_follow_from_the_input_and_the_draws(fitted):
    run = fitted("bcdc")
    community = run.nodes["community"].to_numpy()
    for row in run.table("covariates").itertuples():
        values = np.array(run.input.covariates[row.covariate], float)
        assert row.mean == pytest.approx(values[community == row.community].mean(), rel=1e-5)
    learned = run.table("priors")["prior"].tolist()
    draws = chains_of(run).sample("hyperparameters", 1000)
    table = run.table("covariate_relevance")
    assert list(table["covariate"]) == list(run.input.covariates)
    for row in table.itertuples():
        (column,) = (i for i, name in enumerate(learned) if name.endswith(row.covariate))
        assert row.probability == pytest.approx(np.mean(draws[:, column] > 0))
