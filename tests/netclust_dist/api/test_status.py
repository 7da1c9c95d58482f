"""What `status` says, against the files themselves."""

import re
import shlex
from contextlib import suppress

import pandas as pd

import netclust_dist as nc
from tests.samples import netclust, quick_fit


class Crash(BaseException):
    pass


def test_counts_are_those_of_the_trace_and_the_advice_finishes_the_run(tmp_path):
    def crash(at):
        if at.sweeps == 30:
            raise Crash

    with suppress(Crash):
        quick_fit(out := tmp_path / "a run", "cer", progress=crash)
    drawn = nc.open_run(out).trace.sample_stats.log_joint.count("draw").values.tolist()
    assert nc.status(out).draws == drawn == [20, 10]
    said = netclust("status", out).out
    assert said.startswith("stopped: 30 of 50 draws")
    assert re.findall(r"(\d+)/35 +(\d+)/25", said) == [("30", "20"), ("20", "10")]
    advice = shlex.split(said.partition("To go on: netclust ")[2])
    resumed = netclust(*advice, "--engine", "inline")
    assert "100%  70 of 70 sweeps\n" in resumed.err
    assert str(nc.status(out)) == "complete: 50 of 50 draws"


def test_study_counts_its_fits_and_its_means_are_those_of_its_results(tmp_path):
    grid = tmp_path / "grid.toml"
    grid.write_text('[[scenarios]]\nname = "modes"\nnoise = [0.1, 0.4]\n[[methods]]\nname = "nclm"')
    means = nc.study(grid, tmp_path / "study", replicates=3, engine="inline")
    assert nc.status(tmp_path / "study") == ("complete", 6, 0, 6)
    results = pd.read_csv(tmp_path / "study/results.csv")
    keys = ["scenario", "method", "level", "metric"]
    recomputed = results.groupby(keys)["value"].mean()
    assert (means.set_index(keys)["mean"] - recomputed).abs().max(skipna=False) < 1e-9
