"""What steers the samplers without being part of their posterior."""

import numpy as np
import pytest

import netclust_dist as nc
from kernels.partition_priors import log_partition_of
from netclust_dist.models.mode_graphs.checks import members_of
from netclust_dist.networks import numbered
from netclust_dist.store.checkpoints import Place
from netclust_dist.store.folder import open_folder
from netclust_dist.store.trace import Store


def two_groups(nodes, inside, between):
    rng, labels = np.random.default_rng(1), np.arange(nodes) % 2
    chances = np.where(labels[:, None] == labels, inside, between)
    return numbered([nodes], [np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))]), labels


@pytest.mark.parametrize(
    ("nodes", "inside", "between", "is_clear"),
    [(300, 1.0, 0.0, True), (1500, 0.002, 0.001, False)],
)
def test_clear_nodes_are_passed_over(nodes, inside, between, is_clear):
    networks, labels = two_groups(nodes, inside, between)
    data = nc.DPSBM().prepare(networks, None)
    tuned = nc.DPSBM().tuned(data, data.apart(labels), np.random.default_rng(1))
    assert (tuned["community"] == labels).all()
    assert tuned["is_settled"].mean() == pytest.approx(float(is_clear), abs=0.02)


def test_sparse_input_is_thinned_more_unless_degrees_are_modelled():
    sparse, dense = (two_groups(1500, chance, chance)[0] for chance in (0.002, 0.004))
    plain, corrected = nc.DPSBM(), nc.DPSBM(degree_corrected=True)
    assert plain.usual_thinning(sparse) >= 2 * corrected.usual_thinning(sparse)
    assert plain.usual_thinning(dense) == corrected.usual_thinning(dense)


def test_schedule_is_fixed_from_the_end_of_warm_up_on(tmp_path):
    lengths = {"chains": 1, "warmup": 20, "draws": 30, "segment": 10, "population": 1}
    networks = two_groups(300, 0.08, 0.02)[0]
    nc.fit(networks, nc.DPSBM(), tmp_path, seed=1, engine="inline", report=False, **lengths)
    store = Store.open(open_folder(tmp_path))
    plan = store.manifest.plan
    first, *later = (
        store.checkpoint(Place(0, segment, plan.rows(segment)))["is_settled"]
        for segment in (0, *plan.segments[plan.first_kept - 1 :])
    )
    assert 0 < first.mean() < 1 and (first != later[0]).any()
    assert len(later) == 4 and all((settled == later[0]).all() for settled in later)


def noisy_copies(kinds, copies, nodes):
    rng = np.random.default_rng(1)
    modes = np.repeat(rng.random((kinds, nodes, nodes)) < 0.3, copies, axis=0)
    flipped = modes ^ (rng.random(modes.shape) < 0.1)
    return numbered([nodes] * len(modes), [np.argwhere(np.triu(graph, 1)) for graph in flipped])


def test_nearest_neighbours_are_the_copies_of_one_graph():
    neighbours = nc.CER().prepare(noisy_copies(14, 3, 30), None).neighbours
    assert (neighbours[:, :2] // 3 == np.arange(42)[:, None] // 3).all()
    assert (neighbours != np.arange(42)[:, None]).all()


def test_pairwise_log_joint_of_many_pairs_and_clusters_is_that_of_the_formula():
    model, rng = nc.CER(pairwise=True, pair_concentration=3.0), np.random.default_rng(1)
    data = model.prepare(noisy_copies(14, 3, 41), rng)
    trace, _ = model.advance(data, model.start(data, 0, rng), 5, 1, rng)
    priors = data.hyperpriors.at({})
    clusters = members_of(trace.cluster[-1])
    by_formula = sum(map(data.given(priors).log_marginal, clusters))
    prior = priors.partition_prior("cluster_concentration", None)
    log_prior = log_partition_of(prior, np.bincount(trace.cluster[-1]))
    assert len(clusters) == 14 and trace.log_joint[-1] == pytest.approx(
        by_formula + log_prior, abs=1e-6
    )
    assert data.log_likelihoods(clusters, np.array([3.0])) == pytest.approx([by_formula])
