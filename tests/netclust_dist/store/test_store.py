"""Never lose a draw: faults, damage, second writers and extension."""

import ast
import csv
import errno
import io
import itertools
import json
import pickle
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netclust_dist as nc
from netclust_dist.api import _completion
from netclust_dist.api.status import status
from netclust_dist.engine import segments
from netclust_dist.models.catalog import MODELS
from netclust_dist.store import claims
from netclust_dist.store.chains import StoredChains, drop_damage
from netclust_dist.store.checkpoints import Place
from netclust_dist.store.folder import LocalFolder, open_folder
from netclust_dist.store.layout import Manifest, Plan
from netclust_dist.store.migrations import FORMAT_VERSION
from netclust_dist.store.outputs import from_csv, to_csv
from netclust_dist.store.trace import Store
from tests.faulty import Failing, Greedy
from tests.samples import QUICK, quick_fit, sample, sampled_files

INLINE = {"engine": "inline"}


class Crash(BaseException):
    pass


@pytest.fixture
def copy(fitted, tmp_path):
    return Path(shutil.copytree(fitted(), tmp_path / "copy"))


def crash_after(count):
    calls = itertools.count(1 - QUICK["chains"])

    def progress(_):
        if next(calls) == count:
            raise Crash

    return progress


@pytest.mark.parametrize("model", MODELS)
def test_run_that_is_interrupted_and_extended_equals_one_started_whole(fitted, model, tmp_path):
    with pytest.raises(Crash):
        quick_fit(tmp_path, model, draws=13, chains=1, progress=crash_after(1))
    nc.resume(tmp_path, **INLINE)
    nc.resume(tmp_path, chains=2, draws=None if model == "icl" else 25, **INLINE)
    assert sampled_files(tmp_path) == sampled_files(fitted(model))


@pytest.mark.parametrize("model", sorted(set(MODELS) - {"icl"}))
def test_extension_keeps_stored_draws_that_a_replay_would_not_give(
    fitted, model, tmp_path, monkeypatch
):
    out = shutil.copytree(fitted(model), tmp_path / "copy")
    before = nc.open_run(out).trace.load()
    monkeypatch.setattr(segments, "SAMPLING", 99)  # As another release's random numbers would be.
    after = nc.resume(out, draws=33, **INLINE)
    assert status(after).state == "complete"
    assert np.isfinite(after.trace.sample_stats.log_joint).all()
    for group in ("posterior", "sample_stats"):
        assert after.trace[group].dataset.isel(draw=slice(25)).equals(before[group].to_dataset())


def test_resume_gives_the_same_draws_after_a_crash_at_each_write_of_a_segment(
    fitted, copy, monkeypatch
):
    monkeypatch.setattr(_completion, "summarise", lambda *_: None)
    monkeypatch.setattr(_completion, "write", lambda _, report: None)
    replace = Path.replace
    for fault in itertools.count():
        (copy / "trace.zarr/checkpoints/1/4-5.npz").unlink()
        for chunk in copy.glob("trace.zarr/[ps][oa]*/*/c/1/2"):
            shutil.rmtree(chunk) if chunk.is_dir() else chunk.unlink()
        writes = itertools.count()

        def faulty(path, target, writes=writes, fault=fault):
            if "aside" in path.parts and next(writes) == fault:
                raise Crash
            return replace(path, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", faulty)
            try:
                nc.resume(copy, **INLINE)
                break
            except Crash:
                pass
        assert status(nc.open_run(copy)).draws == [25, 20]
        nc.resume(copy, **INLINE)
        assert sampled_files(copy) == sampled_files(fitted())
    assert fault == 2 * (8 + 1)  # Eight chunks and a checkpoint, each written and then moved.


DAMAGE = {
    "missing": Path.unlink,
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "zeroed": lambda path: path.write_bytes(bytes(path.stat().st_size)),
}


@pytest.mark.parametrize("how", DAMAGE)
@pytest.mark.parametrize("key", ["posterior/community/c/1/1/0", "checkpoints/1/3-10.npz"])
def test_damage_is_named_never_read_and_redone(fitted, copy, key, how):
    DAMAGE[how](copy / "trace.zarr" / key)
    assert key in status(nc.open_run(copy)).warnings[0]
    with pytest.raises(nc.RunError, match=key):
        nc.summarize(copy, **INLINE)
    with pytest.raises(nc.RunError, match=key):
        nc.open_run(copy).trace.posterior.community.load()
    nc.resume(copy, **INLINE)
    assert sampled_files(copy) == sampled_files(fitted())


def test_whole_chunk_in_the_wrong_place_is_damage(copy):
    chunks = copy / "trace.zarr/sample_stats/log_joint/c"
    shutil.copy(chunks / "0/0", chunks / "1/1")
    assert status(nc.open_run(copy)).state == "damaged"


def test_threads_parse_one_checkpoint_at_a_time(fitted, monkeypatch):
    chains = StoredChains.of(Store.open(open_folder(fitted())))
    parse, busy, alone = ast.literal_eval, threading.Lock(), []

    def slowly(header):
        alone.append(free := busy.acquire(blocking=False))
        if free:
            time.sleep(0.02)
            busy.release()
        return parse(header)

    monkeypatch.setattr(ast, "literal_eval", slowly)
    with ThreadPoolExecutor(3) as threads:
        blocks = list(threads.map(chains.store.checkpoint, chains.places))
    assert len(alone) >= len(blocks) > 1 and all(alone)


def test_interpreters_own_error_costs_no_checkpoint(fitted, copy, monkeypatch):
    monkeypatch.setattr("netclust_dist.store.checkpoints.ZipFile", Mock(side_effect=SystemError))
    with pytest.raises(SystemError):
        drop_damage(Store.open(open_folder(copy)))
    assert sampled_files(copy) == sampled_files(fitted())


def test_damaged_input_is_not_fitted(copy):
    (copy / "trace.zarr/constant_data/edges/c/0/0").unlink()
    with pytest.raises(nc.RunError, match=r"input in .* is damaged"):
        nc.resume(copy, draws=30, **INLINE)


def test_full_disk_gives_a_clear_error_and_a_run_that_resumes(fitted, tmp_path, monkeypatch):
    def fill(progress):
        if progress.sweeps > 20:
            monkeypatch.setattr("os.fsync", full)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as monkeypatch, pytest.raises(nc.RunError, match="is full"):
        quick_fit(tmp_path, progress=fill)
    nc.resume(tmp_path, **INLINE)
    assert sampled_files(tmp_path) == sampled_files(fitted())


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Failing(), "failed 5 times: ZeroDivisionError: the real cause"),
        (Greedy(), "ran out of memory"),
    ],
)
def test_segment_that_always_fails_ends_the_run_with_its_error(model, message, tmp_path):
    with pytest.raises(nc.RunError, match=message):
        nc.fit(sample().networks, model, tmp_path, **QUICK)
    assert status(nc.open_run(tmp_path)).state == "stopped"


def test_live_run_can_be_watched_and_summarised_but_not_written(fitted, tmp_path):
    seen = []

    def meddle(progress):
        if progress.sweeps == 20 and not seen:
            seen.append(status(nc.open_run(tmp_path)))
            seen.append(nc.summarize(tmp_path, **INLINE).summary)
            assert (nc.open_run(tmp_path).trace.posterior.cluster[1 - progress.chain] == -1).all()
            for write in (lambda: nc.resume(tmp_path), lambda: quick_fit(tmp_path, overwrite=True)):
                with pytest.raises(nc.InputError, match="is being written by process"):
                    write()

    assert quick_fit(tmp_path, progress=meddle).summary["complete"]
    assert (seen[0].state, sorted(seen[0].draws)) == ("running", [0, 10])
    assert "The run is partial: 10 of 50 draws." in seen[1]["warnings"]
    assert sampled_files(tmp_path) == sampled_files(fitted())


def test_claim_from_another_machine_lapses_when_it_falls_silent(tmp_path, monkeypatch):
    monkeypatch.setattr(claims, "SILENCE", 0.1)
    folder = open_folder(tmp_path)
    holder = {"host": "far", "space": "far", "pid": 1, "beat": time.time()}
    folder.write({".work/claims/theirs": json.dumps(holder).encode()})
    with monkeypatch.context() as patch, pytest.raises(nc.InputError, match="process 1 on far"):
        beat = {".work/claims/theirs": json.dumps(holder | {"beat": 0}).encode()}
        patch.setattr("time.sleep", lambda _: folder.write(beat))
        claims.claimed(folder).__enter__()
    with claims.claimed(folder):
        assert "theirs" not in folder.list(".work/claims")


@pytest.mark.parametrize("moment", ["_write", "_move"])
def test_writer_that_was_given_up_cannot_spoil_its_replacement(tmp_path, monkeypatch, moment):
    folder, original = open_folder(tmp_path), getattr(LocalFolder, moment)
    with claims.claimed(folder) as claim:
        stale, fresh = claim.grant(), claim.grant()

        def overtaken(self, *arguments):
            monkeypatch.undo()
            stale.revoke()
            fresh.commit(folder / "trace", {"chunk": b"good"})
            original(self, *arguments)

        monkeypatch.setattr(LocalFolder, moment, overtaken)
        with pytest.raises(nc.RunError):
            stale.commit(folder / "trace", {"chunk": b"stale"})
    assert folder.read("trace/chunk") == b"good"


def test_overwrite_deletes_only_what_is_a_run(copy, tmp_path):
    (copy / "notes.txt").write_text("mine")
    quick_fit(copy, "cer", overwrite=True)
    assert (copy / "notes.txt").read_text() == "mine"
    assert not (copy / "nodes.csv").exists()
    with pytest.raises(nc.InputError, match="will not replace"):
        quick_fit(tmp_path, overwrite=True)


def test_newer_format_is_refused_and_a_run_cannot_shrink(copy):
    with pytest.raises(nc.InputError, match="--draws is a total"):
        nc.resume(copy, draws=24)
    root = copy / "trace.zarr/zarr.json"
    present = f'"format_version": {FORMAT_VERSION}'
    root.write_text(root.read_text().replace(present, '"format_version": 99'))
    with pytest.raises(nc.InputError, match=r"format_version 99.*Upgrade"):
        nc.open_run(copy)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION))
def test_run_of_each_format_opens_whole_and_extends(version, tmp_path):
    shutil.unpack_archive(Path(__file__).with_name(f"format_{version}.zip"), tmp_path)
    run = nc.open_run(tmp_path)
    draws = run.trace.posterior.community.values
    assert status(run).state == "complete"
    assert draws.shape == (1, 3, len(run.nodes)) and draws.min() == 0
    assert np.array_equal(
        nc.resume(tmp_path, draws=6, **INLINE).trace.posterior.community[:, :3], draws
    )


@settings(max_examples=25)
@given(st.integers(1, 12), st.integers(1, 5), st.sampled_from([1, 128, 129, 300]))
def test_draws_come_back_as_they_were_written(tmp_path_factory, draws, length, items):
    plan, folder = Plan(1, 0, draws, 1, 0, length), open_folder(tmp_path_factory.mktemp("store"))
    store = Store(folder, Manifest("", {}, plan, {"cluster": items}, [], 1, "vi", 0))
    labels = (np.arange(draws)[:, None] + np.arange(items)) % items
    with claims.claimed(folder) as claim:
        for segment in plan.segments[1:]:
            block = labels[(segment - 1) * length :][:length]
            values = dict.fromkeys(store.manifest.variables, block[:, 0]) | {"cluster": block}
            store.write_segment(
                claim.grant(), Place(0, segment, len(block)), values, {"last": block[-1] - 1}
            )
    chains = StoredChains.of(store)
    assert np.array_equal(chains.sample("cluster", 99), labels)
    assert np.array_equal(next(chains.checkpoints())["last"], labels[-1] - 1)


def test_thinning_keeps_as_many_segments_of_each_chain_from_all_along_it():
    places = [Place(chain, segment, 10) for chain in range(3) for segment in range(12)]
    chains = StoredChains(None, places, {})
    assert chains.thinned(90).places == [place for place in places if place.segment in (2, 6, 10)]
    assert chains.thinned(1).started == [0, 1, 2]
    assert chains.thinned(1000).places == places


@given(st.integers(0, 30), st.integers(1, 30), st.integers(1, 4), st.integers(1, 9))
def test_segments_add_up_to_the_sweeps_and_draws_asked_for(warmup, draws, thin, length):
    plan = Plan(1, warmup, draws, thin, 0, length)
    sweeps = np.diff([plan.sweeps_through(segment) for segment in plan.segments])
    assert sweeps.min() > 0 and sweeps.sum() == warmup + draws * thin
    assert sum(map(plan.rows, plan.segments)) == draws


@given(st.lists(st.text(st.sampled_from("=+-@'\",1 \t\r\naNA"), min_size=1), min_size=1))
def test_names_come_back_from_csv_and_are_no_formulas_in_it(names):
    content = to_csv({"node": names, "n": range(len(names))})
    assert from_csv(content)["node"].tolist() == names
    for cell, _ in csv.reader(io.StringIO(content.decode(), newline="")):
        assert cell[0] not in "=+-@\t\r" or cell[1:].isdecimal()


def test_checkpoint_of_another_run_never_counts(fitted, tmp_path):
    run = quick_fit(tmp_path / "run", "cer", seed=4)
    whole = sampled_files(run)
    for group in ("checkpoints", "posterior/cluster/c", "sample_stats/log_joint/c"):
        old, new = (Path(folder, "trace.zarr", group) for folder in (fitted("cer"), run))
        shutil.copytree(old, new, dirs_exist_ok=True)
    assert "another run" in status(run).warnings[0]
    with pytest.raises(nc.RunError, match="another run"):
        nc.summarize(run, **INLINE)
    assert sampled_files(nc.resume(run, **INLINE)) == whole


def test_run_whose_folder_was_overwritten_says_so(tmp_path):
    first = quick_fit(tmp_path, "cer")
    quick_fit(tmp_path, "cer", seed=4, overwrite=True)
    for part in ("networks", "summary", "trace", "input"):
        with pytest.raises(nc.InputError, match="overwritten"):
            getattr(first, part)


def test_run_can_be_pickled_after_its_trace_was_read(fitted):
    run = fitted("cer")
    draws = run.trace.posterior.cluster.values
    assert np.array_equal(pickle.loads(pickle.dumps(run)).trace.posterior.cluster, draws)
