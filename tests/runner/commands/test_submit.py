"""Jobs, and the files that set up Ray clusters for them."""

import json
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml
from ray import autoscaler

from tests.reference import ROOT
from tests.samples import QUICK, finish, flags, netclust, sampled_files, spawn
from tests.services import (
    RayCluster,
)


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
