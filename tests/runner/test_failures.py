"""Signals, lost machines, autoscaling and jobs, each on services of its own."""

import json
import shutil
import signal
import socket
from pathlib import Path

import jsonschema
import psutil
import pytest
import yaml
from ray import autoscaler

from tests.reference import ROOT
from tests.samples import QUICK, finish, flags, netclust, sampled_files, spawn
from tests.services import (
    RayCluster,
    free_port,
    kill_repeatedly,
    lose_and_gain_a_node,
    s3_server,
    stored_draws,
    wait_for,
)

LONG = flags(chains=4, warmup=400, draws=80, thin=80, segment=10, seed=3)


@pytest.fixture(scope="module")
def fit(edges):
    return ["fit", "nsbm", edges, *LONG]


@pytest.fixture(scope="module")
def undisturbed(fit, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    assert netclust(*fit, "--engine", "inline", "-o", out).code == 0
    return sampled_files(out)


def test_driver_killed_at_any_moment_resumes_to_the_same_draws(fit, undisturbed, tmp_path):
    def inline(*words):
        return spawn(*words, "--engine", "inline")

    kill_repeatedly(inline, fit, tmp_path, early=[1.3, 2.9], late=[0.03, 0.11])
    assert netclust("resume", tmp_path, "--engine", "inline").code == 0
    assert sampled_files(tmp_path) == undisturbed


@pytest.mark.slow
def test_signals_stop_the_embedded_ray_and_lose_nothing(fit, undisturbed, tmp_path):
    out, command = tmp_path / "a run", [*fit, "-o", tmp_path / "a run"]
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        before, driver = stored_draws(out), spawn(*command, "--workers", 1)
        wait_for(lambda before=before: stored_draws(out) > before, "more draws")
        started = psutil.Process(driver.pid).children(recursive=True)
        driver.send_signal(number)
        ended, command = finish(driver), ["resume", out]
        if number != signal.SIGKILL:
            assert ended.code == 130 and f"netclust resume '{out}'" in ended.err
            assert "Traceback" not in ended.err
        wait_for(lambda started=started: not any(map(alive, started)), "Ray's processes to end", 45)
    assert netclust(*command, "--engine", "inline").code == 0
    assert sampled_files(out) == undisturbed


def alive(process):
    try:
        return process.is_running() and process.status() != "zombie"
    except psutil.Error:
        return False


@pytest.mark.slow
def test_run_on_s3_survives_a_lost_node_and_takes_up_a_new_one(fit, undisturbed, tmp_path):
    with s3_server() as s3, RayCluster(**s3) as cluster:
        victim, _ = cluster.head(0).node(), cluster.node()
        ended = lose_and_gain_a_node(cluster, s3, fit, victim, cluster.node, tmp_path / "copy")
    assert ended.code == 0, ended.err
    assert sampled_files(tmp_path / "copy") == undisturbed


@pytest.mark.slow
def test_workers_go_from_zero_to_several_and_back(fit, undisturbed, tmp_path):
    def kind(cpus, most):
        resources = {"CPU": cpus, "object_store_memory": 10**8}
        return {"resources": resources, "node_config": {}, "min_workers": 0, "max_workers": most}

    port = free_port()
    switches = ("use_node_id_as_ip", "disable_node_updaters", "disable_launch_config_check")
    config = {
        "cluster_name": "fake",
        "provider": {"type": "fake_multinode", "gcs_address": f"127.0.0.1:{port}"}
        | dict.fromkeys(switches, True),
        "head_node_type": "ray.head.default",
        "auth": {},
        "docker": {},
        "file_mounts": {},
        "file_mounts_sync_continuously": False,
        "cluster_synced_files": [],
        "upscaling_speed": 1.0,
        "available_node_types": {"ray.head.default": kind(0, 0), "worker": kind(1, 2)},
        "max_workers": 2,
        "idle_timeout_minutes": 0.1,
    }
    for (
        stage
    ) in "initialization setup head_setup worker_setup head_start_ray worker_start_ray".split():  # noqa: SIM905
        config[f"{stage}_commands"] = []
    (path := tmp_path / "fake.yaml").write_text(json.dumps(config))
    with RayCluster(
        RAY_FAKE_CLUSTER="1", RAY_enable_autoscaler_v2="0", AUTOSCALER_UPDATE_INTERVAL_S="1"
    ) as cluster:
        cluster.head(0, f"--autoscaling-config={path}", port=port)

        def workers():
            ours = (p for p in psutil.Process().children(recursive=True) if alive(p))
            return sum(p.name() == "raylet" for p in ours) - 1

        assert workers() == 0
        driver = cluster.netclust(*fit, "-o", tmp_path / "run")
        wait_for(lambda: workers() == 2, "two workers")
        assert (ended := finish(driver)).code == 0, ended.err
        wait_for(lambda: workers() == 0, "the workers to leave")
    assert sampled_files(tmp_path / "run") == undisturbed


@pytest.mark.slow
def test_jobs_ship_awkward_paths_return_exit_codes_and_need_the_token(edges, tmp_path):
    folder = tmp_path / "my data; touch $(echo hacked)"
    (folder / "venv").mkdir(parents=True)  # Ray's own packer would drop it.
    shutil.copyfile(edges / "edges.csv", source := folder / "venv/a b;c.csv")
    options = flags(**QUICK | {"engine": "ray"})
    with RayCluster() as cluster:
        cluster.head(2, jobs=True)

        def submit(*words, env=cluster.env):
            return finish(spawn("submit", "--address", cluster.url, *words, env=env, cwd=folder))

        ended = submit("--", "fit", "nsbm", "venv", "-o", "run; 1", *options)
        assert ended.code == 0 and "clusters among" in ended.out, ended
        ended = submit("--", "fit", "nsbm", source, "-o", "run; 1")
        assert ended.code == 2 and "exists" in ended.out
        assert submit("--detach", "--", "status", "run; 1").out.startswith("raysubmit_")
        ended = submit("--", "status", "run; 1", env=cluster.env | {"RAY_AUTH_TOKEN": "wrong"})
        assert ended.code == 2 and "RAY_AUTH_TOKEN" in ended.err
    assert netclust("fit", "nsbm", source, "-o", tmp_path / "here", *flags(**QUICK)).code == 0
    assert sampled_files(folder / "run; 1") == sampled_files(tmp_path / "here")
    assert not list(tmp_path.rglob("hacked"))


def test_cluster_file_passes_rays_schema_and_opens_no_ray_port():
    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    jsonschema.validate(
        config, json.loads(Path(autoscaler.__file__).with_name("ray-schema.json").read_text())
    )
    assert "security_group" not in config["provider"]  # Ray's own admits only SSH and its members.
    worker = config["available_node_types"]["worker"]
    assert (
        worker["min_workers"] == 0
        and worker["node_config"]["InstanceMarketOptions"]["MarketType"] == "spot"
    )


def test_files_for_ray_clusters_pin_one_version_of_ray_and_ask_for_a_token():
    spec = yaml.safe_load((ROOT / "deploy/rayjob.yaml").read_text())["spec"]["rayClusterSpec"]
    assert spec["authOptions"] == {"mode": "token"}
    for name in ("cluster.yaml", "deploy/Dockerfile"):
        assert f"ray[default]=={spec['rayVersion']}" in (ROOT / name).read_text()


def test_submit_refuses_an_input_that_the_server_would(tmp_path):
    with (tmp_path / "edges.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    ended = netclust("submit", "--address", "http://127.0.0.1:1", "--", "inspect", tmp_path)
    assert ended.code == 2 and "101 MiB" in ended.err and "s3://" in ended.err


def test_address_from_a_machine_that_is_no_node_points_to_submit(edges, tmp_path, monkeypatch):
    monkeypatch.setattr("netclust_dist.engine.ray.joining._has_ray_node", lambda: False)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        ended = netclust("fit", "nsbm", edges, "-o", tmp_path, "--address", address)
    assert ended.code == 2 and "none of its nodes" in ended.err and "netclust submit" in ended.err
