"""The pool, on an embedded Ray that these tests share."""

import os
from contextlib import suppress

import psutil
import pytest

import netclust_dist as nc
from netclust_dist.engine.ray.embedded import embedded_ray
from tests.faulty import Failing, dying_once
from tests.samples import QUICK, netclust, quick_fit, sample, sampled_files, stubborn
from tests.services import wait_for

ON_RAY = QUICK | {"engine": "ray"}


def descendants():
    found = set()
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            found |= {process} if process.status() != "zombie" else set()
    return found


@pytest.fixture(scope="module", autouse=True)
def _ray():
    """Also checks that it leaves no process, and the environment as it was."""
    before, variables = descendants(), {k: v for k, v in os.environ.items() if "PYTEST" not in k}
    with embedded_ray(2):
        yield
        ours = descendants() - before
    wait_for(
        lambda: not any(p.is_running() and p.status() != "zombie" for p in ours), "Ray to end", 20
    )
    assert variables == {k: v for k, v in os.environ.items() if "PYTEST" not in k}


@pytest.mark.parametrize(
    ("model", "workers"),
    [
        ("nsbm", 2),
        *(
            pytest.param(*own, marks=pytest.mark.slow)
            for own in (("nsbm", 1), ("cer", 2), ("icl", 2))
        ),
    ],
)
def test_one_seed_gives_the_same_results_on_any_workers_as_inline(
    fitted, model, workers, tmp_path, monkeypatch
):
    import ray

    monkeypatch.setattr("netclust_dist.store.chains.FEW_LABELS", 0)  # So Dask runs on Ray.
    run = quick_fit(tmp_path, model, engine="ray", workers=workers)
    assert sampled_files(run) == sampled_files(fitted(model))
    assert run.networks.equals(fitted(model).networks)
    assert ray.is_initialized()  # A caller's own connection is left open.
    wait_for(
        lambda: ray.available_resources().get("CPU") == ray.cluster_resources()["CPU"],
        "its CPUs to be free",
    )


@pytest.mark.slow
def test_population_spread_over_workers_gives_the_same_bytes_as_inline(tmp_path):
    options = {"chains": 1, "population": 3}
    spread = nc.fit(stubborn(), nc.DPSBM(), tmp_path / "ray", **ON_RAY | options, workers=2)
    inline = nc.fit(stubborn(), nc.DPSBM(), tmp_path / "inline", **QUICK | options)
    assert sampled_files(spread) == sampled_files(inline)


def test_every_socket_of_the_embedded_ray_is_on_loopback():
    sockets = []
    for process in (psutil.Process(), *descendants()):
        with suppress(psutil.Error):
            sockets += process.net_connections("tcp")
    assert len(sockets) > 5
    assert {
        end.ip.removeprefix("::ffff:") for s in sockets for end in (s.laddr, s.raddr) if end
    } <= {"127.0.0.1", "::1"}


def test_dead_actor_costs_only_its_segment(fitted, tmp_path):
    run = nc.fit(sample().networks, dying_once(tmp_path / "died"), tmp_path / "run", **ON_RAY)
    assert (tmp_path / "died").exists()
    assert sampled_files(run) == sampled_files(fitted())


@pytest.mark.slow
def test_real_error_comes_back_from_a_worker(tmp_path):
    with pytest.raises(nc.RunError, match="ZeroDivisionError: the real cause"):
        nc.fit(sample().networks, Failing(), tmp_path, **ON_RAY)


def test_store_that_workers_cannot_see_is_refused_before_sampling():
    with pytest.raises(nc.InputError, match=r"cannot see memory://run.*s3://"):
        quick_fit("memory://run", engine="ray")


@pytest.mark.slow
def test_quick_study_runs_on_the_pool(tmp_path):
    ended = netclust("study", "cer", "--quick", "--replicates", 1, "-o", tmp_path)
    assert ended.code == 0 and "failed" not in ended.err
    assert all((tmp_path / f"{name}.png").stat().st_size > 5000 for name in ("scores", "curves"))


@pytest.mark.slow
def test_demo_finds_what_it_simulated(tmp_path):
    assert "networks           1.000" in netclust("demo", "-o", tmp_path).out


def test_workers_have_the_real_home_and_the_drivers_copy_of_the_package():
    import ray

    def surroundings():
        return os.environ["HOME"], nc.__file__

    assert ray.get(ray.remote(num_cpus=0)(surroundings).remote()) == surroundings()
