"""Runs that earlier releases stored."""

import shutil
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.api.status import status
from netclust_dist.store.folder import open_folder
from netclust_dist.store.migrations import FORMAT_VERSION
from netclust_dist.store.trace import Store

INLINE = {"engine": "inline"}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_run_of_each_format_opens_whole_and_extends(version, tmp_path):
    shutil.unpack_archive(Path(__file__).with_name(f"format_{version}.zip"), tmp_path)
    run = nc.open_run(tmp_path)
    draws = run.trace.posterior.community.values
    assert status(run).state == "complete"
    assert draws.shape == (1, 3, len(run.nodes)) and draws.min() == 0
    assert np.array_equal(
        nc.resume(tmp_path, draws=6, **INLINE).trace.posterior.community[:, :3], draws
    )


def test_search_that_an_earlier_release_left_half_done_goes_on_from_its_last_step(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format_3_searching.zip"), tmp_path)
    stored = Store.open(open_folder(tmp_path)).generation(0)
    assert status(tmp_path).draws == [0]
    with patch.object(Store, "write_generation", autospec=True) as write:
        run = nc.resume(tmp_path, **INLINE)
    assert status(run).state == "complete"
    assert write.call_args_list[0].args[-1]["progress"][0] == stored["progress"][0] + 1
