import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from netclust_dist.posterior.mixing import bulk_ess, r_hat


@pytest.mark.parametrize("shape", [(2, 9), (4, 101), (3, 1000)])
@pytest.mark.parametrize("memory", [-0.5, 0.0, 0.9, 0.999])
@pytest.mark.parametrize("decimals", [0, 6])
def test_figures_are_those_of_arviz(shape, memory, decimals):
    noise = np.random.default_rng(1).standard_normal(shape)
    values = lfilter([1], [1, -memory], noise).round(decimals)
    assert r_hat(values) == pytest.approx(array_stats.rhat(values, method="rank"))
    assert bulk_ess(values) == pytest.approx(array_stats.ess(values, method="bulk"))
