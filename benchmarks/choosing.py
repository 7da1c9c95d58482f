"""Hidden edges beside graph-tool, and how often `compare`, warnings and checks are right."""

import json
import subprocess

import networkx as nx
import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, simulate, timed
from netclust_dist.models.prediction import Pairs
from netclust_dist.studies import hidden_edges
from netclust_dist.studies.scenarios import SCENARIOS, make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA

SHORT = {"chains": 2, "warmup": 100, "draws": 100, "population": 1, "engine": "inline"}
SCORED = 1000  # of the hidden edges, and of the empty pairs
# As its manual's section on edge prediction does: a nested model, equilibrated, and each pair's
# probability averaged over draws, with the partition's own description length left out.
THEIRS = """
import json, sys, numpy, graph_tool.all as gt
nodes, edges, pairs = json.load(sys.stdin)
gt.openmp_set_num_threads(1)
gt.seed_rng(1)
numpy.random.seed(1)
graph = gt.Graph(directed=False)
graph.add_vertex(nodes)
graph.add_edge_list(edges)
state = gt.minimize_nested_blockmodel_dl(graph)
logs = []
for draw in range(10):
    state.multiflip_mcmc_sweep(niter=10)
    args = {"partition_dl": False}
    logs.append([state.get_edges_prob([pair], entropy_args=args) for pair in pairs])
print(json.dumps(numpy.logaddexp.reduce(logs).tolist()))
"""
FAMILIES = {  # a scenario, its options, and the candidates, of which the first is true
    "planted": ({"nodes": 300, "groups": 3, "degree": 12}, ["dpsbm", "dpsbm --degree-corrected"]),
    "hubs": ({"nodes": 300, "groups": 3, "degree": 12}, ["dpsbm --degree-corrected", "dpsbm"]),
    "modes": ({}, ["cer", "nsbm", "hsbm", "msbm"]),
    "drifting": ({"networks": 8, "nodes": 100}, ["msbm --ordered", "msbm", "nsbm", "hsbm", "cer"]),
}
OWN_MODELS = {
    nc.NSBM(): ["nested", "nested_hard", "schools"],
    nc.HSBM(): ["multiplex"],
    nc.BCDC(): ["continuous", "categorical", "dirichlet", "mixed", "sparse", "homophily"],
    nc.CER(): ["modes", "core_periphery"],
    nc.ICL(): ["directed"],
    nc.DPSBM(): ["planted", "two_mode"],
    nc.DPSBM(degree_corrected=True): ["hubs"],
    nc.DPSBM(weights="log"): ["weighted"],
    nc.MSBM(): ["homes"],
    nc.MSBM(ordered=True): ["drifting"],
}


def _some_pairs(hiding, rng):
    kinds = np.flatnonzero(hiding.is_hidden), np.flatnonzero(~hiding.is_hidden)
    kept = np.concatenate([rng.permutation(kind)[:SCORED] for kind in kinds])
    pairs = Pairs(hiding.pairs.network[kept], hiding.pairs.ends[kept])
    return hiding._replace(
        pairs=pairs, is_hidden=hiding.is_hidden[kept], weights=np.ones(len(kept))
    )


def hidden():
    from pandas import DataFrame

    show("AUC, on the same sample of pairs", "ours", "graph-tool", "neighbours")
    for name in ("football", "polblogs", "email_eu_core"):
        rng = np.random.default_rng(1)
        hiding = _some_pairs(hidden_edges.hide(nc.read_networks(DATA / name), rng), rng)
        shown, pairs = hiding.shown, hiding.pairs.ends.tolist()
        run = nc.fit(shown, nc.DPSBM(degree_corrected=True), scratch(), seed=1, **SHORT)
        asked = DataFrame(shown.nodes[hiding.pairs.ends], columns=["source", "target"])
        ours = nc.predict(run, pairs=asked)["probability"]
        task = json.dumps([len(shown.nodes), shown.edges.tolist(), pairs])
        command = ["/usr/bin/python3", "-Wignore", "-c", THEIRS]
        theirs = json.loads(subprocess.check_output(command, input=task, text=True))
        graph = nx.empty_graph(len(shown.nodes))
        graph.add_edges_from(shown.edges.tolist())
        neighbours = [index for *_, index in nx.resource_allocation_index(graph, pairs)]
        show(name, *(hidden_edges.auc(hiding, np.array(own)) for own in (ours, theirs, neighbours)))


def families():
    show("of 10 simulations, the true model is", "first", "or tied")
    for name, (options, candidates) in FAMILIES.items():
        first = tied = 0
        for seed in range(10):
            networks = simulated(make_scenario(name, options), seed).networks
            ranked = nc.compare(networks, candidates=candidates, seed=seed, engine="inline")
            first += candidates[0] == ranked["candidate"][0]
            tied += candidates[0] in ranked.attrs["tied"]
        show(name, first, tied)


def false_alarms():
    assert sorted(name for names in OWN_MODELS.values() for name in names) == sorted(SCENARIOS)
    show("20 replicates, with short chains", "warned", "checks inside")
    shorter = SHORT | {"chains": 1, "warmup": 50, "draws": 50, "similarity_limit": 0}
    for model, names in OWN_MODELS.items():
        for name in names:
            warnings, inside = [], []
            for seed in range(100, 120):
                networks = simulated(make_scenario(name, {}), seed).networks
                run = nc.fit(networks, model, scratch(), seed=seed, report=False, **shorter)
                warnings += run.summary["misfit"][:1]
                if "fit_checks.csv" in run.summary["files"]:
                    checks = run.table("fit_checks")
                    inside += checks["observed"].between(checks["low"], checks["high"]).tolist()
            show(name, len(warnings), np.mean(inside) if inside else "none", *warnings[:1])


def cost():
    show("compare, polblogs", netclust("compare", DATA / "polblogs", "-o", scratch()))
    source = simulate("hubs", "--nodes", 100_000)
    short = "--chains", 2, "--warmup", 20, "--draws", 20, "--population", 1, "--seed", 1
    netclust("fit", "dpsbm", source, "--degree-corrected", *short, "-o", run := scratch())
    show("1,000 links among 100,000 nodes", netclust("predict", run, "--links", 1000))


def links():
    """Ten times the networks should take at most ten times as long."""
    social = nc.read_networks(DATA / "social")
    shorter = SHORT | {"chains": 1, "warmup": 5, "draws": 100, "similarity_limit": 0}
    for count in (200, 2000):
        chosen = np.random.default_rng(1).choice(len(social), count, replace=False)
        run = nc.fit(social.select(np.sort(chosen)), nc.DPSBM(), seed=1, report=False, **shorter)
        seconds, _ = timed(nc.predict, run, links=20_000)
        show(f"20,000 links in {count:,} networks, seconds", seconds)


if __name__ == "__main__":
    main(hidden, families, false_alarms, cost, links)
