"""A Ray cluster and an S3 server on loopback, started as processes of our own."""

import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

import netclust_dist as nc
from kernels.compiler.cache import CACHE
from netclust_dist.engine.ray.embedded import private_home, private_settings
from netclust_dist.run import chains_of
from tests.samples import finish, flags, spawn

BIN = Path(sys.executable).parent
# `ray start --address` is not for a Ray that is confined to loopback. Ray's own tests do this.
NODE = """
import signal, sys
from ray._private.node import Node
from ray._private.parameter import RayParams
address, host, cpus = sys.argv[1:]
Node(RayParams(gcs_address=address, node_ip_address=host, num_cpus=int(cpus), num_gpus=0,
    object_store_memory=10**8, dashboard_agent_listen_port=0, min_worker_port=0, max_worker_port=0))
print("Ray runtime started")
signal.pause()
"""


def free_port():
    """Below the range that the system hands out by itself, and above that of Ray's workers."""
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port := random.randrange(20_000, 32_000)))
            return port


def wait_for(condition, what, seconds=200):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


def listens(port, host="127.0.0.1"):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def stored_draws(run):
    with suppress(nc.InputError):
        return sum(chains_of(nc.open_run(run)).counts.values())
    return 0


def kill_tree(process):
    """As when a machine is lost: all at once, and with no chance to clean up."""
    with suppress(psutil.Error):
        for each in [parent := psutil.Process(process.pid), *parent.children(recursive=True)]:
            with suppress(psutil.Error):
                each.kill()
    process.wait()


class RayCluster(ExitStack):
    """With token authentication. A `prefix` runs a node's command, say in a namespace."""

    def __init__(self, **variables):
        super().__init__()
        self.folder = Path(
            self.enter_context(
                tempfile.TemporaryDirectory(prefix="nc", dir="/tmp", ignore_cleanup_errors=True)
            )
        )
        self.env = os.environ | private_settings() | private_home(self.folder)
        self.env |= {"PATH": f"{BIN}:{os.environ['PATH']}", "NUMBA_CACHE_DIR": str(CACHE.parent)}
        self.env |= {"RAY_health_check_period_ms": "500", "RAY_health_check_initial_delay_ms": "0"}
        self.env |= variables

    def _start(self, command):
        with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as log:
            env = self.env | {"PYTHONUNBUFFERED": "1"}
            node = subprocess.Popen(list(map(str, command)), env=env, stdout=log, stderr=log)
        self.callback(kill_tree, node)
        said = Path(log.name).read_text
        wait_for(lambda: "runtime started" in said() or node.poll() is not None, "a Ray node")
        assert node.poll() is None, said()
        return node

    def head(self, cpus, *arguments, jobs=False, host="127.0.0.1", port=None):
        port, dashboard = port or free_port(), free_port()
        self.address, self.url = f"{host}:{port}", f"http://127.0.0.1:{dashboard}"
        options = {
            "num-cpus": cpus, "num-gpus": 0, "object-store-memory": 10**8, "temp-dir": self.folder,
            "node-ip-address": host, "port": port, "min-worker-port": 0, "max-worker-port": 0,
            "include-dashboard": jobs, "dashboard-port": dashboard,
            "dashboard-agent-listen-port": free_port(), "ray-client-server-port": free_port(),
        }  # fmt: skip
        self._start([BIN / "ray", "start", "--head", "--block", *flags(**options), *arguments])
        return self

    def node(self, cpus=1, host="127.0.0.1", prefix=()):
        return self._start([*prefix, sys.executable, "-c", NODE, self.address, host, cpus])

    def netclust(self, *arguments):
        process = spawn(*arguments, "--address", self.address, env=self.env)
        self.callback(process.kill)
        return process


def _moto(host, port):
    return [BIN / "moto_server", "-H", host, "-p", str(port)]


@contextmanager
def s3_server(host="127.0.0.1", command=_moto):
    """Gives the variables by which a process finds it. It has one bucket, named "bucket"."""
    port, quiet = free_port(), subprocess.DEVNULL
    server = subprocess.Popen(command(host, port), stdout=quiet, stderr=quiet)
    variables = dict.fromkeys(("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"), "testing") | {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_ENDPOINT_URL": f"http://{host}:{port}",
        "NO_PROXY": "*",
    }
    try:
        wait_for(lambda: listens(port, host), "the S3 server")
        bucket_at(variables).call_s3("create_bucket", Bucket="bucket")
        yield variables
    finally:
        kill_tree(server)


def bucket_at(variables):
    from s3fs import S3FileSystem

    keys = {"key": "testing", "secret": "testing", "use_listings_cache": False}
    place = {"region_name": "us-east-1", "endpoint_url": variables["AWS_ENDPOINT_URL"]}
    return S3FileSystem(**keys, client_kwargs=place)


def lose_and_gain_a_node(cluster, s3, fit, victim, newcomer, copy):
    """Run `fit` to S3 meanwhile, and copy the run. Returns how the command ended."""
    bucket = bucket_at(s3)
    driver = cluster.netclust(*fit, "-o", "s3://bucket/run")

    def checkpoints():
        return len(bucket.find("bucket/run/trace.zarr/checkpoints"))

    wait_for(lambda: checkpoints() >= 12 or driver.poll() is not None, "the first segments")
    kill_tree(victim)
    before = checkpoints()
    newcomer()
    ended = finish(driver)
    assert checkpoints() > before, ended.err
    bucket.get("bucket/run", str(copy), recursive=True)
    return ended


def _wait_for_draws(driver, out, before):
    wait_for(lambda: stored_draws(out) > before or driver.poll() is not None, "new draws")


def kill_repeatedly(start, fit, out, early, late):
    """Kill the driver so many seconds after its start (`early`), or its first new draw (`late`).

    Returns the draws stored after each kill.
    """
    counts = []
    for i, seconds in enumerate([*early, *late]):
        exists, before = Path(out, "trace.zarr", "zarr.json").exists(), stored_draws(out)
        driver = start("resume", out) if exists else start(*fit, "-o", out)
        if i >= len(early):
            _wait_for_draws(driver, out, before)
        with suppress(subprocess.TimeoutExpired):
            driver.wait(seconds)
        driver.kill()
        assert (ended := finish(driver)).code in (0, -9), ended.err
        counts.append(stored_draws(out))
    assert counts == sorted(counts)
    return counts
