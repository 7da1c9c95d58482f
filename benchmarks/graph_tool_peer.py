"""`dpsbm` beside graph-tool, on one core. Needs Debian's python3-graph-tool."""

import json
import subprocess

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, show, timed
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated

THEIRS = """
import json, sys, time, graph_tool.all as gt
gt.openmp_set_num_threads(1)
gt.seed_rng(1)
nodes, edges = json.load(sys.stdin)
graph = gt.Graph(directed=False)
graph.add_vertex(nodes)
graph.add_edge_list(edges)
started = time.perf_counter()
state = gt.minimize_blockmodel_dl(graph, state_args={"deg_corr": False})
print(json.dumps([time.perf_counter() - started, state.get_blocks().a.tolist()]))
"""


def _ours(networks):
    """Like theirs, in memory and from a graph that is already read: a start and 20 draws."""
    model, rng = nc.DPSBM(), np.random.default_rng(1)
    data = model.prepare(networks, rng)
    trace, _ = model.advance(data, model.start(data, 0, rng), 20, 1, rng)
    return nc.estimate(trace.community, restarts=2).labels


def planted():
    show("seconds and NMI: one short chain; graph-tool; ratio")
    for nodes in (1000, 10_000):
        for seed in range(2):
            networks, _, truth = simulated(
                make_scenario("planted", {"nodes": nodes, "mixing": 0.45}), seed
            )
            _ours(networks)  # Loads the kernels.
            seconds, labels = timed(_ours, networks)
            graph = json.dumps([nodes, networks.edges.tolist()])
            theirs, blocks = json.loads(
                subprocess.check_output(["/usr/bin/python3", "-c", THEIRS], input=graph, text=True)
            )
            scores = [Contingency(truth, found).nmi_joint for found in (labels, blocks)]
            figures = seconds, scores[0], theirs, scores[1], seconds / theirs
            show(f"{nodes:,} nodes, seed {seed}", *figures)


if __name__ == "__main__":
    main(planted)
