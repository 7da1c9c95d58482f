"""The functions of eight numbers at once, against their plain forms."""

from itertools import product

import numpy as np
import pytest
from scipy.special import gammaln, softmax

from kernels.cer.loud_noise import tabulate, tabulated_log_marginal
from kernels.cer.noise import integrate, log_marginal, make_noise
from kernels.compiler.lanes import LANES, load, padded, store
from kernels.jit import kernel
from kernels.vectorised import (
    draw_from_padded_logs,
    exp_of_lags,
    log_gammas_of,
    logs_of,
    logs_or_more,
    rough_logs_or_more,
    tabulate_log,
    tabulate_log_gamma,
)


@kernel
def evaluate(x, out):
    for i in range(0, len(x), LANES):
        store(out, (0, i), exp_of_lags(0.0 - load(x, (i,))))
        store(out, (1, i), logs_of(load(x, (i,))))
        store(out, (2, i), log_gammas_of(load(x, (i,))))
        store(out, (3, i), logs_or_more(load(x, (i,))))
        store(out, (4, i), rough_logs_or_more(load(x, (i,)), 1.0))


@kernel
def fill_tables(logs, log_gammas, start, step):
    tabulate_log(logs, start, step)
    tabulate_log_gamma(log_gammas, start, step)


@kernel
def count_draws(logs, weights, n, counts, rng):
    for _ in range(200_000):
        counts[draw_from_padded_logs(logs, weights, n, rng)] += 1


@kernel
def quick_marginal(noise, histogram, graphs):
    return log_marginal(noise, histogram, graphs)


def test_exp_log_and_log_gamma_are_accurate():
    x, out = np.geomspace(1e-7, 1e9, 8000), np.zeros((5, 8000))
    evaluate(x, out)
    assert out[0] == pytest.approx(np.exp(-x), abs=1e-13)
    assert out[1] == pytest.approx(np.log(x), abs=1e-13)
    assert out[2] == pytest.approx(gammaln(x), rel=1e-14, abs=1e-9)
    for bounds, most in zip(out[3:], (0.007, 0.06), strict=True):
        assert (bounds - np.log(x)).min() > -1e-14 and (bounds - np.log(x)).max() <= most


@pytest.mark.parametrize(("start", "step"), [(0.01, 0.01), (0.5, 1.0), (700.0, 0.5)])
def test_tables_are_accurate_to_their_last_entry(start, step):
    fill_tables(*(tables := np.zeros((2, 5003))), start, step)
    z = start + step * np.arange(5003)
    assert tables[0] == pytest.approx(np.log(z), rel=0, abs=1e-14)
    assert tables[1] == pytest.approx(gammaln(z), rel=1e-14, abs=1e-13)


@pytest.mark.parametrize("n", [1, 7, 8, 9, 43])
def test_draws_have_the_weights_of_their_logs_and_never_an_excluded_place(n):
    rng, logs, counts = np.random.default_rng(n), np.full(padded(n), -np.inf), np.zeros(padded(n))
    logs[:n] = np.where(np.arange(n) % 3 == 1, -np.inf, rng.normal(-700, 1, n))
    count_draws(logs, np.zeros(padded(n)), n, counts, rng)
    assert counts / counts.sum() == pytest.approx(softmax(logs), abs=0.004)
    assert not counts[logs == -np.inf].any()


def test_draws_make_up_for_the_envelope_where_it_is_loosest():
    logs, counts = np.full(LANES, -np.inf), np.zeros(LANES)
    logs[:2] = 0, -0.557 * np.log(2)  # Without rejections the second would be 0.014 too likely.
    count_draws(logs, np.zeros(LANES), 2, counts, np.random.default_rng(1))
    assert counts / counts.sum() == pytest.approx(softmax(logs), abs=0.004)


@pytest.mark.parametrize("pairs", [40, 190, 2000, 100_000])
def test_quick_quadrature_of_cer_agrees_with_the_thorough_one(pairs):
    rng, noise = np.random.default_rng(1), make_noise(1, 1)
    for graphs in (2, 3, 4, 9, 40, 301):
        for alpha in (0.001, 0.05, 0.25, 0.35, 0.42, 0.48):
            counts = rng.binomial(graphs, np.where(rng.random(pairs) < 0.3, 1 - alpha, alpha))
            histogram = np.bincount(counts, minlength=graphs + 1)
            thorough = integrate(noise, histogram, graphs)[0]
            assert quick_marginal(noise, histogram, graphs) == pytest.approx(thorough, abs=1e-4)


@kernel
def from_table(table, histogram, graphs):
    return tabulated_log_marginal(table, histogram, graphs)


@pytest.mark.parametrize("prior", [(1, 1), (0.5, 4), (30, 20)])
def test_table_of_loud_noise_is_right_wherever_it_answers(prior):
    rng, noise, answered = np.random.default_rng(1), make_noise(*prior), 0
    for pairs, graphs, level in product((6, 190, 2415), (2, 5, 12, 32, 33), (0.1, 0.3, 0.4, 0.5)):
        counts = rng.binomial(graphs, rng.choice([level, 1 - level], pairs))
        histogram = np.bincount(counts, minlength=graphs + 1)
        if not np.isnan(found := from_table(tabulate(noise, pairs), histogram, graphs)):
            assert found == pytest.approx(integrate(noise, histogram, graphs)[0], abs=1e-5)
            answered += 1
    assert answered > 12
