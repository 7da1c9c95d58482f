"""Every exact sampler, and each of its moves, against the full posterior of a tiny input."""

from functools import cache

import pytest

from tests.exactness import Case

case = cache(Case)
SAMPLERS = [
    *(("nsbm", sampler) for sampler in ("jump", "g", "cg", "bg")),
    *(("hsbm", sampler) for sampler in ("collapsed", "slice", "truncated")),
    ("dpsbm", "collapsed"), ("bcdc", "collapsed"), ("bcdc", "gibbs"),
    ("cer", "collapsed"), ("cer", "urn"),
]  # fmt: skip
# These two compile into one likelihood, which runs the code of all but the plain one.
BOTH = ("degree_corrected", "weights")
WITH_OPTIONS = [
    *(
        case(name, (option,))
        for name in ("nsbm", "hsbm", "cer")
        for option in ("bipartite", "capped")
    ),
    case("hsbm", ("learned",)),
    case("bcdc", ("learned",)),
    case("nsbm", BOTH),
    case("hsbm", ("directed", *BOTH)),
    case("dpsbm", ("directed", *BOTH, "learned")),
    case("dpsbm", ("bipartite", *BOTH, "capped")),
    case("cer", ("weights", "learned")),
]
PLAIN = [
    case(name, options)
    for name in ("nsbm", "bcdc", "hsbm", "cer")
    for options in ((), ("directed",))
]


@pytest.mark.parametrize("options", [(), ("directed",)], ids=["undirected", "directed"])
@pytest.mark.parametrize(("name", "sampler"), SAMPLERS)
def test_sampler_draws_from_the_enumerated_posterior(name, sampler, options):
    case(name, options).assert_is_posterior(case(name, options).chain(sampler))


@pytest.mark.parametrize("own", WITH_OPTIONS, ids=str)
def test_default_sampler_with_options_draws_from_the_enumerated_posterior(own):
    own.assert_is_posterior(own.chain())


@pytest.mark.parametrize(
    ("own", "move"),
    [
        (own, move)
        for own in (*PLAIN, case("nsbm", BOTH), case("cer", ("weights", "learned")))
        for move in own.moves
    ],
    ids=str,
)
def test_move_keeps_the_posterior(own, move):
    own.assert_is_posterior(own.after_move(move))
