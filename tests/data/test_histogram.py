import jax
import numpy as np
import pytest

import jaxinv as ji
from tests.marks import slow_in_float64


def test_a_histogram_stops_before_an_empty_bin():
    counts, edges, x = np.float32([[0, 1, 1, 0, 1, 0], [0, 6, 1, 0, 3, 0]]), np.arange(7.0), np.float32(3.5)

    @jax.jit
    def results(counts):
        law = ji.Histogram(counts, edges)
        return law.icdf(law.cdf(x)), law.icdf(np.float32([[0], [0.5], [1]])), law.prob(x)

    gap, quantiles, density = results(counts)
    np.testing.assert_allclose(gap, 3, rtol=1e-6)
    np.testing.assert_allclose(quantiles.T, [[1, 2.5, 5], [1, 1 + 5 / 6, 5]], rtol=1e-6)
    np.testing.assert_array_equal(density, 0)


@slow_in_float64
def test_piecewise_linear_has_relative_accuracy_in_both_tails(dtype):
    """Two triangles, one that rises from 0 and one that falls to it."""
    x, density = np.array([[0, 1, 3], [-3, -1, 0]], dtype), np.array([0, 5, 0], dtype)
    log_p = np.array([-1.5, -30, -150], dtype)[:, None]

    @jax.jit
    def results(x):
        law = ji.PiecewiseLinear(x, density)
        lower, upper = law.ilogcdf(log_p), law.ilogsf(log_p)
        return lower[:, 0], upper[:, 1], law.logcdf(lower)[:, 0], law.logsf(upper)[:, 1]

    wanted = np.sqrt(3) * np.exp(log_p[:, 0].astype(float) / 2)
    rtol = 100 * np.finfo(dtype).eps
    np.testing.assert_allclose(results(x), [wanted, -wanted, log_p[:, 0], log_p[:, 0]], rtol=rtol)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ji.Histogram([1, 2], [0, 1]), "one more entry"),
        (lambda: ji.Histogram([np.nan, 2], [0, 1, 2]), "counts must be .* 1 NaN among 2"),
        (lambda: ji.Histogram([1, 2], [0, 1, 1]), "edges must rise"),
        (lambda: ji.PiecewiseLinear([0, 1], [0, 0]), "density must not all be zero"),
        (lambda: ji.PiecewiseLinear([0], [1]), "2 or more entries"),
    ],
)
def test_bad_bins_raise(build, message):
    with pytest.raises(ValueError, match=message):
        build()
