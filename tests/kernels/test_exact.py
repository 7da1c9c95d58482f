"""Every exact sampler, and each of its moves, against the full posterior of a tiny input."""

from functools import cache

import pytest

from tests.cases import Case, are_small

case = cache(Case)
DIRECTED = ("directed",)
SAMPLERS = [  # `python -m tests.exactness` has each with and without directions.
    ("nsbm", "jump", ()), ("nsbm", "jump", DIRECTED),
    ("nsbm", "g", DIRECTED), ("nsbm", "cg", ()), ("nsbm", "bg", ()),
    ("hsbm", "collapsed", ()), ("hsbm", "slice", DIRECTED), ("hsbm", "truncated", ()),
    ("dpsbm", "collapsed", ()), ("bcdc", "collapsed", DIRECTED),
    ("bcdc", "gibbs", ()), ("bcdc", "gibbs", DIRECTED),
    ("cer", "collapsed", ()), ("cer", "urn", DIRECTED),
]  # fmt: skip
# These two compile into one likelihood, which runs the code of all but the plain one.
BOTH = ("degree_corrected", "weights")
WITH_OPTIONS = [
    case("nsbm", ("capped",)),
    case("hsbm", ("bipartite",)),
    case("cer", ("bipartite", "capped")),
    case("bcdc", ("learned",)),
    case("dpsbm", ("directed", *BOTH, "learned")),
    case("dpsbm", ("bipartite", *BOTH, "capped")),
    case("cer", ("weights", "learned")),
    case("cer", ("pairwise",)),
    case("cer", ("pairwise", "learned", "directed")),
    case("msbm"),
    case("msbm", ("ordered", "directed", "capped")),
    case("msbm", ("bipartite", "switching")),
    case("msbm", ("ordered", "constant", "learned")),
]
PLAIN = [
    case("nsbm"),
    case("bcdc", DIRECTED),
    case("hsbm"),
    case("hsbm", ("unobserved",)),
    case("cer"),
    case("msbm"),
    case("msbm", ("ordered",)),
]


@pytest.mark.parametrize(("name", "sampler", "options"), SAMPLERS, ids=str)
def test_sampler_draws_from_the_enumerated_posterior(name, sampler, options):
    case(name, options).assert_is_posterior(case(name, options).chain(sampler))


@pytest.mark.parametrize("own", WITH_OPTIONS, ids=str)
def test_default_sampler_with_options_draws_from_the_enumerated_posterior(own):
    own.assert_is_posterior(own.chain())


@pytest.mark.parametrize(
    ("own", "move"),
    [
        (own, move)
        for own in (*PLAIN, case("dpsbm", BOTH), case("cer", ("weights", "learned")))
        for move in own.moves
    ],
    ids=str,
)
def test_move_keeps_the_posterior(own, move):
    assert are_small(errors := own.errors_of(move, 0, starts=1500)), errors


@pytest.mark.parametrize("options", [(), ("capped",)], ids=["plain", "capped"])
def test_tempered_chain_draws_from_the_enumerated_posterior(options, monkeypatch):
    monkeypatch.setattr(
        "netclust_dist.models.mode_graphs.chain.MELTING", 0.3
    )  # So six pairs get a ladder.
    monkeypatch.setattr("netclust_dist.models.mode_graphs.chain.TEMPERING", 1.0)
    case("cer", options).assert_is_posterior(case("cer", options).chain())


@pytest.mark.parametrize("options", [("pairwise",), ("capped",)], ids=str)
def test_chain_that_sees_one_near_cluster_draws_from_the_enumerated_posterior(options, monkeypatch):
    monkeypatch.setattr("netclust_dist.models.mode_graphs.chain.NEAR_CLUSTERS", 1)
    monkeypatch.setattr("netclust_dist.models.mode_graphs.neighbours.NEIGHBOURS", 2)
    case("cer", options).assert_is_posterior(case("cer", options).chain())
