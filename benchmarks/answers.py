"""The time to an answer, its accuracy, and whether it repeats: ours, Leiden's and graph-tool's.

Each time is that of a whole command, from the edge table to a file of labels. No method is told the
number of groups. The peers need igraph and Debian's python3-graph-tool. Compile ours first.
"""

import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, social_samples, timed
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.run import labels_of
from tests.reference import DATA

SEEDS = (101, 102)
FITS = {"--quick": ["--quick"], "default": []}
ON_RAY = {"--quick --engine ray": ["--quick", "--engine", "ray"]}
READ_EDGES = """
import csv, random, sys
edges = [(row["source"], row["target"]) for row in csv.DictReader(open(sys.argv[1]))]
seed = int(sys.argv[2])
"""
LEIDEN = """
import igraph
random.seed(seed)
graph = igraph.Graph.TupleList(edges)
found = graph.community_leiden(objective_function="modularity", n_iterations=-1)
csv.writer(open(sys.argv[3], "w")).writerows(zip(graph.vs["name"], found.membership))
"""
GRAPH_TOOL = """
import numpy, graph_tool.all as gt
gt.seed_rng(seed)
numpy.random.seed(seed)
graph = gt.Graph(directed=False)
names = graph.add_edge_list(edges, hashed=True)
blocks = gt.minimize_blockmodel_dl(graph, state_args={"deg_corr": True}).get_blocks()
csv.writer(open(sys.argv[3], "w")).writerows((names[v], blocks[v]) for v in graph.vertices())
"""
PEERS = {"Leiden": (sys.executable, LEIDEN), "graph-tool": ("/usr/bin/python3", GRAPH_TOOL)}


def _ours(arguments, seed):
    """Seconds, and the clusters if the model has them, else the communities."""
    out = scratch() / "run"
    seconds = netclust("fit", *arguments, "--seed", seed, "-o", out).seconds
    cluster, community = labels_of(nc.open_run(out))
    return seconds, community if cluster is None else cluster


def _peer(python, script, edges, nodes, seed):
    out = scratch() / "labels.csv"
    command = [python, "-Wignore", "-c", READ_EDGES + script, edges, str(seed), out]
    seconds, _ = timed(subprocess.run, command, check=True)
    labels = pd.read_csv(out, header=None, index_col=0, dtype=str)[1]
    return seconds, labels[nodes].to_numpy()


def _measure(what, method, truth):
    seconds, labels = zip(*map(method, SEEDS), strict=True)
    nmi = np.mean([Contingency(truth, found).nmi for found in labels])
    row = np.mean(seconds), nmi, Contingency(*labels).ari
    show(what, *row)
    return row


def single():
    show("dpsbm --degree-corrected", "seconds", "nmi", "seeds' ARI")
    for name in ("polblogs", "email_eu_core"):
        networks = nc.read_networks(edges := _edge_table(name))
        truth = read_truth(DATA / name, networks).community
        for fit, flags in (FITS | ON_RAY).items():
            arguments = ["dpsbm", edges, "--degree-corrected", *flags]
            _measure(f"{name}, {fit}", partial(_ours, arguments), truth)
        for peer, program in PEERS.items():
            _measure(f"{name}, {peer}", partial(_peer, *program, edges, networks.nodes), truth)


def _edge_table(name, sample=None):
    """An uncompressed copy of a data set's edges, or of those of a sample of its networks."""
    rows = pd.read_csv(DATA / name / "edges.csv.gz", dtype=str)
    if sample is not None:
        rows = rows[rows["network"].isin(sample.names)]
    rows.to_csv(path := scratch() / "edges.csv", index=False)
    return path


def collections():
    """The peers do not cluster networks."""
    show("nsbm", "seconds", "nmi", "seeds' ARI")
    rows = {fit: [] for fit in FITS}
    for number, sample in enumerate(social_samples()):
        edges = _edge_table("social", sample)
        truth = read_truth(DATA / "social", nc.read_networks(edges)).cluster
        for fit, flags in FITS.items():
            method = partial(_ours, ["nsbm", edges, *flags])
            rows[fit].append(_measure(f"social sample {number}, {fit}", method, truth))
    for fit, measured in rows.items():
        show(f"their means, {fit}", *np.mean(measured, axis=0))


def modes():
    """How high the default's populations climb, and whether their chains end alike."""
    show("plain dpsbm, over three seeds", "seconds", "log joint", "its range")
    for name in ("polblogs", "email_eu_core"):
        seconds, means = [], []
        for seed in (*SEEDS, 103):
            fit = "fit", "dpsbm", _edge_table(name), "--seed", seed
            seconds.append(netclust(*fit, "-o", out := scratch() / "run").seconds)
            means += nc.open_run(out).summary["diagnostics"]["log_joint"]["chain_means"]
        show(name, np.mean(seconds), np.mean(means), np.ptp(means))


if __name__ == "__main__":
    main(single, collections, modes)
