import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit
from scipy.optimize import linear_sum_assignment

import netclust_dist as nc
from kernels.agreement import best_assignment
from kernels.jump import Schedule
from kernels.priors import log_predictive, tabulate_beta
from netclust_dist.models.core import Slots
from netclust_dist.networks.collection import numbered
from tests.enumeration import nested_density
from tests.samples import sample

BETA = tabulate_beta(0.5, 2.0, 10**9)


@njit
def predictive(prior, edges, gaps, new_edges, new_gaps):
    return log_predictive(prior, edges, gaps, new_edges, new_gaps)


@st.composite
def collections(draw):
    sizes = draw(st.lists(st.integers(1, 7), min_size=1, max_size=4))
    ends = [st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)) for n in sizes]
    edges = [[(i, j) for i, j in draw(st.lists(pair, max_size=15)) if i != j] for pair in ends]
    return numbered(sizes, edges, draw(st.booleans()))


@settings(max_examples=60)
@given(collections(), st.sampled_from(["jump", "g", "cg", "bg", "ibg"]))
def test_counts_kept_through_the_moves_give_the_plain_density(networks, sampler):
    model, rng = nc.NSBM(sampler=sampler, edge_prior=(0.3, 2)), np.random.default_rng(0)
    data = model.prepare(networks, rng)
    trace, _ = model.advance(data, model.start(data, 0, rng), 5, 3, rng)
    plain = [
        nested_density(networks, model, *map(list, labels))
        for labels in zip(trace.cluster, trace.community, strict=True)
    ]
    assert trace.log_joint == pytest.approx(plain)


def test_blocks_too_large_for_the_table_have_the_same_density():
    model, networks = nc.NSBM(), numbered([1600], [[(i, i + 1) for i in range(1599)]])
    labels = {"cluster": np.zeros(1, int), "community": (np.arange(1600) < 9).astype(int)}
    trace, _ = model.prepare(networks, None).jump(
        labels, Schedule(False, 0.0, 0), True, 1, 1, np.random.default_rng(0)
    )
    assert trace.log_joint[0] == pytest.approx(
        nested_density(networks, model, [0], labels["community"].tolist()), abs=1e-6
    )


@given(st.integers(0, 10**7), st.integers(0, 10**8), st.integers(0, 40), st.integers(0, 2000))
def test_predictive_of_a_large_block_is_the_product_of_its_pairs(edges, gaps, new_edges, new_gaps):
    ups = np.concatenate([0.5 + edges + np.arange(new_edges), 2.0 + gaps + np.arange(new_gaps)])
    plain = np.log(ups / (2.5 + edges + gaps + np.arange(len(ups)))).sum()
    assert predictive(BETA, edges, gaps, new_edges, new_gaps) == pytest.approx(plain, abs=2e-6)


def test_draws_do_not_depend_on_the_number_of_slots(monkeypatch):
    model = nc.NSBM(community_concentration=200, cluster_concentration=50)
    core, traces = model.prepare(numbered([30] * 3, [[(0, 1)]] * 3), None), []
    together = {"cluster": np.zeros(3, int), "community": np.zeros(90, int)}
    for slots in (Slots(2, 2), Slots(40, 120)):
        monkeypatch.setattr(core, "slots_for", lambda *_, slots=slots: slots)
        traces.append(model.advance(core, together, 20, 1, np.random.default_rng(0))[0])
    assert traces[0].n_communities.max() > 4
    assert np.array_equal(traces[0].community, traces[1].community)


def test_jump_finds_clusters_and_communities_from_every_start():
    truth, model = sample(), nc.NSBM()
    core = model.prepare(truth.networks, None)
    for seed in range(4):
        start = model.start(core, seed, np.random.default_rng(seed))
        assert (
            len(set(zip(start["cluster"], truth.cluster, strict=True)))
            == 2
            == len(set(start["cluster"]))
        )


@given(st.integers(1, 6), st.integers(0, 3), st.integers(0, 1000))
def test_matching_of_labels_is_the_best_one(rows, extra, seed):
    table = np.random.default_rng(seed).integers(5, size=(rows, rows + extra))
    owner = best_assignment(table)
    assert sorted(owner[owner >= 0]) == list(range(rows))
    assert table[owner[owner >= 0], owner >= 0].sum() == table[linear_sum_assignment(-table)].sum()
