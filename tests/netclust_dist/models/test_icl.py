"""The greedy clustering by integrated classification likelihood."""

import numpy as np
import pytest
from scipy.cluster import hierarchy

import netclust_dist as nc
from kernels.jit import kernel
from kernels.sbm.density import log_evidence
from kernels.search.graphon import graphon_distance
from kernels.search.icl import merge_gain
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.run import labels_of
from tests.enumeration import log_dirichlet, nested_density
from tests.reference import data
from tests.samples import QUICK, sample


@pytest.mark.parametrize("clusters", [None, 1, 4])
def test_icl_is_the_formula_on_the_reported_labels_and_a_cut_of_the_tree(clusters, tmp_path):
    model = nc.ICL(clusters=clusters)
    run = nc.fit(sample("icl").networks, model, tmp_path, **QUICK)
    cluster, community = (labels.tolist() for labels in labels_of(run))
    assert run.summary["icl"] == pytest.approx(
        nested_density(run.input, model, cluster, community, log_dirichlet)
    )
    assert run.summary["icl"] == max(run.summary["icl_by_restart"])
    assert len(set(cluster)) == (clusters or 2)
    cut = hierarchy.fcluster(run.table("linkage").to_numpy(float), len(set(cluster)), "maxclust")
    assert Contingency(cut, cluster).ari == 1


def test_gain_of_a_merge_is_the_difference_of_two_full_values():
    @kernel
    def gain(state, mapping, rng):
        evidence = np.array([log_evidence(state, c) for c in range(2)])
        return merge_gain(state, 0, 1, evidence, mapping, rng)

    truth, model = sample("icl"), nc.ICL()
    networks, community = truth.networks.select([0, 1]), truth.community[: truth.networks.starts[2]]
    core, mapping = model.prepare(networks, None), np.zeros(16, np.int64)
    found = gain(core.state(core.apart(community)), mapping, np.random.default_rng(0))
    merged = np.where(networks.owner == 1, mapping[community], community)
    values = [
        nested_density(networks, model, c, z.tolist(), log_dirichlet)
        for c, z in (([0, 0], merged), ([0, 1], community))
    ]
    # The factor that knows only the number of clusters is the same for all pairs, and left out.
    count = log_dirichlet([0, 0], 0.5) - log_dirichlet([0, 1], 0.5) - np.log(0.5 * 1.5 / 0.5**2)
    assert found + count == pytest.approx(values[0] - values[1])


def test_icl_of_the_true_labels_is_the_reference_value():
    networks, model = nc.read_networks(data("simulated/directed/0"), directed=True), nc.ICL()
    truth = read_truth(data("simulated/directed/0"), networks)
    labels = {"cluster": truth.cluster.astype(int), "community": truth.community.astype(int)}
    trace, _ = model.advance(model.prepare(networks, None), labels, 1, 1, None)
    assert trace.log_joint[0] == pytest.approx(-46025.37, abs=0.01)


def test_graphon_distance_ignores_the_order_of_communities():
    shares = np.array([0.5, 0.3, 0.2])
    eta = np.random.default_rng(1).random((3, 3))
    order = [2, 0, 1]
    shuffled = np.ascontiguousarray(eta[order][:, order])
    same = graphon_distance((shares, shares[order]), (eta, shuffled))
    assert same == pytest.approx(0, abs=1e-7)
    flat = np.ones(1), np.full((1, 1), 0.4)
    distance = graphon_distance((shares, flat[0]), (eta, flat[1]))
    assert distance == pytest.approx(np.sqrt(shares @ (eta - 0.4) ** 2 @ shares))


def test_cut_tree_of_icl_has_no_doubt_about_a_cluster_that_the_cut_rules_out(tmp_path):
    run = nc.fit(sample("icl").networks, nc.ICL(clusters=1), tmp_path, **QUICK)
    assert (run.networks["confidence"] == 1).all()


def test_icl_by_restart_is_the_formula_on_each_restart(fitted):
    run = fitted("icl")
    drawn = run.trace.posterior.isel(draw=0)
    expected = [
        nested_density(run.input, run.model, cluster.tolist(), community.tolist(), log_dirichlet)
        for cluster, community in zip(drawn.cluster.values, drawn.community.values, strict=True)
    ]
    assert run.summary["icl_by_restart"] == pytest.approx(expected)
