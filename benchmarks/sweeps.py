"""The cost of a sweep in passes, beside the peers', which were timed separately."""

from dataclasses import replace

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, pass_seconds, show, social_samples, timed
from netclust_dist.io.draw_tables import read_draws
from netclust_dist.io.truth import read_truth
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
    state = model.advance(data, model.start(data, 0, rng), 1, count, rng)[1]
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


def real():
    singles = (
        (name, nc.read_networks(DATA / name), nc.DPSBM()) for name in ("polblogs", "email_eu_core")
    )
    for name, networks, model in (
        *singles,
        *(("social", own, nc.NSBM()) for own in social_samples()),
    ):
        seconds, state = _sweep_seconds(networks, model, 160)
        show(
            f"{name}: passes a sweep", f"{seconds / pass_seconds(networks, state['community']):.0f}"
        )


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
    main(sweeps, estimate, real, likelihoods, noise)
