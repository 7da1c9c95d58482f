"""The cost of a sweep in passes, beside the peers', which were timed separately."""

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, pass_seconds, show, timed
from netclust_dist.io.draw_tables import read_draws
from netclust_dist.io.truth import read_truth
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


def sweeps():
    show("passes a sweep, the median of 3 stretches", "ours", "authors'")
    for name, model, peer, count in CASES:
        (networks, unit), rng, times = _read(name), np.random.default_rng(1), []
        data = model.prepare(networks, rng)
        state = model.advance(data, model.start(data, 0, rng), 1, count, rng)[1]
        for _ in range(3):
            seconds, (_, state) = timed(model.advance, data, state, count, 1, rng)
            times.append(seconds / count)
        show(f"{name}, {model.name} {model.sampler}", f"{np.median(times) / unit:.1f}", peer)


def estimate():
    draws = read_draws(DATA / "iris_draws/draws.csv.gz")
    seconds = np.median([timed(nc.estimate, draws)[0] for _ in range(7)])
    show("iris_draws, VI with 16 restarts (salso)", f"{seconds / _read(NESTED)[1]:.0f}", 290)


if __name__ == "__main__":
    main(sweeps, estimate)
