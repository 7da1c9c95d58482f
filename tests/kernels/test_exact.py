"""Every exact sampler, and each of its moves, against the full posterior of a tiny input."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import netclust_dist as nc
from kernels import cer, hsbm, jump
from kernels.groups import make_groups
from kernels.priors import Urn
from kernels.trace import Trace, make_trace
from netclust_dist.networks.collection import numbered
from netclust_dist.networks.raw import texts
from tests import enumeration
from tests.enumeration import canonical, probabilities, together
from tests.reference import exact

TOLERANCE = 0.02
BOTH_WAYS = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])
CAPS = {"max_communities": 9}
MODELS = {
    "nsbm": nc.NSBM(
        cluster_concentration=0.8,
        community_concentration=0.7,
        edge_prior=(0.4, 0.6),
        max_clusters=9,
        **CAPS,
    ),
    "dpsbm": nc.DPSBM(community_concentration=1.3, edge_prior=(0.5, 0.8)),
    "bcdc": nc.BCDC(community_concentration=1.5, edge_prior=(0.7, 0.5)),
    "hsbm": nc.HSBM(
        layer_concentration=0.9,
        community_concentration=0.7,
        edge_prior=(0.4, 0.5),
        max_groups=9,
        **CAPS,
    ),
    "cer": nc.CER(cluster_concentration=0.8, noise_prior=(1.5, 2.0)),
}
EXACT = [
    *(("nsbm", sampler) for sampler in ("jump", "g", "cg", "bg")),
    *(("hsbm", sampler) for sampler in ("collapsed", "slice", "truncated")),
    ("dpsbm", "collapsed"), ("bcdc", "collapsed"), ("bcdc", "gibbs"),
    ("cer", "collapsed"), ("cer", "urn"),
]  # fmt: skip


def tiny(name, directed):
    if name == "nsbm":
        return numbered([3, 3, 2], [[(0, 1), (1, 0), (0, 2)], [(2, 1)], [(0, 1), (1, 0)]], directed)
    if name == "hsbm":
        return numbered([4, 3], [[(0, 1), (1, 0), (0, 2), (3, 0)], [(1, 2)]], directed)
    if name == "cer":
        edges = [
            [(0, 1), (1, 2)],
            [(0, 1), (1, 2), (2, 1)],
            [(2, 0)],
            [(2, 0), (0, 2), (1, 0)],
            [(0, 1)],
        ]
        return numbered([3 if directed else 4] * 5, edges, directed)
    networks = numbered(
        [6], [[(0, 1), (1, 0), (0, 2), (1, 2), (3, 2), (3, 4), (5, 4), (4, 5)]], directed
    )
    if name == "dpsbm":
        return networks
    columns = {
        "numeric": texts([1, 2.5, "", 4, 7, 6]),
        "kind": texts(["a", "a", "b", "", "c", "c"]),
    }
    return replace(networks, covariates=columns, marked={"unobserved": np.array([[0, 5], [2, 4]])})


@cache
def posterior(name, directed):
    enumerate_all = getattr(enumeration, name, enumeration.single)
    return enumerate_all(tiny(name, directed), MODELS[name])


def similarities(networks, cluster, community, weights=None):
    cluster, community = np.asarray(cluster), np.asarray(community)
    found = {"networks_together": together(cluster, weights)}
    if community.size:
        found["nodes_together"] = together(community * 10 + cluster[:, networks.owner], weights)
    return found


def assert_is_posterior(trace, name, directed):
    networks, densities = tiny(name, directed), posterior(name, directed)
    cluster, community, *_ = zip(*densities, strict=True)
    weights = probabilities(densities)
    expected = similarities(networks, cluster, community, weights)
    for key, found in similarities(networks, trace.cluster, trace.community).items():
        assert np.abs(found - expected[key]).max() < TOLERANCE
    logs = np.array(list(densities.values()))
    assert trace.log_joint.mean() == pytest.approx(weights @ logs, abs=0.05)
    by_labels = {}
    for state, density in densities.items():
        by_labels.setdefault(state[:2], []).append(density)
    for d in range(0, len(trace.log_joint), 500):
        possible = by_labels[tuple(trace.cluster[d]), tuple(trace.community[d])]
        assert np.abs(np.array(possible) - trace.log_joint[d]).min() < 1e-7


def chain(model, networks, draws=30_000, thin=2):
    rng = np.random.default_rng(1)
    data = model.prepare(networks, rng)
    thin *= 3 if model.sampler in ("g", "cg", "bg", "slice", "truncated") else 1
    return model.advance(data, model.start(data, 0, rng), draws, thin, rng)[0]


@BOTH_WAYS
@pytest.mark.parametrize(("name", "sampler"), EXACT)
def test_sampler_draws_from_the_enumerated_posterior(name, sampler, directed):
    trace = chain(replace(MODELS[name], sampler=sampler), tiny(name, directed), 15_000)
    assert_is_posterior(trace, name, directed)


@pytest.mark.parametrize(("file", "sampler"), [*EXACT, ("dpsbm_directed", "collapsed")])
def test_sampler_matches_the_reference_posterior(file, sampler):
    case, name = exact(file), file.split("_")[0]
    sizes, edges = zip(*((n["nodes"], n["edges"]) for n in case["networks"]), strict=True)
    columns = {key: texts(case[key]) for key in ("numeric", "category") if key in case}
    networks = replace(numbered(sizes, edges, "directed" in file), covariates=columns)
    trace = chain(replace(MODELS[name], sampler=sampler, **case["prior"]), networks, 20_000)
    found = similarities(networks, trace.cluster, trace.community)
    errors = [np.abs(found[key] - case[key]).max() for key in found if key in case]
    assert max(errors) < TOLERANCE


def after_move(name, directed, step, starts=1500):
    """Short chains of one move, from states that are spread exactly as the posterior is."""
    densities, rng = posterior(name, directed), np.random.default_rng(1)
    states, data = list(densities), MODELS[name].prepare(tiny(name, directed), rng)
    chosen = np.searchsorted(probabilities(densities).cumsum(), (np.arange(starts) + 0.5) / starts)
    keys, traces, moved = ("cluster", "community", "group"), [], 0
    for state in (states[i] for i in chosen):
        traces.append(step(data, dict(zip(keys, map(np.array, state), strict=False)), rng))
        moved += (canonical(traces[-1].cluster[-1]), tuple(traces[-1].community[-1])) != state[:2]
    assert moved > starts / 50
    return Trace(*map(np.concatenate, zip(*traces, strict=True)))


NONE = jump.Schedule(False, 0.0, 0)
MOVES = {
    "nodes": NONE._replace(nodes=True),
    "nodes_given_eta": NONE._replace(nodes=True, large=1),
    "communities": NONE._replace(communities=2.0),
    "twins": NONE._replace(twins=1),
    "networks": NONE._replace(networks=3),
    "swaps": NONE._replace(swaps=3),
    "clusters": NONE._replace(clusters=3),
}


@BOTH_WAYS
@pytest.mark.parametrize(
    ("name", "move"),
    [*(("nsbm", move) for move in MOVES), *(("bcdc", move) for move in list(MOVES)[:4])],
)
def test_move_of_jump_keeps_the_posterior(name, move, directed):
    def step(core, labels, rng):
        return core.jump(labels, MOVES[move], name == "nsbm", 20, 2, rng)[0]

    assert_is_posterior(after_move(name, directed, step), name, directed)


@BOTH_WAYS
@pytest.mark.parametrize(
    "move",
    [(True, False, 0.0), (False, True, 0.0), (False, False, 8.0)],
    ids=["nodes", "groups", "split"],
)
def test_move_of_hsbm_keeps_the_posterior(move, directed):
    def step(core, labels, rng):
        state, trace = core.state(labels), core.trace(20, MODELS["hsbm"].moves)
        groups = make_groups(state, Urn(MODELS["hsbm"].layer_concentration), labels["group"], 8)
        hsbm.advance(state, groups, *move, 2, trace, rng)
        return trace

    assert_is_posterior(after_move("hsbm", directed, step), "hsbm", directed)


@pytest.mark.parametrize("move", [(True, 0.0), (False, 20.0)], ids=["networks", "split"])
def test_move_of_cer_keeps_the_posterior(move):
    def step(data, labels, rng):
        mixture = MODELS["cer"]._mixture(data, labels | {"part": [0]}, rng)
        cer.advance(mixture, False, *move, 1, trace := make_trace(20, 5, 0, 2), rng)
        return trace

    assert_is_posterior(after_move("cer", False, step, 600), "cer", False)
