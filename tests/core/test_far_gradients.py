"""Slopes where a quotient's square is out of range, or where the terms of the chain rule cancel."""

import jax
import jax.numpy as jnp
import mpmath as mp
import numpy as np
import pytest

import jaxinv as ji
from tests.conformance.interpreter import interpret
from tools.accuracy.families_gamma import gamma_tail

SCALED = {
    "Normal": lambda s: ji.Normal(0.0, s),
    "Cauchy": lambda s: ji.Cauchy(0.0, s),
    "HalfCauchy": ji.HalfCauchy,
    "HalfNormal": ji.HalfNormal,
    "Rayleigh": ji.Rayleigh,
    "Weibull": lambda s: ji.Weibull(s, 1.5),
    "Pareto": lambda s: ji.Pareto(s, 2.0),
    "Uniform": lambda s: ji.Uniform(-s, s),
    "Triangular": lambda s: ji.Triangular(0.0, s, 3 * s),
    "InverseGamma": lambda s: ji.InverseGamma(2.5, s),
    "Affine": lambda s: ji.Affine(ji.Logistic(), 0.0, s),
    "Histogram": lambda s: ji.Histogram([1.0, 2.0, 1.0], s * jnp.arange(4.0)),
}


def slopes(function, *columns):
    return interpret(jax.vmap(jax.grad(function, range(len(columns)))), *columns)


def units(dtype):
    return (np.finfo(dtype).max ** np.array([-0.8, -0.55, 0.55, 0.8])).astype(dtype)


@pytest.mark.parametrize("name", SCALED)
def test_slopes_do_not_depend_on_the_unit(name):
    """`F(x; s) = F(x / s; 1)` gives both slopes from the density at scale 1."""
    build, scale, z = SCALED[name], units(np.float32), 1.25 if name == "Pareto" else 0.75
    density = float(interpret(lambda: build(1.0).prob(z)))
    by_scale, by_point = slopes(lambda s, x: build(s).cdf(x), scale, z * scale)
    np.testing.assert_allclose(by_scale * scale, -z * density, rtol=1e-5)
    np.testing.assert_allclose(by_point * scale, density, rtol=1e-5)


def test_the_slope_in_a_rate_of_any_size(dtype):
    rate = units(dtype)
    slope = slopes(lambda rate: ji.Exponential(rate).ilogsf(-jax.lax.stop_gradient(rate)), rate)[0]
    np.testing.assert_allclose(slope * rate, -1, rtol=1e-5)


@pytest.mark.parametrize(
    ("log_tail", "power"),
    [
        (ji.Cauchy().logsf, -1),
        (ji.HalfCauchy().logsf, -1),
        (ji.GeneralizedExtremeValue(0.25).logsf, -4),
        (ji.GeneralizedPareto(0.5).logsf, -2),
        (ji.PowerLaw(-3.0, 1.0, np.inf).logsf, -2),
    ],
    ids=["Cauchy", "HalfCauchy", "GeneralizedExtremeValue", "GeneralizedPareto", "PowerLaw"],
)
def test_a_heavy_tail_has_the_slope_of_its_power(log_tail, power, dtype):
    x = units(dtype)[2:]
    np.testing.assert_allclose(slopes(log_tail, x)[0] * x, power, rtol=2e-4)


def test_slopes_beside_zero(dtype):
    x = units(dtype)[:2]
    np.testing.assert_allclose(slopes(ji.PowerLaw(1.5, 0.0, 2.0).logcdf, x)[0] * x, 2.5, rtol=1e-5)
    np.testing.assert_array_equal(slopes(ji.InverseGamma(2.0).logsf, x)[0], 0)


def test_the_shape_slope_of_a_gamma_law_far_above_its_mode(dtype):
    a, x = (grid.ravel().astype(dtype) for grid in np.meshgrid([0.3, 2.5, 400], [1e4, 1e8, 1e15, 1e30]))
    of_tail = slopes(lambda a, x: ji.Gamma(a).logsf(x), a, x)[0]
    of_density = slopes(lambda a, x: ji.Gamma(a).log_prob(x), a, x)[0]
    with mp.workdps(120):
        for shape, point, tail, density in np.array([a, x, of_tail, of_density], float).T.tolist():
            step, shape, point = mp.mpf(1e-30), mp.mpf(shape), mp.mpf(point)
            wanted = mp.log(gamma_tail(point, True, shape + step) / gamma_tail(point, True, shape)) / step
            assert abs(tail / wanted - 1) < 64 * np.finfo(dtype).eps, (shape, point)
            assert abs(density / (mp.log(point) - mp.digamma(shape)) - 1) < 64 * np.finfo(dtype).eps


def test_the_slope_in_the_mean_of_an_inverse_gaussian_far_below_it(dtype):
    mean, x = np.full(3, 2, dtype), np.array([1e-6, 1e-10, 1e-15], dtype)
    for method in "logcdf", "log_prob":
        slope = slopes(lambda m, x, name=method: getattr(ji.InverseGaussian(m, 3.0), name)(x), mean, x)[0]
        np.testing.assert_allclose(slope, -3 / 2**2, rtol=1e-5)


def test_a_long_tangent_scales_the_slope():
    def along(tangent):
        return jax.jvp(lambda mean: ji.InverseGaussian(mean).logsf(3.0), (2.0,), (tangent,))[1]

    np.testing.assert_allclose(along(1e6), 1e6 * along(1.0), rtol=1e-5)


def test_a_quotient_that_overflows_leaves_a_flat_tail_flat(dtype):
    scale, x = np.full(1, 0.01, dtype), np.full(1, np.finfo(dtype).max, dtype)
    np.testing.assert_array_equal(slopes(lambda s, x: ji.Cauchy(0.0, s).logcdf(x), scale, x), 0)
    np.testing.assert_array_equal(slopes(lambda r, x: ji.InverseGamma(2.0, r).logsf(x), x, scale), 0)
