"""`dpsbm` beside graph-tool on real networks, on one core. Needs Debian's python3-graph-tool."""

import json
import subprocess

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, scratch, show, timed, warmed_up
from kernels.samplers.jump import Schedule
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA

SEEDS, SLOW = (1, 2), 10**5  # A network of more edges gets only the first seed.
CASES = {  # the number of communities, and the scale of the weights
    "polblogs": (2, None),
    "dolphins": (2, None),
    "football": (12, None),
    "email_eu_core": (42, None),
    "primary_school": (11, "log"),
    "classic3_docs_words": (3, None),
}
THEIRS = """
import json, sys, time, numpy, graph_tool.all as gt
nodes, edges, logs, side, k, seed, labels = json.load(sys.stdin)
gt.openmp_set_num_threads(1)
gt.seed_rng(seed)
numpy.random.seed(seed)
graph = gt.Graph(directed=False)
graph.add_vertex(nodes)
graph.add_edge_list(edges)
if labels:
    state = gt.BlockState(graph, b=graph.new_vp("int", labels), deg_corr=False)
    started = time.perf_counter()
    state.gibbs_sweep(niter=10)
    print(json.dumps([(time.perf_counter() - started) / 10, []]))
    sys.exit()
model = {"deg_corr": True}
if logs:
    model |= {"recs": [graph.new_ep("double", logs)], "rec_types": ["real-normal"]}
if side:
    model |= {name: graph.new_vp("int", side) for name in ("clabel", "pclabel")}
started, groups = time.perf_counter(), {"B_min": k, "B_max": k}
state = gt.minimize_blockmodel_dl(graph, state_args=model, multilevel_mcmc_args=groups)
print(json.dumps([time.perf_counter() - started, state.get_blocks().a.tolist()]))
"""


def _theirs(networks, k=0, seed=1, weights=None, labels=()):
    """Seconds, and labels: of a fit with k groups, or of a Gibbs sweep from these labels."""
    side = [] if networks.side is None else networks.side.tolist()
    logs = np.log(networks.weights).tolist() if weights else []
    task = [len(networks.nodes), networks.edges.tolist(), logs, side, k * (1 + bool(side)), seed]
    command = ["/usr/bin/python3", "-Wignore", "-c", THEIRS]
    text = json.dumps([*task, list(labels)])
    seconds, found = json.loads(subprocess.check_output(command, input=text, text=True))
    return seconds, np.array(found)


def _short_chain(networks, model, seed):
    """Like theirs, in memory and from a graph that is already read: a start and 20 draws."""
    rng = np.random.default_rng(seed)
    data = model.prepare(model.accept(networks), rng)
    trace, _ = model.advance(data, model.start(data, 0, rng), 20, 1, rng)
    return nc.estimate(trace.community, restarts=2).labels


def _compare(name, networks, truth, k, weights=None):
    model, known = nc.DPSBM(degree_corrected=True, communities=k, weights=weights), truth != ""
    rows, _ = [], _short_chain(nc.read_networks(np.arange(9).reshape(3, 3)), model, 0)  # to load
    for seed in SEEDS[: 1 if len(networks.edges) > SLOW else None]:
        run = nc.fit(networks, model, scratch(), seed=seed, engine="inline", similarity_limit=0)
        timings = timed(_short_chain, networks, model, seed), _theirs(networks, k, seed, weights)
        found = run.nodes["community"].to_numpy(), *(labels for _, labels in timings)
        scores = [Contingency(truth[known], labels[known]).nmi for labels in found]
        rows.append([*scores, *(seconds for seconds, _ in timings)])
    show(name, *np.mean(rows, axis=0), np.round(rows, 3)[:, 0].tolist())


def accuracy():
    show("nmi, and seconds", "default", "short", "theirs", "short s", "their s", "default by seed")
    for name, (k, weights) in CASES.items():
        networks = nc.read_networks(DATA / name, bipartite=name.startswith("classic3"))
        _compare(name, networks, read_truth(DATA / name, networks).community, k, weights)


def sparse():
    for degree in (3, 4):
        options = {"nodes": 3000, "groups": 3, "degree": degree, "mixing": 0.15}
        networks, _, truth = simulated(make_scenario("hubs", options), 1)
        _compare(f"hubs, degree {degree}", networks, truth.astype(str), 3)


def sweeps():
    """Only our `gibbs` does the job of theirs: it is collapsed, and visits every node.

    `collapsed` passes over settled nodes but adds splits and merges. `usual` is mostly given η.
    """
    show("ms a sweep, from our plain fit", "usual", "collapsed", "gibbs", "theirs", "over each")
    for name in ("polblogs", "email_eu_core"):
        networks, model, rng = nc.read_networks(DATA / name), nc.DPSBM(), np.random.default_rng(1)
        data = model.prepare(networks, rng)
        tuned = warmed_up(model, data, 300, rng)
        untuned = {key: tuned[key] for key in ("cluster", "community")}
        kinds = [
            (tuned, data.schedule),
            (tuned, data.schedule._replace(given_eta=0.0)),
            (untuned, Schedule(nodes=True)),
        ]
        rows = []
        for _ in range(5):  # In turn, since a shared machine's speed drifts.
            ours = [timed(data.advance, *kind, 480, 1, rng, nested=False)[0] for kind in kinds]
            theirs = _theirs(networks, labels=tuned["community"].tolist())[0]
            rows.append([*np.divide(ours, 480), theirs])
        milliseconds = 1000 * np.median(rows, axis=0)
        show(name, *milliseconds, np.round(milliseconds[-1] / milliseconds[:-1]).tolist())


if __name__ == "__main__":
    main(sweeps, accuracy, sparse)
