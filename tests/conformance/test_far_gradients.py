"""Slopes where a quotient's square is out of range, or where the terms of the chain rule cancel."""

import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from tests.interpreter import interpret_elementwise
from tests.slopes import slopes, units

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


@pytest.mark.parametrize("name", SCALED)
def test_slopes_do_not_depend_on_the_unit(name):
    """`F(x; s) = F(x / s; 1)` gives both slopes from the density at scale 1."""
    build, scale, z = SCALED[name], units(np.float32), 1.25 if name == "Pareto" else 0.75
    density = float(interpret_elementwise(lambda x: build(1.0).prob(x), np.float32([z]))[0])
    by_scale, by_point = slopes(lambda s, x: build(s).cdf(x), scale, z * scale)
    np.testing.assert_allclose(by_scale * scale, -z * density, rtol=1e-5)
    np.testing.assert_allclose(by_point * scale, density, rtol=1e-5)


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


def test_a_quotient_that_overflows_leaves_a_flat_tail_flat(dtype):
    scale, x = np.full(1, 0.01, dtype), np.full(1, np.finfo(dtype).max, dtype)
    np.testing.assert_array_equal(slopes(lambda s, x: ji.Cauchy(0.0, s).logcdf(x), scale, x), 0)
    np.testing.assert_array_equal(slopes(lambda r, x: ji.InverseGamma(2.0, r).logsf(x), x, scale), 0)
