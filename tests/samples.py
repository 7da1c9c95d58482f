"""Small inputs, and running things on them."""

import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

import netclust_dist as nc
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from runner.main import run

QUICK = {"chains": 2, "warmup": 10, "draws": 25, "segment": 10, "seed": 3, "engine": "inline"}
COMMAND = [sys.executable, "-m", "runner"]
SCENARIOS = {
    "nsbm": ("nested", {"networks": 6, "nodes": 40, "degree": 12, "communities": (2, 3)}),
    "hsbm": ("multiplex", {"networks": 3, "nodes": 120}),
    "bcdc": ("continuous", {"nodes": 45, "within": 0.6, "ratio": 0.1}),
    "dpsbm": ("planted", {"nodes": 60, "groups": 3, "degree": 12, "mixing": 0.1}),
    "cer": ("modes", {"networks": 12, "noise": 0.1}),
    "icl": ("directed", {"networks": 8, "communities": (2, 3), "sizes": (70, 90)}),
    "msbm": ("drifting", {"networks": 6, "nodes": 45, "groups": 3, "degree": 12, "mixing": 0.1}),
}


def sample(model="nsbm"):
    return simulated(make_scenario(*SCENARIOS[model]), 1)


def stubborn():
    """Of many faint communities, on which two searches do not end alike."""
    options = {"nodes": 240, "groups": 12, "degree": 12, "mixing": 0.4}
    return simulated(make_scenario("hubs", options), 1).networks


def two_camps():
    """Each has 10 hubs and 40 followers, so there are four communities in two modules."""
    camp = np.array([[0.95, 0.6], [0.6, 0.03]])
    probabilities = np.kron(np.eye(2), camp) + 0.005
    return nx.stochastic_block_model([10, 40, 10, 40], probabilities.tolist(), seed=1)


def quick_fit(out, model="nsbm", **options):
    return nc.fit(sample(model).networks, getattr(nc, model.upper())(), out, **QUICK | options)


def flags(**options):
    return [word for key, value in options.items() for word in (f"--{key}", str(value))]


def sampled_files(run):
    """The bytes of every chunk of draws and every checkpoint."""
    trace = Path(run, "trace.zarr")
    groups = ("posterior", "sample_stats", "checkpoints")
    paths = [p for group in groups for p in (trace / group).rglob("[!.]*") if p.is_file()]
    assert any(path.suffix == ".npz" for path in paths)
    return {str(path.relative_to(trace)): path.read_bytes() for path in paths}


def edge_names(networks):
    """Each network's edges, whatever the order of its nodes."""
    form = tuple if networks.directed else frozenset
    parts = np.split(networks.nodes[networks.edges], networks.edge_starts[1:-1])
    return [set(map(form, part)) for part in parts]


class Ended(NamedTuple):
    code: int
    out: str
    err: str


def netclust(*arguments):
    """The command, in this process."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        code = run(list(map(str, arguments)))
    return Ended(code, out.getvalue(), err.getvalue())


def spawn(*arguments, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **streams | options)


def finish(process, timeout=600):
    try:
        out, err = process.communicate(timeout=timeout)
    finally:
        process.kill()
    return Ended(process.returncode, out, err)
