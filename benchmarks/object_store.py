"""Commands against a local S3 server, behind a proxy that adds 50 ms to each request.

The server is rclone 1.65 or later, from conda-forge. The tests' moto needs 10 ms of CPU for a
request, so on a small machine it would time itself.
"""

import os
import shutil
import time
from collections import Counter
from contextlib import contextmanager, suppress
from unittest.mock import patch

from s3fs import S3FileSystem

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, simulate
from tests.samples import finish, sampled_files, spawn
from tests.services import s3_server, wait_for
from tests.slow_store import proxied


@contextmanager
def _store(run=None, **behaviour):
    """The proxy, and the folder that is s3://bucket/run. It starts as a copy of `run`."""
    S3FileSystem.clear_instance_cache()
    served = scratch()

    def rclone(host, port):
        return ["rclone", "serve", "s3", "--addr", f"{host}:{port}", served]

    with (
        s3_server(command=rclone) as direct,
        proxied(direct, delay=0.05, **behaviour) as (proxy, variables),
        patch.dict(os.environ, variables),
    ):
        if run:
            shutil.copytree(run, served / "bucket/run")
        yield proxy, served / "bucket/run"


def _small():
    return simulate("nested", "--networks", 6, "--nodes", 40, "--degree", 12)


def many_segments(chains=64, segments=20):
    options = {"warmup": 0, "draws": 2 * segments, "segment": 2, "seed": 1, "engine": "inline"}
    nc.fit(_small(), nc.NSBM(), out := scratch(), chains=chains, **options)
    with _store(out) as (proxy, _):
        seconds = netclust("status", "s3://bucket/run").seconds
        show(
            "status: seconds, requests a segment", seconds, len(proxy.requests) / chains / segments
        )
        started, driver = time.perf_counter(), spawn("resume", "s3://bucket/run", "--draws", 99)
        wait_for(lambda: any("/aside/" in path for _, path in proxy.requests[-50:]), "a segment")
        show("resume: seconds to its first new segment", time.perf_counter() - started)
        driver.terminate()
        finish(driver)


def _pace(source, out, thin, segments):
    """Seconds from one segment of a chain to its next, with a worker for each of two chains."""
    ends = []

    def mark(progress):
        if progress.chain == 0 and progress.sweeps:
            ends.append(time.perf_counter())
        if len(ends) == segments:
            raise KeyboardInterrupt

    options = {"chains": 2, "warmup": 0, "draws": 1000, "segment": 10, "thin": thin, "seed": 1}
    with suppress(KeyboardInterrupt):
        nc.fit(source, nc.NSBM(), out, progress=mark, **options)
    return (ends[-1] - ends[0]) / (segments - 1)


def pace(segments=12):
    source = _small()
    thin = round(300 * 2 / _pace(source, scratch(), 300, 4))
    with _store() as (proxy, _):
        slow = _pace(source, "s3://bucket/run", thin, segments)
        sampling = [path for _, path in proxy.requests if "/claims/" not in path]
        first = [i for i, path in enumerate(sampling) if "/checkpoints/" in path]
    local = _pace(source, scratch(), thin, segments)
    show("seconds a segment: disk, S3, share of the speed", local, slow, local / slow)
    show("requests a segment", (first[-1] - first[3]) / (len(first) - 4))


def faults():
    fit = "fit", "nsbm", _small(), "--warmup", 20, "--draws", 100, "--segment", 10, "--seed", 1
    netclust(*fit, "-o", whole := scratch())
    with _store(faults=0.02) as (proxy, copy):
        cost = netclust(*fit, "-o", "s3://bucket/run")
    assert sampled_files(copy) == sampled_files(whole)
    show(
        "the same bytes with 2% of requests spoilt",
        cost,
        dict(Counter(m for m, _ in proxy.requests)),
    )


if __name__ == "__main__":
    main(many_segments, pace, faults)
