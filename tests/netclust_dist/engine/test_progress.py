"""The forecast of the time that is left."""

from types import SimpleNamespace

import pytest

from kernels.compiler.cache import compile_once, working_clock
from netclust_dist.engine.progress import Forecast, Progress
from tests.samples import quick_fit

STEP, START, SWEEP = 2.0, 0.5, 0.01  # seconds


def reports_of(chain):
    at = Progress(chain, 2, 0, 300, generations=3, has_start=False)
    steps = [at._replace(generation=n, seconds=STEP) for n in (1, 2, 3)]
    started = Progress(chain, 2, 0, 300, seconds=START)
    segments = [started._replace(sweeps=n, seconds=100 * SWEEP) for n in (100, 200, 300)]
    return [at, *steps, started, *segments]


@pytest.mark.parametrize("cpus", [1, 2, 64])
def test_forecast_is_exact_once_each_kind_of_work_has_been_timed(cpus):
    forecast = Forecast(chains=2, population=1, sweep_cost=1)
    first, second = reports_of(0), reports_of(1)
    assert forecast.seconds_left(second[0], cpus) is None
    for report in first:
        forecast.seconds_left(report, cpus)
    for n, report in enumerate(second[1:], start=2):
        truth = sum(later.seconds for later in second[n:])
        assert forecast.seconds_left(report, cpus) == pytest.approx(truth)


def test_working_clock_stands_still_while_a_kernel_is_compiled(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("kernels.compiler.cache.time", SimpleNamespace(perf_counter=lambda: now[0]))

    def compile_slowly(signature):
        now[0] += 60

    compile_once(dispatcher := SimpleNamespace(compile=compile_slowly, py_func=compile_slowly))
    started = working_clock()
    dispatcher.compile(())
    now[0] += 2
    assert working_clock() - started == pytest.approx(2)


def test_fit_tells_the_time_left_while_it_searches_and_none_at_the_end(tmp_path):
    reports = []
    quick_fit(tmp_path, "dpsbm", progress=reports.append)
    first_step = next(report for report in reports if report.generation)
    assert first_step.seconds_left > 0
    assert reports[-1].seconds_left == 0
