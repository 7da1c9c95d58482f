"""Modules and cuts, beside igraph's Leiden and k-means. Figures are means of two seeds."""

import os
import random
import time

import igraph
import networkx as nx
import numpy as np
from sklearn.cluster import KMeans
from sklearn.preprocessing import scale

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, social_samples, timed
from netclust_dist.descriptors import descriptors
from netclust_dist.engine.tasks import in_turn
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.levels.modules import find_modules
from netclust_dist.posterior.levels.tree import network_points, tree_table
from netclust_dist.run import chains_of, labels_of, node_scopes
from tests.reference import DATA

SEEDS = (101, 102)
SHORT = {"chains": 4, "warmup": 60, "draws": 75, "population": 1}
SINGLE = "polblogs", "dolphins", "football", "email_eu_core", "primary_school"
OVER_TIME = "primary_school_hourly", "hospital_hourly"


def _fits(networks, model, **lengths):
    options = SHORT | {"engine": "inline", "report": False, "similarity_limit": 0} | lengths
    return [nc.fit(networks, model, seed=seed, **options) for seed in SEEDS]


def _scores(truth, estimates):
    """The mean nmi and ARI, on the items that have a label."""
    known = truth != ""
    tables = [Contingency(truth[known], np.asarray(labels)[known]) for labels in estimates]
    return np.mean([(table.nmi, table.ari) for table in tables], axis=0)


def _count(truth):
    return len(set(truth) - {""})


def _leiden(networks, seed):
    random.seed(seed)
    graph = igraph.Graph(len(networks.nodes), networks.edges.tolist())
    return graph.community_leiden(objective_function="modularity", n_iterations=-1).membership


def _labelled(name):
    networks = nc.read_networks(DATA / name)
    return networks, read_truth(DATA / name, networks)


def modules():
    show("nmi / ARI, not told K", "Leiden", "plain", "modules", "corrected", "modules")
    rows = []
    for name in SINGLE:
        networks, truth = _labelled(name)
        estimates = [[_leiden(networks, seed) for seed in SEEDS]]
        for is_corrected in (False, True):
            runs = _fits(networks, nc.DPSBM(degree_corrected=is_corrected))
            estimates += [[run.nodes[level] for run in runs] for level in ("community", "module")]
        rows.append([_scores(truth.community, found) for found in estimates])
        show(name, *(f"{nmi:.2f} / {ari:.2f}" for nmi, ari in rows[-1]))
    show("their means", *(f"{nmi:.3f} / {ari:.3f}" for nmi, ari in np.mean(rows, axis=0)))

    core = nx.stochastic_block_model([60, 240], [[0.5, 0.1], [0.1, 0.01]], seed=1)
    for name, graph in ("random graph", nx.gnm_random_graph(500, 2000, seed=1)), ("core", core):
        runs = _fits(nc.read_networks(graph), nc.DPSBM(degree_corrected=True))
        show(f"{name}: modules claimed", *(run.summary["counts"]["modules"] for run in runs))


def _cut(runs, **level):
    """Its labels by seed, and the most seconds that the command took."""
    folders = [scratch() for _ in runs]
    ((flag, count),) = level.items()
    costs = [
        netclust("cut", os.fspath(run), f"--{flag}", count, "-o", folder)
        for run, folder in zip(runs, folders, strict=True)
    ]
    labels = [labels_of(nc.open_run(folder))[flag == "communities"] for folder in folders]
    return labels, max(cost.seconds for cost in costs)


def communities():
    show("nmi, told K", "cut", "fit", "cut's s")
    rows = []
    for name in SINGLE + OVER_TIME:
        networks, truth = _labelled(name)
        count = _count(truth.community)
        model, options = nc.DPSBM, {"degree_corrected": True}
        if name in OVER_TIME:
            model, options = nc.MSBM, {"ordered": True}
        free = _fits(networks, model(**options))
        most = min(run.summary["counts"]["communities"] for run in free)
        merged, seconds = _cut(free, communities=min(count, most))
        told = _fits(networks, model(communities=count, **options))
        fitted = [run.nodes["community"] for run in told]
        rows.append([_scores(truth.community, found)[0] for found in (merged, fitted)])
        show(name, *rows[-1], seconds)
    show("their means", *np.mean(rows, axis=0))


def _clusters(what, networks, folder, **lengths):
    truth = read_truth(DATA / folder, networks).cluster
    count = _count(truth)
    points = scale(np.column_stack(list(descriptors(networks).values())))
    k_means = [KMeans(count, n_init=10, random_state=seed).fit_predict(points) for seed in SEEDS]
    runs = _fits(networks, nc.NSBM(), chains=2, **lengths)
    most = min(run.summary["tree"]["groups"] for run in runs)
    merged, seconds = _cut(runs, clusters=min(count, most))
    estimates = [run.networks["cluster"] for run in runs], k_means, merged
    row = [_scores(truth, found)[0] for found in estimates]
    show(what, *row, seconds)
    return row


def clusters():
    show("nmi of the networks", "nsbm", "k-means", "cut", "cut's s")
    samples = enumerate(social_samples())
    rows = [_clusters(f"social sample {k}", networks, "social") for k, networks in samples]
    show("their means", *np.mean(rows, axis=0))
    for name in ("simulated/schools", "simulated/nested_hard"):
        _clusters(name, nc.read_networks(DATA / name), name)


def all_social():
    show("nmi of the networks", "nsbm", "k-means", "cut", "cut's s")
    _clusters("all 2,400", nc.read_networks(DATA / "social"), "social", engine="ray")


def cost():
    """Of the modules or the tree, in CPU seconds, beside those of the default fit that has them."""
    show("CPU seconds", "level", "fit")
    sample = next(social_samples())
    inputs = [(name, _labelled(name)[0], nc.DPSBM()) for name in ("polblogs", "email_eu_core")]
    for name, networks, model in [*inputs, ("a social sample", sample, nc.NSBM())]:
        started = time.process_time()
        run = nc.fit(networks, model, seed=SEEDS[0], engine="inline")
        whole = time.process_time() - started
        if model.has_modules:
            seconds, _ = timed(find_modules, chains_of(run), networks, node_scopes(run), in_turn)
        else:
            placing, points = timed(network_points, networks, same_nodes=False, scale=None)
            seconds = placing + timed(tree_table, points, labels_of(run)[0])[0]
        show(name, seconds, whole)


if __name__ == "__main__":
    main(modules, communities, clusters, all_social, cost)
