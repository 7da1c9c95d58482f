"""The cost of a sweep in passes, beside the peers', which were timed separately."""

from dataclasses import replace

import numpy as np

import netclust_dist as nc
from benchmarks.measure import (
    main,
    netclust,
    pass_seconds,
    scratch,
    show,
    social_samples,
    timed,
    warmed_up,
)
from netclust_dist.io.draw_tables import read_draws
from netclust_dist.io.truth import read_truth
from netclust_dist.posterior.mixing import bulk_ess
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA

NESTED, MULTIPLEX = "simulated/nested", "simulated/multiplex/00"
CASES = [  # the input, the model, the peer's passes, and the sweeps to time
    (NESTED, nc.NSBM(), "", 300),
    (NESTED, nc.NSBM(sampler="g"), 180, 300),
    (NESTED, nc.NSBM(sampler="cg"), 6000, 300),
    (NESTED, nc.NSBM(sampler="bg"), "", 40),
    (NESTED, nc.NSBM(sampler="ibg"), 3300, 40),
    (MULTIPLEX, nc.HSBM(), "", 1000),
    (MULTIPLEX, nc.HSBM(sampler="truncated"), 55, 1000),
    ("weddell", nc.BCDC(community_concentration=20), "", 1000),
    ("weddell", nc.BCDC(community_concentration=20, sampler="gibbs"), 28, 1000),
]


def _read(name):
    networks = nc.read_networks(DATA / name)
    return networks, pass_seconds(networks, read_truth(DATA / name, networks).community)


def _sweep_seconds(networks, model, count):
    """The median of three stretches, and the labels at the end."""
    rng, times = np.random.default_rng(1), []
    data = model.prepare(model.accept(networks), rng)
    state = warmed_up(model, data, count, rng)
    for _ in range(3):
        seconds, (_, state) = timed(model.advance, data, state, count, 1, rng)
        times.append(seconds / count)
    return np.median(times), state


def sweeps():
    show("passes a sweep", "ours", "authors'")
    for name, model, peer, count in CASES:
        networks, unit = _read(name)
        passes = _sweep_seconds(networks, model, count)[0] / unit
        show(f"{name}, {model.name} {model.sampler}", f"{passes:.1f}", peer)


def _real_inputs():
    for name in ("polblogs", "email_eu_core"):
        yield name, nc.read_networks(DATA / name), nc.DPSBM()
    for networks in social_samples():
        yield "social", networks, nc.NSBM()


def real():
    for name, networks, model in _real_inputs():
        seconds, state = _sweep_seconds(networks, model, 160)
        show(
            f"{name}: passes a sweep", f"{seconds / pass_seconds(networks, state['community']):.0f}"
        )


def command():
    """Two lengths of one chain, so that what a command costs in any case drops out."""
    fit = "fit", "bcdc", DATA / "weddell", "--sampler", "gibbs", "--community-concentration", 20
    fit += "--chains", 1, "--warmup", 0, "--seed", 1, "--engine", "inline", "--thin", 10
    _, short, long = (netclust(*fit, "--draws", n, "-o", scratch()) for n in (2, 200, 4200))
    passes = (long.seconds - short.seconds) / 40_000 / _read("weddell")[1]
    show("weddell, bcdc gibbs: passes a sweep, by the command", passes)


def mixing():
    show("effective draws of the log joint, in a chain", "a second", "of 1,000")
    for name, networks, model in _real_inputs():
        rng, seconds, sizes = np.random.default_rng(1), [], []
        data = model.prepare(networks, rng)
        for _ in range(12):
            state = warmed_up(model, data, 500, rng)
            taken, (trace, _) = timed(model.advance, data, state, 1000, 1, rng)
            seconds.append(taken)
            sizes.append(bulk_ess(trace.log_joint[None]))
        show(name, sum(sizes) / sum(seconds), np.mean(sizes))


def likelihoods():
    show("ms a sweep with K communities; over that", "plain", "degrees", "weights")
    for name, k in (("primary_school", 11), ("polblogs", 2), ("email_eu_core", 42)):
        networks = nc.read_networks(DATA / name)
        if networks.weights is None:
            networks = replace(
                networks, weights=np.random.default_rng(1).lognormal(size=len(networks.edges))
            )
        options = {}, {"degree_corrected": True}, {"weights": "log"}
        plain, *others = (
            _sweep_seconds(networks, nc.DPSBM(communities=k, **own), 320)[0] for own in options
        )
        show(f"{name}, {k}", 1000 * plain, *(seconds / plain for seconds in others))


def noise():
    for level in (0.25, 0.35, 0.4):
        networks = simulated(make_scenario("modes", {"noise": level}), 1).networks
        show(f"cer at noise {level}: ms a sweep", 1000 * _sweep_seconds(networks, nc.CER(), 500)[0])


def estimate():
    draws = read_draws(DATA / "iris_draws/draws.csv.gz")
    seconds = np.median([timed(nc.estimate, draws)[0] for _ in range(7)])
    show("iris_draws, VI with 16 restarts (salso)", f"{seconds / _read(NESTED)[1]:.0f}", 290)


if __name__ == "__main__":
    main(sweeps, estimate, real, command, mixing, likelihoods, noise)
