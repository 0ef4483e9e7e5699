"""The closed forms: far tails, the ends of a support, and scratch memory."""

import jax
import mpmath as mp
import numpy as np
import pytest
from scipy import special

import jaxinv as ji
from tests.conformance.laws_continuous import CLOSED_FORMS
from tests.interpreter import interpret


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


@pytest.mark.parametrize("case", CLOSED_FORMS, ids=lambda case: case.name)
@pytest.mark.cpu_only
def test_a_closed_form_needs_no_scratch_array(case):
    n = 2**16
    sampler = jax.jit(lambda key, *parameters: case.build(*parameters).sample(key, n))
    compiled = sampler.lower(jax.random.key(0), *case.parameters).compile()
    assert compiled.memory_analysis().temp_size_in_bytes < n / 8
