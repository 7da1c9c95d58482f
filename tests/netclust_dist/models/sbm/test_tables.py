"""The block models' tables, against plain counts from the estimate and the input."""

import numpy as np
import pytest
from scipy.stats import beta, gamma

import netclust_dist as nc
from netclust_dist.run import chains_of, labels_of
from tests.samples import QUICK, sample


def counted_blocks(run):
    """Each row of edge_probabilities.csv, with its block's edges and pairs of different nodes."""
    networks = run.input
    cluster, community = labels_of(run)
    adjacent = np.zeros((len(community),) * 2, bool)
    adjacent[tuple(networks.edges.T)] = True
    is_pair = (networks.owner[:, None] == networks.owner) & ~np.eye(len(community), dtype=bool)
    if not networks.directed:
        adjacent |= adjacent.T
    for row in run.table("edge_probabilities").itertuples():
        inside = True if cluster is None else cluster[networks.owner] == row.cluster
        sources = inside & (community == row.from_community)
        block = is_pair & sources[:, None] & (community == row.to_community)
        if not networks.directed and row.from_community == row.to_community:
            block = np.triu(block)
        yield row, (adjacent & block).sum(), block.sum()


@pytest.mark.parametrize("model", ["dpsbm", "nsbm", "hsbm", "bcdc", "icl", "msbm"])
def test_blocks_have_the_edges_and_pairs_of_the_estimate(fitted, model):
    for row, edges, pairs in counted_blocks(fitted(model)):
        assert (row.edges, row.pairs) == (edges, pairs)


@pytest.mark.parametrize("model", ["dpsbm", "nsbm", "icl"])
def test_edge_probabilities_are_the_beta_posterior_given_the_estimate(fitted, model):
    run = fitted(model)
    a, b = run.model.edge_prior
    for row, edges, pairs in counted_blocks(run):
        posterior = beta(a + edges, b + pairs - edges)
        expected = [posterior.mean(), *posterior.interval(0.95)]
        assert [row.mean, row.lower, row.upper] == pytest.approx(expected, rel=1e-4)


def test_degree_corrected_rates_are_the_gamma_posterior_at_the_median_priors(tmp_path):
    model = nc.DPSBM(degree_corrected=True)
    run = nc.fit(sample("dpsbm").networks, model, tmp_path, **QUICK | {"chains": 1})
    priors = run.table("priors").set_index("prior")["median"]
    draws = chains_of(run).sample("hyperparameters", 1000)
    assert list(priors) == pytest.approx(np.median(draws, axis=0), rel=1e-5)
    shape = priors["edge_shape"]
    sizes = np.bincount(run.nodes["community"])
    for row, edges, pairs in counted_blocks(run):
        loops = sizes[row.to_community] / 2 * (row.from_community == row.to_community)
        posterior = gamma(shape + edges, scale=1 / (shape * priors["edge_ratio"] + pairs + loops))
        expected = [posterior.mean(), *posterior.interval(0.95)]
        assert [row.mean, row.lower, row.upper] == pytest.approx(expected, rel=1e-4)


def test_communities_have_their_sizes_and_their_shares_of_a_cluster(fitted):
    run = fitted("nsbm")
    cluster, community = labels_of(run)
    for row in run.table("communities").itertuples():
        labels = community[cluster[run.input.owner] == row.cluster]
        assert row.nodes == (labels == row.community).sum()
        assert row.share == pytest.approx((labels == row.community).mean(), rel=1e-5)
