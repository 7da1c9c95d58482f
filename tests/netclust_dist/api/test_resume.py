"""Never lose a draw: crashes, damage and extension."""

import errno
import itertools
import shutil
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.api import _completion
from netclust_dist.api.status import status
from netclust_dist.engine import segments
from netclust_dist.models.catalog import MODELS
from netclust_dist.store.chains import drop_damage
from netclust_dist.store.folder import open_folder
from netclust_dist.store.migrations import FORMAT_VERSION
from netclust_dist.store.trace import Store
from tests.samples import QUICK, quick_fit, sampled_files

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


def test_overwrite_deletes_only_what_is_a_run(copy, tmp_path):
    (copy / "notes.txt").write_text("mine")
    quick_fit(copy, "cer", overwrite=True)
    assert (copy / "notes.txt").read_text() == "mine"
    assert not (copy / "nodes.csv").exists()
    with pytest.raises(nc.InputError, match="will not replace"):
        quick_fit(tmp_path, overwrite=True)


def test_newer_format_is_refused_and_a_run_cannot_shrink(copy):
    with pytest.raises(nc.InputError, match="`draws` is a total"):
        nc.resume(copy, draws=24)
    root = copy / "trace.zarr/zarr.json"
    present = f'"format_version": {FORMAT_VERSION}'
    root.write_text(root.read_text().replace(present, '"format_version": 99'))
    with pytest.raises(nc.InputError, match=r"format_version 99.*Upgrade"):
        nc.open_run(copy)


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


def test_resume_draws_a_report_only_for_a_run_that_has_one(tmp_path):
    quick_fit(tmp_path, "cer", report=False)
    (tmp_path / "summary.json").unlink()  # as if it was interrupted
    for _ in range(2):
        nc.resume(tmp_path, **INLINE)
        assert not (tmp_path / "report.html").exists()
    nc.summarize(tmp_path, **INLINE)
    assert "report.html" in nc.resume(tmp_path, **INLINE).summary["files"]
