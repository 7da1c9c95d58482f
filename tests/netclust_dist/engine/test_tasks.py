"""The scheduler's loop, and how the summaries divide their work."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from netclust_dist.engine.tasks import Scheduler, Task, in_turn
from netclust_dist.posterior.results import analyse
from netclust_dist.run import chains_of
from netclust_dist.store.trace import Store
from tests.samples import quick_fit


def test_sequence_that_waits_for_the_store_holds_up_no_other():
    answered = threading.Event()

    def sequence(name, *driver_calls):
        for driver_call in driver_calls:  # noqa: UP028 (it is sent the result)
            yield driver_call
        yield Task(print, name)

    with ThreadPoolExecutor(2) as threads:
        scheduler = Scheduler(
            [sequence("slow", lambda: answered.wait(60)), sequence("quick")], 2, threads
        )
        scheduler.catch_up(1)
        assert scheduler.next()[1].shared == "quick" and scheduler.next() is None
        answered.set()
    scheduler.catch_up(1)
    assert scheduler.next()[1].shared == "slow"


def test_summaries_have_a_task_for_each_segment_and_read_no_chunk_often(tmp_path, monkeypatch):
    run = quick_fit(tmp_path, "dpsbm", chains=8, draws=10, segment=2, similarity_limit=0)
    read, times, widths = Store.draws, Counter(), []

    def counted(store, name, place, seal):
        times[name, place] += 1
        return read(store, name, place, seal)

    def gather(calls, given=None):
        widths.append(len(calls := list(calls)))
        return in_turn(calls, given)

    monkeypatch.setattr(Store, "draws", counted)
    monkeypatch.setattr("netclust_dist.store.chains.FEW_LABELS", 0)
    analyse(chains_of(run), run.input, gather)
    assert max(widths) == 40
    assert {name for name, _ in times} == {"community"} and max(times.values()) <= 10
