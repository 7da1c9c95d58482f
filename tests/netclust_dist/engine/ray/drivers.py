"""Drivers for a Ray cluster of the tests. Each needs a process that has that cluster's token."""

import os
import sys
import time

import ray

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.tasks import Task
from netclust_dist.store.folder import open_folder
from runner.progress import show_log
from tests.samples import QUICK, stubborn
from tests.services import wait_for

BRED = QUICK | {"chains": 1, "population": 7, "report": False}


def free_cpus():
    return ray.available_resources().get("CPU", 0)


def pause_with_idle_actors(out):
    """Between two generations every actor is idle. There it waits for a line of input."""

    def progress(at):
        if at.generation == at.founding + 1:
            wait_for(lambda: not free_cpus(), "every actor to start")
        if at.generation == at.founding + 2:
            print("idle", flush=True)
            input()

    show_log()
    nc.fit(stubborn(), nc.DPSBM(), out, **BRED | {"engine": "ray"}, progress=progress)


def whereabouts(_):
    time.sleep(0.05)
    return ray.get_runtime_context().get_node_id(), os.getpid()


def end_one_chain_on_each_node():
    """Of four chains on two nodes. Prints on how many nodes the other two then run."""
    shared = open_folder(".")
    workers = set()
    ended_on = set()
    last_nodes = []

    def chain():
        deadline = time.monotonic() + 200
        while len(last_nodes) < 20 and time.monotonic() < deadline:
            node, worker = yield Task(whereabouts, shared)
            workers.add(worker)
            if len(workers) == 4 and node not in ended_on:
                ended_on.add(node)
                return
            if len(ended_on) == 2 and free_cpus() == 2:
                last_nodes.append(node)

    with launched(EngineOptions()) as engine:
        engine.drive([chain() for _ in range(4)], 4)
    print(len(set(last_nodes)))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
