"""One writer at a time: claims and leases."""

import json
import time

import pytest

import netclust_dist as nc
from netclust_dist.api.status import status
from netclust_dist.store import claims
from netclust_dist.store.folder import LocalFolder, open_folder
from tests.samples import quick_fit, sampled_files

INLINE = {"engine": "inline"}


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
