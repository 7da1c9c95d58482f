"""Whole commands on large inputs: time, and the memory of all their processes."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, simulate
from tests.reference import DATA

SHORT = "--chains", 2, "--warmup", 20, "--draws", 20


def _fit(what, model, source, *options):
    cost = netclust("fit", model, source, *options, "--seed", 1, "-o", out := scratch())
    scores = nc.score(run := nc.open_run(out), source)
    level = "networks" if "networks" in scores and model != "dpsbm" else "nodes_overall"
    show(what, cost, f"NMI {scores[level]['nmi_joint']:.3f}", run.summary["times"])
    return run, np.array([cost.seconds, cost.together])


def social():
    _fit("nsbm, 2,400 social networks, 2 chains", "nsbm", DATA / "social", "--chains", 2)


def nodes():
    costs = []
    for n in (10**5, 10**6):
        source = simulate("planted", "--nodes", n)
        _, cost = _fit(f"dpsbm, {n:,} nodes", "dpsbm", source, "--degree-corrected", *SHORT)
        costs.append(cost)
    show("ten times the nodes: time, memory", *(costs[1] / costs[0]))


def networks():
    costs = []
    for n in (2000, 20_000):
        source = simulate("schools", "--networks", n, "--sizes", 20, 40)
        costs.append(_fit(f"nsbm, {n:,} networks of 20 to 40 nodes", "nsbm", source, *SHORT)[1])
    show("ten times the networks: time, memory", *(costs[1] / costs[0]))


def communities():
    source = simulate("planted", "--nodes", 15_000, "--groups", 300)
    _fit("dpsbm, 300 communities of 50", "dpsbm", source, "--degree-corrected", *SHORT)


def _scans(people, regions=116):
    """Each joins the nearest fifth of all pairs of regions, whose places vary from head to head."""
    rng = np.random.default_rng(1)
    atlas = rng.normal(size=(regions, 5))
    distances = (pdist(atlas + 0.8 * rng.normal(size=atlas.shape)) for _ in range(people))
    graphs = [squareform(apart < np.quantile(apart, 0.2)) for apart in distances]
    np.save(path := scratch() / "scans.npy", graphs)
    return path


def scans():
    for people, options in ((340, ()), (340, ("--pairwise",)), (2000, ())):
        cost = netclust("fit", "cer", _scans(people), *options, "--seed", 1, "-o", out := scratch())
        clusters = nc.open_run(out).summary["counts"]["clusters"]
        show(f"cer {' '.join(options)}, {people:,} scans", cost, f"{clusters:,} clusters")


if __name__ == "__main__":
    main(social, nodes, networks, communities, scans)
