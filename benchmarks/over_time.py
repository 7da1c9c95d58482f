"""`msbm` beside leidenalg, on real and simulated networks over time. Needs the `peers` extra."""

import time

import igraph
import leidenalg
import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, netclust, pass_seconds, scratch, show, simulate, timed
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA

SEEDS = 1, 2, 3
COUPLINGS = 0.1, 1, 3
REAL = {
    "primary_school_hourly": {"communities": 11},
    "hospital_hourly": {"communities": 4},
    "ants_daily": {"communities": 3, "weights": "log"},
}
SIMULATED = ("drifting", 0.35), ("drifting", 0.45), ("homes", 0.45)
INLINE = {"engine": "inline", "report": False}
SHORT = INLINE | {"chains": 2, "warmup": 100, "draws": 200}


def _nmi(truth, labels):
    is_known = truth.astype(str) != ""
    return Contingency(truth[is_known], np.asarray(labels)[is_known]).nmi


def _leiden(networks, truth):
    """The nmi and seconds of the coupling that comes nearest to the truth."""
    graphs = []
    for j, size in enumerate(networks.sizes):
        names = {"id": networks.nodes[networks.nodes_of([j])].tolist()}
        graphs.append(igraph.Graph(size, networks.edges_of(j).tolist(), vertex_attrs=names))
    found = []
    for coupling in COUPLINGS:
        method = leidenalg.find_partition_temporal, graphs, leidenalg.ModularityVertexPartition
        seconds, (labels, _) = timed(*method, interslice_weight=coupling, seed=1)
        found.append((_nmi(truth, np.concatenate(labels)), seconds))
    return max(found)


def real():
    show("means of default fits", "nmi", "homes", "stability", "s", "leiden nmi", "leiden s")
    for name, options in REAL.items():
        networks = nc.read_networks(DATA / name)
        truth = read_truth(DATA / name, networks).community
        of_node = dict(zip(networks.nodes, truth, strict=True))
        rows = []
        for seed in SEEDS:
            model = nc.MSBM(ordered=True, **options)
            seconds, run = timed(nc.fit, networks, model, scratch(), seed=seed)
            homes = run.table("homes")
            home_nmi = _nmi(homes["node"].map(of_node).to_numpy(), homes["community"])
            rows.append(
                [_nmi(truth, run.nodes["community"]), home_nmi, run.summary["stability"], seconds]
            )
        show(
            name,
            *np.mean(rows, axis=0),
            *_leiden(networks, truth),
            np.round(rows, 3)[:, 0].tolist(),
        )


def simulations():
    show("not told K", "nmi", "from truth", "passes", "leiden nmi", "leiden s")
    for scenario, mixing in SIMULATED:
        model = nc.MSBM(ordered=scenario == "drifting")
        rows = []
        for seed in SEEDS:
            networks, cluster, truth = simulated(make_scenario(scenario, {"mixing": mixing}), seed)
            rng = np.random.default_rng(seed)
            data = model.prepare(networks, rng)
            state = data.with_fewest_switches({"cluster": cluster, "community": truth})
            state = model.advance(data, state, 1, 100, rng)[1]
            seconds, (trace, _) = timed(model.advance, data, state, 200, 1, rng)
            run = nc.fit(networks, model, scratch(), seed=seed, **SHORT)
            found = run.nodes["community"], nc.estimate(trace.community, restarts=2).labels
            passes = seconds / 200 / pass_seconds(networks, truth)
            rows.append(
                [*(_nmi(truth, labels) for labels in found), passes, *_leiden(networks, truth)]
            )
        show(f"{scenario}, {mixing:.0%} between", *np.mean(rows, axis=0))


def sure_moves():
    """A move counts as true if its node moves in that network, the one before or the one after."""
    show("drifting, moves of probability 0.9", "found", "true", "planted")
    for mixing in (0.35, 0.45):
        counts = np.zeros(3, int)
        for seed in SEEDS:
            networks, _, truth = simulated(make_scenario("drifting", {"mixing": mixing}), seed)
            run = nc.fit(networks, nc.MSBM(ordered=True), scratch(), seed=seed, **SHORT)
            copies = run.nodes.assign(truth=truth, step=networks.owner)
            moved = copies[copies.groupby("node")["truth"].diff().fillna(0) != 0]
            planted = set(zip(moved["node"], moved["step"], strict=True))
            sure = run.table("moves").query("probability >= 0.9")
            steps = map(networks.names.tolist().index, sure["network"])
            is_true = [
                any((node, step + offset) in planted for offset in (-1, 0, 1))
                for node, step in zip(sure["node"], steps, strict=True)
            ]
            counts += len(is_true), sum(is_true), len(planted)
        show(f"{mixing:.0%} between", *counts)


def airports():
    networks = nc.read_networks(DATA / "airports")
    run = nc.fit(networks, nc.MSBM(ordered=True), scratch(), seed=1, **SHORT)
    columns = ["new_cluster", "density_shift", "shift_expected", "shift_high"]
    show("airports, not told K", *columns)
    for month, *values in run.table("changes")[["network", *columns]].itertuples(index=False):
        show(month, *values)


def start():
    """The last three hours are new. Time is the CPU's, until the last draw of two usual chains."""
    networks = nc.read_networks(DATA / "primary_school_hourly")
    truth = read_truth(DATA / "primary_school_hourly", networks).community
    model = nc.MSBM(ordered=True, communities=11)

    def fit(networks, **options):
        times = [time.process_time()]

        def progress(_):
            times.append(time.process_time())

        run = nc.fit(networks, model, scratch(), progress=progress, chains=2, **INLINE, **options)
        return run, times[-1] - times[0]

    show("--start", "cold s", "share", "cold nmi", "nmi", "homes kept")
    for seed in SEEDS:
        earlier, _ = fit(networks.select(range(len(networks) - 3)), seed=seed)
        cold, cold_seconds = fit(networks, seed=seed)
        started, seconds = fit(networks, seed=seed, start=earlier)
        old, new = (run.table("homes").set_index("node")["community"] for run in (earlier, started))
        scores = (_nmi(truth, run.nodes["community"]) for run in (cold, started))
        kept = (new[old.index] == old).mean()
        show(f"seed {seed}", cold_seconds, seconds / cold_seconds, *scores, kept)


def scale():
    for count in (100, 1000):
        source = simulate("drifting", "--networks", count, "--nodes", 1000, "--degree", 10)
        short = "--chains", 2, "--warmup", 20, "--draws", 20, "--seed", 1
        show(
            f"{count} networks",
            netclust("fit", "msbm", source, "--ordered", *short, "-o", scratch()),
        )


if __name__ == "__main__":
    main(real, simulations, sure_moves, airports, start, scale)
