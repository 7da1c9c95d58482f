"""What the benchmarks share: the unit of time, commands with their memory, and printing."""

import logging
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import psutil
from scipy import sparse

import netclust_dist as nc
from netclust_dist.io.node_tables import read_samples
from tests.reference import DATA

_SCRATCH = tempfile.TemporaryDirectory(prefix="netclust-benchmark")


def scratch() -> Path:
    return Path(tempfile.mkdtemp(dir=_SCRATCH.name))


def timed(function, *arguments, **options):
    """(seconds, result)"""
    started = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - started, result


def warmed_up(model, data, sweeps, rng):
    """A chain from a single search, with its schedule tuned as in a run."""
    state = model.advance(data, model.start(data, 0, rng), 1, sweeps, rng)[1]
    return model.tuned(data, state, rng)


@numba.njit
def _one_pass(indptr, indices, label, counts):
    for i in range(len(label)):
        for entry in range(indptr[i], indptr[i + 1]):
            counts[label[i], label[indices[entry]]] += 1


def pass_seconds(networks, labels) -> float:
    """A pass: one compiled loop that counts each edge, both ways, into its block."""
    ends, n = np.concatenate([networks.edges, networks.edges[:, ::-1]]), len(networks.nodes)
    csr = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(n, n))
    label = np.unique(labels, return_inverse=True)[1].astype(np.int32)
    arrays = csr.indptr.astype(np.int32), csr.indices.astype(np.int32), label
    counts = np.zeros((label.max() + 1,) * 2, np.int64)
    return min(timed(_one_pass, *arrays, counts)[0] for _ in range(100))


class Cost(NamedTuple):
    seconds: float
    together: float  # the most MB resident in all its processes at once

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.together:,.0f} MB"


def netclust(*arguments) -> Cost:
    """Run the command, and watch all its processes."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "runner", *map(str, arguments)]
    with tempfile.TemporaryFile() as log, psutil.Popen(command, stdout=log, stderr=log) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = process, *process.children(recursive=True)
                peak = max(peak, sum(each.memory_info().rss for each in family) / 2**20)
            with suppress(psutil.TimeoutExpired):
                process.wait(0.5)
        if process.returncode:
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode())
    return Cost(time.perf_counter() - started, peak)


def simulate(*arguments) -> Path:
    netclust("simulate", *arguments, "--seed", 1, "-o", folder := scratch())
    return folder


def social_samples():
    whole = nc.read_networks(DATA / "social")
    for names in read_samples(DATA / "social/samples.csv"):
        yield whole.select(np.flatnonzero(np.isin(whole.names, names)))


def long_fit(draws):
    """A small input, in many segments."""
    source = simulate("nested", "--networks", 6, "--nodes", 40, "--degree", 12)
    return ["fit", "nsbm", source, "--draws", draws, "--thin", 100, "--segment", 10, "--seed", 1]


def show(what, *values):
    cells = (f"{v:.3f}" if isinstance(v, float) else str(v) for v in values)
    print(f"{what:<52}", *(f"{cell:>10}" for cell in cells), flush=True)


def main(*benchmarks):
    """Run those named on the command line, or all."""
    logging.getLogger("netclust_dist").setLevel(logging.ERROR)  # Short fits warn a lot.
    by_name = {function.__name__: function for function in benchmarks}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(by_name)}.")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
