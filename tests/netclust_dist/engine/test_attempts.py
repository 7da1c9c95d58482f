"""Tasks that fail."""

import pytest

import netclust_dist as nc
from netclust_dist.api.status import status
from tests.faulty import Failing, Greedy
from tests.samples import QUICK, sample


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
