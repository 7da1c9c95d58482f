"""Each piece of advice about the chains is provoked, and then followed."""

import re

import networkx as nx
import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.posterior.verdict import whether_it_repeats
from tests.samples import QUICK, stubborn, two_camps

SHORT = QUICK | {"population": 1, "chains": 4}


def advises(run, words):
    return any(words in warning for warning in run.summary["warnings"])


def more_draws(run, draws):
    return nc.resume(run, draws=draws, engine="inline")


def test_too_few_draws_and_too_few_effective_ones_are_mended_by_more():
    lengths = {"chains": 1, "draws": 4, "segment": 500}  # Several might be said to disagree.
    run = nc.fit(nx.karate_club_graph(), nc.DPSBM(), **SHORT | lengths)
    assert advises(run, "too few draws to judge the chains. Add more (resume --draws)")
    run = more_draws(run, 25)
    assert advises(run, "(resume --draws)") and not advises(run, "too few")
    assert not advises(more_draws(run, 2000), "resume --")


def test_effective_draws_are_counted_and_more_draws_raise_them():
    lengths = {"chains": 1, "draws": 60}
    seeds = (
        nc.fit(nx.ring_of_cliques(3, 5), nc.DPSBM(), **SHORT | lengths | {"seed": seed})
        for seed in range(10)
    )
    run = next(run for run in seeds if not advises(run, "has not settled"))
    ess = run.summary["diagnostics"]["log_joint"]["ess"]
    assert advises(run, f"worth about {round(ess)} independent ones")
    assert "One chain cannot tell" in run.summary["verdict"]["mixed"]
    assert not advises(more_draws(run, 1000), "worth about")


@pytest.mark.parametrize(("chains", "words"), [(1, "has not settled"), (4, "They move slowly")])
def test_chains_that_are_only_short_settle_with_more_draws(chains, words):
    lengths = {"chains": chains, "draws": 12, "segment": 500}
    seeds = (
        nc.fit(nx.karate_club_graph(), nc.DPSBM(), **SHORT | lengths | {"seed": seed})
        for seed in range(10)
    )
    run = next(run for run in seeds if advises(run, words))
    assert not advises(more_draws(run, 2000), "R-hat")


def test_collection_and_its_cut_become_more_stable_with_the_advised_chains():
    graphs = [nx.Graph(stubborn().edges.tolist()), nx.path_graph(3)]
    run = nc.fit(graphs, nc.DPSBM(), **SHORT | {"warmup": 100, "draws": 100, "segment": 200})
    cut = nc.cut(run, communities=3)
    assert advises(run, "More chains weigh the modes more evenly (resume --chains)")
    assert advises(cut, "Add chains to the fit")
    before = run.summary["stability"]
    run = nc.resume(run, chains=16, engine="inline")
    assert run.summary["stability"] > before
    assert nc.cut(run, communities=3).summary["stability"] > cut.summary["stability"]


def test_chains_in_different_modes_come_closer_with_the_advised_population():
    def span(run):
        return np.ptp(run.summary["diagnostics"]["log_joint"]["chain_means"])

    lengths = {"chains": 8, "warmup": 100, "draws": 200, "segment": 200}
    run = nc.fit(stubborn(), nc.DPSBM(), **SHORT | lengths)
    advised = re.search(r"--population (\d+)", " ".join(run.summary["warnings"]))
    bred = nc.fit(stubborn(), nc.DPSBM(), **SHORT | lengths | {"population": int(advised[1])})
    assert span(bred) < span(run)


def test_unstable_estimate_becomes_more_stable_with_the_advised_rounds():
    run = nc.fit(stubborn(), nc.DPSBM(), **SHORT)
    before = run.summary["stability"]
    assert advises(run, f"its stability is {before:.2f}. To add chains until it is stable")
    after = nc.resume(run, until_stable=True, max_chains=32, engine="inline")
    assert after.summary["stability"] > before + 0.05


def test_rounds_that_end_at_their_limit_say_so_though_the_estimate_repeats(monkeypatch):
    monkeypatch.setattr("netclust_dist.posterior.stability.Halves.stability", lambda *_: 0.93)
    run = nc.fit(two_camps(), nc.DPSBM(), **SHORT, quick=True, until_stable=True, max_chains=8)
    assert run.summary["stopped"] == "max_chains" and not advises(run, "stability")
    assert (
        "ended at --max-chains, short of a stability of 0.97" in run.summary["verdict"]["repeats"]
    )


def test_sampler_at_its_cap_is_freed_by_a_higher_one():
    def fit(cap):
        model = nc.NSBM(sampler="g", max_communities=cap)
        return nc.fit([two_camps()], model, **QUICK)

    capped = fit(2)
    share = float(capped.trace.sample_stats.at_cap.mean())
    assert advises(capped, f"In {share:.1%} of the draws the sampler reached its cap")
    assert not advises(fit(15), "its cap")


@pytest.mark.parametrize(
    ("stabilities", "words"),
    [
        ({"cluster": 0.95}, "much the same estimate: expect an ARI of 0.95 for the clusters."),
        ({"cluster": 0.5, "community": 0.6}, "a noticeably different estimate"),
        ({"community": 0.6, "module": 1}, "same modules, but noticeably different communities"),
    ],
)
def test_sentence_on_repeating_tells_the_levels_apart(stabilities, words):
    assert words in whether_it_repeats(min(stabilities.values()), stabilities)
