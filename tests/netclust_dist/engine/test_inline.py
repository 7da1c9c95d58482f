import os
import signal
import threading

import pytest

import netclust_dist as nc
from netclust_dist.engine.inline import InlineEngine
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.tasks import Task
from tests.samples import quick_fit, sample, sampled_files


def test_calls_run_side_by_side_and_their_results_keep_their_order():
    together = threading.Barrier(3, timeout=60)

    def meet(place):
        return lambda given: (together.wait() >= 0) and given + place

    assert InlineEngine(3).gather(map(meet, range(6)), given=lambda: 10) == list(range(10, 16))


def test_error_lets_the_other_running_tasks_finish():
    failed, finished = threading.Event(), []

    def fail():
        try:
            yield Task(lambda _: 1 / 0, None)
        finally:
            failed.set()

    def outlast():
        yield Task(lambda _: finished.append(failed.wait(60)), None)

    with pytest.raises(ZeroDivisionError):
        InlineEngine(2).drive([fail(), outlast()], 2)
    assert finished == [True]


def test_interrupt_is_heard_while_a_call_is_still_running():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    release = threading.Lock()
    release.acquire()

    def deaf():
        os.kill(os.getpid(), signal.SIGINT)
        release.acquire(timeout=60)

    with pytest.raises(KeyboardInterrupt):
        InlineEngine().gather([deaf])
    release.release()
    assert InlineEngine().gather([threading.current_thread]) != [threading.main_thread()]


@pytest.mark.parametrize("model", ["nsbm", "cer", "msbm"])
def test_threads_give_the_bytes_and_the_tables_of_one(model, fitted, tmp_path, monkeypatch):
    monkeypatch.setattr("netclust_dist.engine.launch.usable_cpus", lambda: 3)
    run = quick_fit(tmp_path, model, workers=3)
    assert sampled_files(tmp_path) == sampled_files(fitted(model))
    assert run.networks.equals(fitted(model).networks)


def test_quick_fit_and_its_extension_start_no_ray(monkeypatch):
    monkeypatch.setattr("netclust_dist.engine.launch._is_connected", lambda: False)
    monkeypatch.delattr("netclust_dist.engine.ray.embedded.connect")
    run = nc.fit(sample("dpsbm").networks, nc.DPSBM(), quick=True, chains=2, seed=1)
    assert nc.resume(run, chains=3).summary["settings"]["chains"] == 3


def test_brief_work_keeps_an_engine_or_a_ray_cluster_that_is_given(monkeypatch):
    for given in (EngineOptions(engine="ray"), EngineOptions(address="auto")):
        assert given.for_brief_work() == given
    monkeypatch.setenv("RAY_ADDRESS", "auto")
    assert EngineOptions().for_brief_work() == EngineOptions()
