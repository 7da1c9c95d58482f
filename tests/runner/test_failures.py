"""Signals, lost machines and autoscaling, each on services of its own."""

import json
import os
import signal
from contextlib import suppress

import psutil
import pytest

from tests.samples import finish, flags, netclust, sampled_files, spawn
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


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["Ray is starting", "chains are running"])
def test_ctrl_c_on_a_terminal_signals_the_whole_group_and_names_resume(edges, moment, tmp_path):
    def hear_ctrl_c():  # A background job would ignore it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    endless = flags(draws=10**6, segment=200, population=1)
    driver = spawn(
        "fit", "nsbm", edges, "-o", tmp_path, *endless, process_group=0, preexec_fn=hear_ctrl_c
    )

    def has_come():
        if moment == "chains are running":
            return stored_draws(tmp_path)
        with suppress(psutil.Error):
            return "raylet" in [child.name() for child in psutil.Process(driver.pid).children()]

    wait_for(has_come, moment)
    started = psutil.Process(driver.pid).children(recursive=True)
    os.killpg(driver.pid, signal.SIGINT)
    ended = finish(driver)
    assert ended.code == 130 and f"netclust resume {tmp_path}" in ended.err, ended.err
    assert "Traceback" not in ended.err
    wait_for(lambda: not any(map(alive, started)), "Ray's processes to end", 45)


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
