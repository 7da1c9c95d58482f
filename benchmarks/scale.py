"""Whole commands on large inputs: time, and the memory of the largest process."""

import numpy as np
import pandas as pd

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, simulate
from netclust_dist.io.truth import Sample
from netclust_dist.store.outputs import to_csv
from tests.reference import DATA


def _fit(what, model, source, *options, truth=None):
    cost = netclust("fit", model, source, *options, "--seed", 1, "-o", out := scratch())
    scores = nc.score(nc.open_run(out), truth or source)
    level = "networks" if "networks" in scores and model != "dpsbm" else "nodes_overall"
    show(what, cost, f"NMI {scores[level]['nmi_joint']:.3f}", nc.open_run(out).summary["times"])
    return np.array([cost.seconds, sum(nc.open_run(out).summary["times"].values())])


def films():
    _fit("nsbm, films", "nsbm", DATA / "films")


def mice():
    _fit("cer, mice", "cer", DATA / "mice", "--density", 0.1)


def brains():
    source = simulate("modes", "--networks", 300, "--nodes", 200, "--modes", 30, "--noise", 0.1)
    _fit("cer, 300 networks on 200 nodes, 30 modes", "cer", source)


def icl():
    whole = nc.read_networks(DATA / "social")
    some = whole.select(np.random.default_rng(1).choice(len(whole), 1000, replace=False))
    (path := scratch() / "edges.csv").write_bytes(to_csv(Sample(some).tables()["edges"]))
    _fit("icl, 1,000 social networks", "icl", path, truth=DATA / "social")


def social():
    _fit("nsbm, 2,400 social networks, 2 chains", "nsbm", DATA / "social", "--chains", 2)


def planted():
    _fit("dpsbm, 100,000 nodes, a million edges", "dpsbm", simulate("planted", "--nodes", 100_000))


def similarity():
    source = simulate("planted", "--nodes", 20_000)
    options = "--similarity-limit", 20_000, "--chains", 2, "--warmup", 50, "--draws", 200
    _fit("dpsbm with a similarity matrix of 20,000", "dpsbm", source, *options)


def growth():
    """Inline and with one chain, so that starting Ray does not flatter the ratios."""
    cases = {
        "networks": lambda x: ("nsbm", simulate("nested", "--networks", 20 * x), "--draws", 300),
        "nodes": lambda x: ("dpsbm", simulate("planted", "--nodes", 10_000 * x), "--draws", 300),
        "draws": lambda x: ("nsbm", simulate("nested"), "--draws", 300 * x),
    }
    for name, arguments in cases.items():
        options = "--engine", "inline", "--chains", 1, "--warmup", 0
        small, large = (_fit(f"{name} × {x}", *arguments(x), *options) for x in (1, 10))
        show(f"ten times the {name}: ratio in all, of work", *(large / small))


def reading():
    rng, n = np.random.default_rng(1), 10**7
    ends = {end: rng.integers(5000, size=n) for end in ("source", "target")}
    table = pd.DataFrame({"network": rng.integers(100, size=n)} | ends).astype(str)
    table = ("n" + table).assign(weight=rng.random(n).round(4) + 1)
    table.to_csv(path := scratch() / "edges.csv", index=False)
    show("reading 10 million weighted edges", netclust("inspect", path))


if __name__ == "__main__":
    main(films, mice, brains, icl, social, planted, similarity, growth, reading)
