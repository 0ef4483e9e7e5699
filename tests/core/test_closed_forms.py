"""Removable singularities, far tails, the ends of a support, and scratch memory."""

import jax
import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import jaxinv as ji
from tests.conformance.interpreter import interpret
from tests.conformance.laws_continuous import CLOSED_FORMS
from tests.marks import slow_in_float64

U = np.array([1e-6, 0.2, 0.5, 0.9])


def value_and_slopes(function, x):
    return jax.jit(lambda y: (function(y), jax.jacrev(function)(y), jax.jacfwd(jax.jacrev(function))(y)))(x)


@pytest.mark.parametrize(
    ("family", "straight"),
    [(ji.GeneralizedPareto, -np.log1p(-U)), (ji.GeneralizedExtremeValue, -np.log(-np.log(U)))],
)
def test_extreme_value_laws_are_smooth_at_xi_zero(family, straight, dtype):
    got = value_and_slopes(lambda xi: family(xi).icdf(U.astype(dtype)), dtype.type(0))
    np.testing.assert_allclose(
        got, [straight, straight**2 / 2, straight**3 / 3], rtol=16 * np.finfo(dtype).eps
    )


@slow_in_float64
def test_the_power_law_is_smooth_at_exponent_minus_one(dtype):
    x, slope, _ = value_and_slopes(lambda k: ji.PowerLaw(k, 1, 8).icdf(U.astype(dtype)), dtype.type(-1))
    eps = np.finfo(dtype).eps
    np.testing.assert_allclose(x, 8**U, rtol=4 * eps)
    np.testing.assert_allclose(slope, 8**U * np.log(8) ** 2 * U * (1 - U) / 2, rtol=64 * eps)


@pytest.mark.parametrize(
    ("law", "method", "x", "wanted"),
    [
        (ji.Normal(), "logcdf", -100.0, special.log_ndtr(-100.0)),
        (ji.Normal(), "sf", 12.0, float(mp.ncdf(-12))),
        (ji.HalfNormal(), "cdf", 1e-20, 1e-20 * np.sqrt(2 / np.pi)),
        (ji.Weibull(1, 64), "logcdf", 2.0**-100, -6400 * np.log(2)),
        (ji.Rayleigh(), "logcdf", 2.0**-120, -241 * np.log(2)),
        (ji.Gumbel(), "logsf", 5000.0, -5000),
        (ji.Cauchy(), "log_prob", 2.0**100, -200 * np.log(2) - np.log(np.pi)),
        (ji.Triangular(0, 0, 1), "cdf", 2.0**-60, 2.0**-59),
        (ji.Uniform(-3e38, 3e38), "icdf", 0.75, 1.5e38),
        (ji.Kumaraswamy(64, 2), "logcdf", 2.0**-100, -6399 * np.log(2)),
        (ji.Weibull(2, 1), "prob", 0.0, 0.5),
        (ji.Kumaraswamy(1, 1), "prob", [0.0, 1.0], 1),
        (ji.GeneralizedPareto(-1), "prob", [0.0, 1.0], 1),
        (ji.PowerLaw(0, 0, 2), "prob", 0.0, 0.5),
        (ji.LogNormal(), "prob", 0.0, 0),
        (ji.Levy(), "prob", 0.0, 0),
        (ji.Levy(0.0, 2.0**-10), "isf", 2.0**-66, 2.0**123 / np.pi),
        (ji.Cauchy(), "ilogcdf", -88.0, -np.exp(88) / np.pi),
        (ji.HalfCauchy(2.0**-10), "ilogsf", -92.0, np.exp(92) / 512 / np.pi),
    ],
    ids=str,
)
def test_hard_points(law, method, x, wanted, dtype):
    np.testing.assert_allclose(getattr(law, method)(x), wanted, rtol=32 * np.finfo(dtype).eps)


@pytest.mark.parametrize("law", [ji.Normal(), ji.Logistic(), ji.Laplace(), ji.Cauchy()], ids=str)
def test_slopes_at_the_median(law):
    np.testing.assert_allclose(jax.grad(law.cdf)(0.0), law.prob(0.0), rtol=1e-5)
    np.testing.assert_allclose(jax.grad(law.icdf)(0.5), 1 / law.prob(0.0), rtol=1e-5)


def test_gradients_stay_finite_outside_the_support():
    def total(scale):
        law = ji.Levy(1000.0, scale)
        return law.cdf(np.array([-np.inf, 0, 1000, np.inf])).sum() + law.icdf(0.0)

    assert jax.grad(total)(2.0) == 0


@pytest.mark.parametrize(
    ("law", "x"),
    [
        (ji.Gumbel(), -1e3),
        (ji.Gompertz(2.0), 1e3),
        (ji.Weibull(1.0, 20.0), 1e3),
        (ji.LogGamma(2.0), 1e3),
        (ji.GeneralizedNormal(20.0), 1e3),
    ],
    ids=str,
)
def test_a_tail_whose_logarithm_overflows_leaves_the_other_a_slope_of_zero(law, x):
    slopes = interpret(jax.grad(lambda law: law.cdf(np.full(64, x, np.float32)).sum()), law)
    assert not np.any(jax.tree.leaves(slopes))


def test_ndtri_keeps_relative_accuracy(dtype):
    info = np.finfo(dtype)
    p = np.concatenate([np.geomspace(2 * info.tiny, 0.5, 300), 0.5 + np.geomspace(info.eps, 0.499, 100)])
    p = np.append(p, [0, 1, -1, 2, np.nan]).astype(dtype)
    np.testing.assert_allclose(ji.special.ndtri(p), special.ndtri(p.astype(float)), rtol=4 * info.eps)


def test_ndtri_exp_inverts_the_log_cdf_as_far_as_floats_go(dtype):
    info = np.finfo(dtype)
    y = -np.geomspace(1, info.max / 4, 2000).astype(dtype)
    x = np.asarray(ji.special.ndtri_exp(y), float)
    np.testing.assert_allclose(special.log_ndtr(x), y, rtol=6 * info.eps)
    np.testing.assert_array_equal(ji.special.ndtri_exp([-np.inf, 0, 1]), [-np.inf, np.inf, np.nan])
    np.testing.assert_allclose(
        jax.grad(ji.special.ndtri)(0.01), 1 / stats.norm.pdf(special.ndtri(0.01)), rtol=16 * info.eps
    )


@pytest.mark.parametrize("case", CLOSED_FORMS, ids=lambda case: case.name)
def test_a_closed_form_needs_no_scratch_array(case):
    n = 2**16
    sampler = jax.jit(lambda key, *parameters: case.build(*parameters).sample(key, n))
    compiled = sampler.lower(jax.random.key(0), *case.parameters).compile()
    assert compiled.memory_analysis().temp_size_in_bytes < n / 8
