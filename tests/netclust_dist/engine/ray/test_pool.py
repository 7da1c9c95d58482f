"""The pool of actors on a Ray cluster that loses nodes, or could shed them."""

import subprocess
import sys
import time

import pytest

import netclust_dist as nc
from netclust_dist.engine.ray.pool import TRUSTED, Actor, surplus
from tests.netclust_dist.engine.ray import drivers
from tests.reference import ROOT
from tests.samples import finish, sampled_files, stubborn
from tests.services import RayCluster, kill_tree


def start_driver(cluster, *arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    driver = subprocess.Popen(
        [sys.executable, "-m", drivers.__name__, *map(str, arguments)],
        env=cluster.env | {"RAY_ADDRESS": cluster.address},
        cwd=ROOT,
        text=True,
        **pipes,
    )
    cluster.callback(driver.kill)
    return driver


@pytest.mark.parametrize(
    ("wanted", "kept"), [(6, "haaabb"), (5, "haaab"), (4, "haaa"), (2, "ha"), (1, "h")]
)
def test_actors_are_let_go_node_by_node_and_the_drivers_node_last(wanted, kept):
    actors = [Actor(None, node) for node in ("b", "a", None, "a", "h", "b", "a")]
    going = surplus(actors, wanted, home="h")
    assert sorted(actor.node for actor in actors if actor not in going) == sorted(kept)


@pytest.mark.slow
def test_lost_node_with_six_idle_actors_costs_no_attempt_and_changes_no_byte(tmp_path):
    with RayCluster() as cluster:
        victim = cluster.head(1).node(cpus=6)
        driver = start_driver(cluster, "pause_with_idle_actors", tmp_path / "ray")
        assert "idle\n" in iter(driver.stdout.readline, ""), finish(driver).err
        kill_tree(victim)
        time.sleep(TRUSTED)
        print(file=driver.stdin, flush=True)
        ended = finish(driver)
    assert ended.code == 0 and "run again" not in ended.err, ended.err
    inline = nc.fit(stubborn(), nc.DPSBM(), tmp_path / "inline", **drivers.BRED)
    assert sampled_files(tmp_path / "ray") == sampled_files(inline)


@pytest.mark.slow
def test_last_chains_move_together_and_leave_a_node_free():
    with RayCluster() as cluster:
        cluster.head(0).node(cpus=2)
        cluster.node(cpus=2)
        ended = finish(start_driver(cluster, "end_one_chain_on_each_node"))
    assert ended.out.split()[-1:] == ["1"], ended
