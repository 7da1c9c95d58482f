from types import FunctionType

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.special import expit, gammaln, softmax
from scipy.stats import bernoulli

import netclust_dist as nc
from kernels.cer.flips import make_flips, take_histogram
from kernels.cer.noise import make_noise
from kernels.compiler.lanes import spread, unpack
from kernels.jit import jit, kernel
from kernels.moves.node_given_parameters import _draw_label, _set_terms
from kernels.samplers.jump import Schedule
from kernels.sbm.bernoulli import make_bernoulli
from kernels.sbm.block_parameters import FEW, node_log_likelihoods, set_baseline
from kernels.sbm.likelihood import Statistics
from kernels.sbm.normal_weights import make_normal_weights
from kernels.sbm.parameters import draw_all_parameters, make_parameters
from kernels.sbm.poisson import make_poisson
from kernels.summaries.assignment import best_assignment
from kernels.variates import draw_from_logs
from netclust_dist.models.mode_graphs.binary import pack
from netclust_dist.models.sbm.data import Slots
from netclust_dist.networks import numbered
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.enumeration import nested_density
from tests.samples import sample

A, RATIO, ONE = np.array([0.5]), np.array([4.0]), np.ones(1)
BERNOULLI = make_bernoulli(A, RATIO, table=2**12)
POISSON = make_poisson(A, RATIO, ONE, np.array([10**7]), table=2**12, largest_network=2000)
UNIT = 2.0**-16
WEIGHTED = make_normal_weights(POISSON, A, RATIO, ONE / 64, unit=UNIT, edges=100, table=20)


@kernel
def predictive_and_bound(likelihood, block, new):
    likelihood.refresh()
    eight = Statistics(spread(block[0]), spread(block[1]), spread(block[2]), spread(block[3]))
    bound = likelihood.bound_without_edges(eight, new.exposure)
    bound += likelihood.bound_on_edges(eight, new)
    return likelihood.log_predictive(block, new), unpack(bound)[0]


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
    trace, _ = model.prepare(networks, None).advance(
        labels, Schedule(), 1, 1, np.random.default_rng(0), nested=True
    )
    assert trace.log_joint[0] == pytest.approx(
        nested_density(networks, model, [0], labels["community"].tolist()), abs=1e-6
    )


LARGE_BLOCK = given(
    st.integers(0, 10**7), st.integers(0, 10**8), st.integers(0, 40), st.integers(0, 1900)
)


@LARGE_BLOCK
def test_predictive_of_a_large_block_is_the_product_of_its_pairs(
    edges, others, new_edges, new_others
):
    ups = np.concatenate([0.5 + edges + np.arange(new_edges), 2.0 + others + np.arange(new_others)])
    plain = np.log(ups / (2.5 + edges + others + np.arange(len(ups)))).sum()
    block, new = Statistics(edges, edges + others, 0, 0), Statistics(new_edges, len(ups), 0, 0)
    found, bound = predictive_and_bound(BERNOULLI, block, new)
    assert found == pytest.approx(plain, abs=2e-6) and plain <= bound + 1e-9


@LARGE_BLOCK
def test_poisson_predictive_of_a_large_block_is_negative_binomial(
    edges, others, new_edges, new_others
):
    shape, rate, pairs = 0.5 + edges, 2.0 + edges + others, new_edges + new_others
    plain = gammaln(shape + new_edges) - gammaln(shape) - shape * np.log1p(pairs / rate)
    plain -= new_edges * np.log(rate + pairs)
    block = Statistics(edges, 2 * (edges + others), 0, 0)
    new = Statistics(new_edges, 2 * pairs, 0, 0)
    found, bound = predictive_and_bound(POISSON, block, new)
    assert found == pytest.approx(plain, abs=2e-6) and plain <= bound + 1e-6


@settings(max_examples=500)
@given(*[st.sampled_from([0.01, 0.5, 1.0, 30.0])] * 2, *[st.integers(0, 30)] * 4)
def test_no_small_block_beats_its_bound(a, b, edges, others, new_edges, new_others):
    prior = np.array([a]), np.array([b / a])
    bernoulli = make_bernoulli(*prior, table=200)
    poisson = make_poisson(*prior, ONE, np.array([99]), table=200, largest_network=9)
    for likelihood, unit in ((bernoulli, 1), (poisson, 2)):
        block = Statistics(edges, unit * (edges + others), 0, 0)
        new = Statistics(new_edges, unit * (new_edges + new_others), 0, 0)
        found, bound = predictive_and_bound(likelihood, block, new)
        assert found <= bound + 1e-9


@settings(max_examples=300)
@given(*[st.lists(st.sampled_from([0, 0, 0, 1, 600, 70_000, -90_000]), max_size=50)] * 2)
def test_no_block_beats_the_bound_on_weights_even_with_ties(old, new):
    block, added = (
        Statistics(len(y), 2 * len(y), sum(y), sum(v * v for v in y)) for y in (old, new)
    )
    found, bound = predictive_and_bound(WEIGHTED, block, added)
    assert found <= bound + 1e-9


@kernel
def scores_given_eta(state, parameters, out, rng):
    k = state.blocks.width[0]
    draw_all_parameters(state, parameters, 0, rng)
    set_baseline(state, parameters.eta, 0, 0, k)
    for node in range(len(out)):
        node_log_likelihoods(state, parameters.eta, 0, node, k, k, out[node])


@pytest.mark.parametrize("directed", [False, True])
def test_nodes_of_few_and_of_many_neighbours_are_scored_as_their_pairs_are(directed):
    rng, n, k = np.random.default_rng(1), 40, 11
    adjacency = np.tril(rng.random((n, n)) < np.linspace(0, 0.6, n), -1)
    adjacency |= np.triu(rng.random((n, n)) < 0.3, 1) if directed else adjacency.T
    data = nc.DPSBM().prepare(numbered([n], [np.argwhere(adjacency)], directed), rng)
    state, found = data.state(data.apart(labels := np.arange(n) % k)), np.zeros((n, 16))
    scores_given_eta(state, parameters := make_parameters(state), found, rng)
    eta = expit(parameters.eta.per_neighbour[0, 0, :k, :k].T)
    ways = [(adjacency, eta), (adjacency.T, eta.T)][: 1 + directed]
    for node in range(n):
        pairs = sum(bernoulli.logpmf(edges[node], own[:, labels]) for edges, own in ways)
        assert found[node, :k] == pytest.approx(np.delete(pairs, node, axis=1).sum(axis=1))
    assert adjacency.sum(axis=1).min() <= FEW < adjacency.sum(axis=1).max()


@kernel
def count_labels_of_first_node(state, parameters, counts, rng):
    parameters.log_priors.fill(-np.inf)
    for x in range(len(counts)):
        _set_terms(state, parameters, 0, x)
    for _ in range(40_000):
        counts[_draw_label(state, parameters, 0, 0, rng)] += 1


def test_hub_is_drawn_by_its_exact_degree_factor_where_the_bound_on_that_is_loose():
    """Tiny inputs have no such hub. Here η is 1 in every block, so only the degrees count."""
    gamma, labels = 0.5, np.array([0, 0, 0, 1, 2, 2, 3, 3, 3, 3])
    star = numbered([10], [[(0, leaf) for leaf in range(1, 10)]])
    data = nc.DPSBM(degree_corrected=True, degree_concentration=gamma).prepare(star, None)
    state, counts = data.state(data.apart(labels)), np.zeros(4)
    count_labels_of_first_node(state, make_parameters(state), counts, np.random.default_rng(1))

    def log_factor(n, degrees):
        return degrees * np.log(n) + gammaln(n * gamma) - gammaln(n * gamma + degrees)

    leaves = np.bincount(labels[1:])
    weights = leaves * np.exp(log_factor(leaves + 1, leaves + 9) - log_factor(leaves, leaves))
    assert counts / counts.sum() == pytest.approx(weights / weights.sum(), abs=0.01)


def test_draws_do_not_depend_on_the_number_of_slots(monkeypatch):
    model = nc.NSBM(community_concentration=200, cluster_concentration=50)
    core, traces = model.prepare(numbered([30] * 3, [[(0, 1)]] * 3), None), []
    together = {"cluster": np.zeros(3, int), "community": np.zeros(90, int)}
    for slots in (Slots(2, 2), Slots(40, 120)):
        monkeypatch.setattr(type(core), "slots_for", lambda *_, slots=slots: slots)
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


def test_sample_settles_the_clusters_of_many_networks_and_the_rest_join_them(monkeypatch):
    monkeypatch.setattr("netclust_dist.models.sbm.search.SAMPLE", 15)
    networks, cluster, _ = simulated(
        make_scenario("schools", {"networks": 45, "sizes": (70, 90)}), 1
    )
    model, rng = nc.NSBM(), np.random.default_rng(1)
    found = model.start(model.prepare(networks, rng), 0, rng)["cluster"]
    assert found.min() == 0 and Contingency(cluster, found).ari > 0.8


def test_huge_network_is_found_from_the_spectral_start_alone(monkeypatch):
    monkeypatch.setattr("netclust_dist.models.sbm.search.HUGE", 100)
    networks, _, community = sample("dpsbm")
    for model in (nc.DPSBM(), nc.DPSBM(communities=3)):
        found = model.start(model.prepare(networks, rng := np.random.default_rng(1)), 0, rng)
        assert Contingency(community, found["community"]).ari > 0.9


def with_margin(function, margin):
    """A copy in which most candidates are drawn through the envelope, and few of those kept."""
    source = function.py_func
    constants = {"MARGIN": margin, "ENVELOPE": np.exp(-margin)}
    copy = FunctionType(source.__code__, source.__globals__ | constants, f"{source.__name__}_near")
    copy.__qualname__ += "_near"
    return jit(copy)


draw_from_logs_near = with_margin(draw_from_logs, 0.25)


@kernel
def count_draws_from_logs(logs, weights, counts, rng):
    for _ in range(100_000):
        counts[draw_from_logs_near(logs, weights, len(logs), rng)] += 1


def test_rejection_makes_up_for_the_weights_that_were_rounded_up():
    logs, counts = np.array([0.0, -0.1, -0.6, -2.0, -5.0]), np.zeros(5)
    count_draws_from_logs(logs, np.zeros(5), counts, np.random.default_rng(2))
    assert counts / 100_000 == pytest.approx(softmax(logs), abs=0.006)


@kernel
def histogram_of_all(flips):
    for network in range(len(flips.bits) - 1):
        flips.add(0, network, network, 1)
    take_histogram(flips, 0, len(flips.bits))


@pytest.mark.parametrize("graphs", [5, 63, 64, 300])
@pytest.mark.parametrize("pairs", [70, 1000])
def test_histogram_of_a_cluster_counts_its_pairs(graphs, pairs):
    rows = np.random.default_rng(1).random((graphs, pairs)) < np.linspace(0, 1, pairs)
    histogram_of_all(flips := make_flips(np.array([*map(pack, rows)]), pairs, make_noise(1, 1), 1))
    expected = np.bincount(rows.sum(axis=0), minlength=graphs + 1)
    assert np.array_equal(flips.histogram[: graphs + 1], expected)


@pytest.mark.parametrize("work", [0, 10**5, 10**8])
def test_start_of_cer_is_a_partition_whenever_its_budget_ends(work, monkeypatch):
    monkeypatch.setattr("netclust_dist.models.mode_graphs.search.SIMPLEX_WORK", work)
    rng = np.random.default_rng(1)
    edges = np.argwhere(np.triu(rng.random((60, 60)) < 0.1, 1))
    copies = numbered([60] * 12, [edges[rng.random(len(edges)) > 0.05] for _ in range(12)])
    cluster = nc.CER().start(nc.CER().prepare(copies, rng), 0, rng)["cluster"]
    assert cluster.shape == (12,) and cluster.min() >= 0
