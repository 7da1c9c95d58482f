"""A chain's segments."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from netclust_dist.store.layout import Plan


@given(st.integers(0, 30), st.integers(1, 30), st.integers(1, 4), st.integers(1, 9))
def test_segments_add_up_to_the_sweeps_and_draws_asked_for(warmup, draws, thin, length):
    plan = Plan(1, warmup, draws, thin, 0, length)
    sweeps = np.diff([plan.sweeps_through(segment) for segment in plan.segments])
    assert sweeps.min() > 0 and sweeps.sum() == warmup + draws * thin
    assert sum(map(plan.rows, plan.segments)) == draws
