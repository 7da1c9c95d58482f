"""Runs that earlier releases stored."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.api.status import status
from netclust_dist.store.migrations import FORMAT_VERSION

INLINE = {"engine": "inline"}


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
