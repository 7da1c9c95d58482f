"""Whether an estimate would repeat, the rounds of `until_stable`, and items in doubt."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import netclust_dist as nc
from kernels.trace import make_trace
from netclust_dist.engine.inline import InlineEngine
from netclust_dist.models.catalog import MODELS
from netclust_dist.posterior import estimates
from netclust_dist.report import words
from tests.samples import QUICK, netclust, quick_fit, sample, sampled_files

ROUNDS = {"until_stable": True, "warmup": 0, "draws": 12, "seed": 1, "engine": "inline"}
TWO = np.arange(12) // 6  # as many networks as the sample for cer has


@pytest.fixture
def fit_with(monkeypatch, tmp_path):
    """A fit whose draws are `draw(chain, rng)`."""

    def fit(draw, out="run", **options):
        @dataclass(frozen=True, kw_only=True)
        class Scripted(nc.CER):
            def start(self, data, chain, rng):
                return {"chain": np.array([chain])}

            def advance(self, data, checkpoint, draws, thin, rng):
                trace = make_trace(draws, networks=12, nodes=0, moves=2, learned=0)
                trace.cluster[:] = [draw(checkpoint["chain"][0], rng) for _ in range(draws)]
                trace.log_joint[:] = rng.normal(size=draws)
                return trace, checkpoint

        monkeypatch.setitem(MODELS, "cer", Scripted)
        return nc.fit(sample("cer").networks, Scripted(), tmp_path / out, **options)

    return fit


def own_mode(chain, _):
    return np.random.default_rng(chain).integers(3, size=12)


def test_stability_is_one_if_chains_agree_and_low_if_each_has_its_own_mode(fit_with):
    alike = fit_with(lambda *_: TWO, "alike", **QUICK).summary
    assert alike["stability"] == 1 and "much the same" in alike["verdict"]["repeats"]
    apart = fit_with(own_mode, "apart", **QUICK).summary
    assert apart["stability"] < 0.3 and any("--until-stable" in own for own in apart["warnings"])
    assert fit_with(own_mode, "one", **QUICK | {"chains": 1}).summary["stability"] is None


def nearly_two(chain, _):
    """Each chain misplaces its own two networks."""
    return TWO ^ (np.random.default_rng(chain).permutation(12) < 2)


def test_rounds_go_on_until_stable_and_that_does_not_hide_that_chains_disagree(fit_with):
    summary = fit_with(nearly_two, chains=2, **ROUNDS).summary
    assert summary["stopped"] == "stable" and summary["settings"]["chains"] in (8, 16, 32, 64)
    assert (summary["settings"]["warmup"], summary["settings"]["draws"]) == (0, 12)
    assert "much the same" in summary["verdict"]["repeats"]
    assert "have not mixed" in summary["verdict"]["mixed"]


def test_rounds_end_at_max_chains_and_resume_raises_it(fit_with, tmp_path):
    summary = fit_with(own_mode, max_chains=12, **ROUNDS).summary
    assert (summary["stopped"], summary["settings"]["chains"]) == ("max_chains", 12)
    assert nc.resume(tmp_path / "run", engine="inline").summary["settings"]["chains"] == 12
    words = "--until-stable", "--max-chains", 14, "--engine", "inline"
    assert netclust("resume", tmp_path / "run", *words).code == 0
    assert nc.open_run(tmp_path / "run").summary["settings"]["chains"] == 14


def test_tie_ends_the_rounds_early_and_names_the_undecided(fit_with):
    def torn(chain, _):
        return np.where(np.arange(12) < 2, chain % 2, TWO)

    run = fit_with(torn, **ROUNDS)
    assert (run.summary["stopped"], run.summary["settings"]["chains"]) == ("tied", 16)
    table = run.table("undecided")
    assert table["network"].tolist() == ["0", "1"]
    assert (table[["first_probability", "second_probability"]] == 0.5).all(axis=None)


def test_cluster_that_no_draw_has_is_folded_away_unless_a_loss_was_given(fit_with):
    def torn(chain, _):
        return np.where(np.arange(12) == 0, chain % 2, TWO)

    run = fit_with(torn, **QUICK)
    assert run.networks["cluster"].nunique() == 2 and run.networks["confidence"][0] == 0.5
    assert words.headline(run) == "2 clusters among 12 networks (1 undecided network)"
    assert words.undecided(run, 5).rows == [
        ["0", str(run.networks["cluster"][0]), "cluster 0 (50%)", "cluster 1 (50%)"]
    ]
    obeyed = fit_with(torn, "obeyed", loss="vi", **QUICK)
    assert obeyed.networks["cluster"].nunique() == 3 and obeyed.networks["confidence"][0] == 0
    assert words.headline(obeyed) == "3 clusters among 12 networks (1 undecided network)"


def test_rounds_give_the_same_bytes_after_any_crash_and_on_any_number_of_cpus(
    fit_with, tmp_path, monkeypatch
):
    class Crash(BaseException):
        pass

    def noisy(chain, rng):
        return nearly_two(chain, rng) ^ (rng.random(12) < 0.02)

    whole, calls = fit_with(noisy, "whole", chains=2, **ROUNDS), itertools.count(1)
    monkeypatch.setattr(InlineEngine, "cpus", 24)  # So chains run ahead, of which some never count.

    def crash(progress):
        if progress.seconds and next(calls) % 7 == 0:
            raise Crash

    with pytest.raises(Crash):
        fit_with(noisy, "cut", chains=2, progress=crash, **ROUNDS)
    for crashes in itertools.count():  # noqa: B007
        try:
            nc.resume(tmp_path / "cut", engine="inline", progress=crash)
            break
        except Crash:
            continue
    assert crashes and sampled_files(tmp_path / "cut") == sampled_files(whole)
    assert (tmp_path / "cut/networks.csv").read_bytes() == Path(whole, "networks.csv").read_bytes()


def test_estimate_that_collapses_gives_way_to_binders_unless_vi_was_asked_for(fit_with):
    def blurred(_, rng):
        return TWO ^ (rng.permutation(12) < 3)

    long = QUICK | {"draws": 200}
    obeyed = fit_with(blurred, "vi", loss="vi", **long).summary
    assert (obeyed["counts"]["clusters"], obeyed["settings"]["loss"]) == (1, "vi")
    run = fit_with(blurred, "default", **long)
    assert run.networks["cluster"].tolist() == TWO.tolist()
    assert run.summary["settings"]["loss"] == "binder"
    assert any("Binder" in warning for warning in run.summary["warnings"])


def test_bound_that_falls_back_is_labelled_as_what_it_was(tmp_path, monkeypatch):
    monkeypatch.setattr(estimates, "LARGEST_BOUND", 10)
    summary = quick_fit(tmp_path, "dpsbm", loss="vi-lb").summary
    assert summary["settings"]["loss"] == "vi" and estimates.TOO_LARGE in summary["warnings"]
    assert nc.estimate(np.ones((2, 11)), "vi-lb").loss == "vi"


def test_study_runs_its_rounds(tmp_path):
    (tmp_path / "study.toml").write_text(
        'replicates = 1\n[[scenarios]]\nname = "modes"\nnetworks = 12\nnoise = 0.1\n'
        '[[methods]]\nname = "cer"\nuntil_stable = true\nchains = 1\nwarmup = 5\ndraws = 10\n'
    )
    assert (
        netclust(
            "study", tmp_path / "study.toml", "-o", tmp_path / "out", "--engine", "inline"
        ).code
        == 0
    )
    assert nc.open_run(tmp_path / "out/runs/s0-m0-r0").trace.posterior.cluster.shape == (2, 10, 12)
    assert "stability,0,1," in (tmp_path / "out/results.csv").read_text()
