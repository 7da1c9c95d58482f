"""What the engine costs, and what it survives."""

import os
import pickle
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from functools import partial
from unittest.mock import patch
from uuid import uuid4

import numpy as np
import psutil

import netclust_dist as nc
from benchmarks.measure import long_fit, main, scratch, show
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.posterior.results import analyse
from netclust_dist.run import chains_of
from netclust_dist.store.trace import Store
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA
from tests.samples import finish, quick_fit, sample, sampled_files
from tests.services import RayCluster, kill_repeatedly

BARE = """
import pickle, sys, time, numpy
model, networks, state, sweeps = pickle.load(sys.stdin.buffer)
rng = numpy.random.default_rng(1)
data = model.prepare(networks, rng)
state = model.advance(data, state, 1, 1, rng)[1]
started = time.perf_counter()
model.advance(data, state, 1, sweeps, rng)
print(sweeps / (time.perf_counter() - started))
"""


def _bare(model, networks, state, sweeps):
    """The sweeps a second of two processes, which record no draws either."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([sys.executable, "-c", BARE], **pipes) for _ in range(2)]
    for process in processes:
        pickle.dump((model, networks, state, sweeps), process.stdin)
        process.stdin.close()
    return sum(float(process.stdout.read()) for process in processes)


def _on_ray(model, networks, sweeps):
    """The same of two workers, from the end of their first segment of draws, and its seconds."""
    marks = {0: [], 1: []}

    def mark(progress):
        if progress.sweeps:
            marks[progress.chain].append((time.perf_counter(), progress.sweeps))
        if all(own and own[-1][1] == sweeps for own in marks.values()):
            raise KeyboardInterrupt  # The summaries are not wanted.

    options = {"chains": 2, "workers": 2, "warmup": 0, "draws": sweeps, "seed": 1}
    with suppress(KeyboardInterrupt):
        nc.fit(networks, model, scratch(), progress=mark, **options)
    seconds, made = np.array([np.subtract(own[-1], own[0]) for own in marks.values()]).T
    return (made / seconds).sum(), seconds.min()


def overhead(sweeps=32_000, rounds=3):
    """Each run on Ray stands between two bare ones, since a shared machine's speed drifts."""
    networks, model = simulated(make_scenario("nested", {}), 1).networks, nc.NSBM()
    rng = np.random.default_rng(1)
    state = model.start(model.prepare(networks, rng), 0, rng)
    bare = [_bare(model, networks, state, sweeps // 2)]
    for _ in range(rounds):
        ours, seconds = _on_ray(model, networks, sweeps)
        bare.append(_bare(model, networks, state, sweeps // 2))
        around = np.mean(bare[-2:])
        show("sweeps a second: Ray, bare, share; seconds", ours, around, ours / around, seconds)


def chains():
    memory = []

    def mark(progress):
        if progress.sweeps == progress.total:
            memory.append(round(psutil.Process().memory_info().rss / 2**20))

    quick_fit(scratch(), chains=500, engine="ray", progress=mark)
    show("the driver's MB after 50, 250 and 500 chains", memory[49], memory[249], memory[499])


def segments(count=1000):
    """Segments that sample next to nothing, so that all their cost is the engine's."""
    marks = []

    def mark(progress):
        marks.append((time.perf_counter(), time.process_time(), progress.seconds))

    with launched(EngineOptions()):
        options = {"warmup": 0, "draws": count // 4, "segment": 1}
        nc.fit(sample().networks, nc.NSBM(), scratch(), progress=mark, **options)
    wall, cpu, _ = np.subtract(marks[-1], marks[-501]) * 1000 / 500
    worker = np.median(marks[-500:], axis=0)[2] * 1000
    show("ms a segment: driver's CPU, worker's, elapsed", cpu, worker, wall)


def summaries(cpus=32):
    """On a Ray that only claims so many CPUs. Each read of a chunk leaves a mark."""
    run = quick_fit(scratch(), "dpsbm", chains=8, draws=80, similarity_limit=0)
    marks, widths, read = scratch(), [], Store.draws

    def marking(call, *given):
        def draws(store, name, place, seal):
            (marks / f"{name} {tuple(place)} {uuid4().hex}").touch()
            return read(store, name, place, seal)

        with patch.object(Store, "draws", draws):
            return call(*given)

    def gather(calls, given=None):
        widths.append(len(calls := [partial(marking, call) for call in calls]))
        return engine.gather(calls, given and partial(marking, given))

    with RayCluster() as cluster:
        cluster.head(cpus)
        with (
            patch.dict(os.environ, cluster.env),
            launched(EngineOptions(address=cluster.address)) as engine,
        ):
            analyse(chains_of(run), run.input, gather)
            show("CPUs; tasks ready at once, step by step", engine.cpus, widths)
    reads = Counter(path.name.rpartition(" ")[0] for path in marks.iterdir())
    show("chunks, and the most reads of one", len(reads), max(reads.values()))


def crashes(early=15, late=35):
    """Some kills fall in the driver's start, and the others among its workers' writes."""
    fit, rng = long_fit(3000), np.random.default_rng(1)
    moments = rng.uniform(0.5, 4, early), rng.uniform(0, 0.5, late)
    with RayCluster() as cluster:
        cluster.head(2)
        assert finish(cluster.netclust(*fit, "-o", whole := scratch())).code == 0
        counts = kill_repeatedly(cluster.netclust, fit, out := scratch(), *moments)
        assert finish(cluster.netclust("resume", out)).code == 0
    assert sampled_files(out) == sampled_files(whole)
    show(f"the same bytes after {early + late} kills; draws at each", *counts)


def forecast():
    """The time left that a default fit foretells, over the time that it then takes."""
    for scenario, model in (("hubs", nc.DPSBM()), ("nested", nc.NSBM()), ("drifting", nc.MSBM())):
        reports = []

        def note(at, reports=reports):
            reports.append((time.perf_counter(), at.seconds_left))

        networks = nc.simulate(scenario, seed=2).networks
        nc.fit(networks, model, seed=2, engine="inline", report=False, progress=note)
        times, foretold = np.array(reports, float).T
        moments = np.searchsorted(times, np.interp([0.25, 0.5, 0.75], [0, 1], times[[0, -1]]))
        ratios = foretold[moments] / (times[-1] - times[moments])
        show(f"{scenario}: after a quarter, half and three quarters", *ratios)


def start():
    """The last three hours of a school's contacts, added by `start` and by a cold fit."""
    if not (school := DATA / "primary_school_hourly").exists():
        return
    hours = nc.read_networks(school, same_nodes=True)
    for seed in (1, 2, 3):
        fit = partial(nc.fit, model=nc.MSBM(ordered=True), seed=seed, report=False)
        earlier = fit(hours.select(range(len(hours) - 3)))
        runs = fit(hours, start=earlier), fit(hours)
        show("seconds, started and cold", *(run.summary["times"]["sampling"] for run in runs))
        show("nmi", *(nc.score(run, school)["nodes_overall"]["nmi"] for run in runs))
        old, new = (run.table("homes").set_index("node")["community"] for run in (earlier, runs[0]))
        show("homes that keep their number", (new[old.index] == old).mean())


if __name__ == "__main__":
    main(overhead, chains, segments, summaries, crashes, forecast, start)
