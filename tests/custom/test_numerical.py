import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import sympy
from scipy import special, stats

import jaxinv as ji

LINE, HALF_LINE = (-np.inf, np.inf), (0, np.inf)
U = np.concatenate([np.linspace(0, 1, 4001)[1:-1], np.geomspace(1e-9, 1e-4, 20)])


def two_modes(x):
    return (1024 * stats.norm.cdf(x) + stats.norm.cdf(x - 300)) / 1025


# NumPy functions, so that the laws share their compiled kernels.
SHAPES = {
    "poles at both ends": (ji.from_pdf, lambda x: 1 / np.sqrt(x * (1 - x)), (0, 1), stats.arcsine.cdf),
    "strong pole at 1": (
        ji.from_pdf,
        lambda x: x * np.power(1 - x, -0.875),
        (0, 1),
        stats.beta(2, 0.125).cdf,
    ),
    "Cauchy": (ji.from_pdf, lambda x: 1 / (1 + np.square(x)), LINE, stats.cauchy.cdf),
    "very heavy": (ji.from_pdf, lambda x: np.power(x, -1.25), (1, np.inf), stats.pareto(0.25).cdf),
    "Laplace": (ji.from_pdf, lambda x: np.exp(-abs(x - 0.3)), LINE, stats.laplace(0.3).cdf),
    "bell at 40": (ji.from_pdf, lambda x: np.exp(-2 * (x - 40) ** 2), LINE, stats.norm(40, 0.5).cdf),
    "far log bell": (ji.from_logpdf, lambda x: -np.square(x - 4096) / 2, LINE, stats.norm(4096).cdf),
    "two modes": (ji.from_pdf, lambda x: 1024 * stats.norm.pdf(x) + stats.norm.pdf(x - 300), LINE, two_modes),
    "box": (ji.from_pdf, lambda x: 1.0 if 1.25 < x < 3 else 0.0, LINE, stats.uniform(1.25, 1.75).cdf),
    "overflows far out": (ji.from_pdf, lambda x: math.exp(x) / (1 + math.exp(x)) ** 2, LINE, special.expit),
    "unnormalised CDF": (ji.from_cdf, np.arctan, LINE, stats.cauchy.cdf),
    "steep CDF": (ji.from_cdf, lambda x: -np.expm1(-(x**0.25)), HALF_LINE, stats.weibull_min(0.25).cdf),
}


def u_error(x, u, cdf):
    """How far `u` is from the true CDF's range within a rounding of `x`."""
    rounding, x = np.finfo(x.dtype).eps * np.abs(x) + 1e-37, np.asarray(x, float)
    return np.max(np.maximum(cdf(x - rounding) - u, u - cdf(x + rounding)))


@pytest.mark.parametrize("name", SHAPES)
def test_hard_shapes_meet_the_error_that_they_report(name, dtype):
    constructor, function, support, cdf = SHAPES[name]
    law, u = constructor(function, support), U.astype(dtype)
    x = law.icdf(u)
    assert x.dtype == dtype
    assert law.u_error <= (1e-10 if dtype == np.float64 else 6 * np.finfo(dtype).eps)
    assert u_error(x, u, cdf) <= 2 * law.u_error


def test_tails_have_relative_accuracy_and_heavy_ones_go_on(x64):
    bell, p = ji.from_pdf(stats.norm.pdf), np.geomspace(1e-14, 0.1, len(U))
    np.testing.assert_allclose(stats.norm.sf(bell.isf(p)), p, rtol=1e-6)
    np.testing.assert_allclose(bell.sf(stats.norm.isf(p)), p, rtol=1e-6)
    np.testing.assert_allclose(ji.from_pdf(stats.cauchy.pdf).isf(p**9), 1 / (np.pi * p**9), rtol=1e-2)


def test_points_show_the_way_to_a_needle(x64):
    needle = stats.norm(12345.678, 1e-5)
    with pytest.raises(ValueError, match=r"zero at every point tried.*`points`"):
        ji.from_pdf(needle.pdf)
    assert u_error(ji.from_pdf(needle.pdf, points=[12345.678]).icdf(U), U, needle.cdf) < 1e-10


def test_sympy_functions_even_constant_ones(x64):
    x = sympy.Symbol("x")
    for density, cdf in (
        (sympy.sin(x), lambda x: (1 - np.cos(x)) / (1 - np.cos(1))),
        (sympy.S(3), lambda x: x),
    ):
        assert u_error(ji.from_pdf(sympy.lambdify(x, density), (0, 1)).icdf(U), U, cdf) < 1e-10


@pytest.mark.slow
def test_built_under_jit_and_vmap_with_a_closure():
    def quantiles(a):
        law = ji.from_pdf(lambda x: (x * (1 - x)) ** (a - 1), (0, 1))
        return law.icdf(U), law.u_error

    shapes = np.array([0.5, 4.0, -0.5], np.float32)
    x, reported = jax.jit(jax.vmap(quantiles))(shapes)
    for a, row, error in zip(shapes[:2], x, reported):
        assert u_error(row, U, stats.beta(a, a).cdf) <= 2 * error <= 2e-6
    assert np.isnan(x[2]).all()


@pytest.mark.slow
def test_gradients_of_draws_at_a_pole_and_of_the_density():
    """Some of these draws round to the pole at 1. The law is Beta(1, b), so `1 - x = (1 - u)^(1 / b)`."""

    def outputs(b):
        law = ji.from_pdf(lambda x: (1 - x) ** (b - 1), (0, 1))
        return law.icdf(U), law.log_prob(0.5), law.logsf(0.5)

    by_draw, by_density, by_tail = jax.jacfwd(outputs)(0.25)
    np.testing.assert_allclose(by_draw, (1 - U) ** 4 * np.log1p(-U) * 16, rtol=2e-3, atol=1e-4)
    np.testing.assert_allclose([by_density, by_tail], [4 - np.log(2), -np.log(2)], rtol=1e-3)


@pytest.mark.parametrize(
    ("constructor", "function", "support", "message"),
    [
        (ji.from_pdf, np.cos, (0, 2), r"negative at x = 1\.57"),
        (ji.from_pdf, np.sqrt, (-1, 1), "NaN at x = -"),
        (ji.from_pdf, lambda x: np.where(abs(x - 0.7) < 0.01, np.nan, 1), (0, 1), r"NaN at x = 0\.69"),
        (ji.from_pdf, np.zeros_like, (0, 1), "zero at every point"),
        (ji.from_pdf, np.reciprocal, (0, 1), "not integrable at x = 0"),
        (ji.from_pdf, np.reciprocal, (1, np.inf), "not integrable at x = inf"),
        (ji.from_pdf, np.ones_like, LINE, "not integrable at x = -inf"),
        (ji.from_pdf, np.exp, HALF_LINE, "not integrable"),
        (ji.from_logpdf, np.positive, HALF_LINE, "not integrable"),
        (ji.from_pdf, lambda x: 1 / np.abs(x * x - 2), (0, 2), r"x = 1\.41421.*not integrable"),
        (ji.from_cdf, np.sin, (0, 3), r"falls at x = 1\.57"),
        (ji.from_cdf, np.log1p, HALF_LINE, "no finite limit at x = inf"),
        (ji.from_cdf, np.ones_like, (0, 1), "constant"),
        (ji.from_pdf, lambda x: 2 + np.sin(3e5 * x), (0, 1), "tolerance .* was not met"),
        (ji.from_pdf, np.exp, (1, 0), "low clearly below high"),
        (ji.from_pdf, np.exp, (np.zeros(2), 1), "two numbers"),
        (ji.from_pdf, lambda x: x * jnp.ones(3), (0, 1), "one number for one number"),
    ],
)
def test_a_fault_is_named_and_placed(constructor, function, support, message, dtype):
    with pytest.raises(ValueError, match=message):
        constructor(function, support)


def test_a_tolerance_beyond_the_precision_is_refused():
    with pytest.raises(ValueError, match="tolerance must be"):
        ji.from_pdf(np.exp, (0, 1), tolerance=1e-10)


def test_traced_args_need_a_jax_function():
    with pytest.raises(TypeError, match=r"jax\.numpy"):
        jax.jit(lambda a: ji.from_pdf(lambda x, a: np.exp(a * x), (0, 1), args=(a,)))(1.0)


@pytest.mark.parametrize("scale", [1e25, -1e33, 1e-25])
def test_a_support_at_a_huge_or_tiny_place(scale):
    law = ji.from_pdf(lambda x: np.exp(-np.asarray(x) / scale), sorted([scale, scale * np.inf]))
    np.testing.assert_allclose(law.icdf(0.5), scale * (1 + np.log(2)), 2e-6)


def test_ends_far_from_all_the_mass_add_none():
    law = ji.from_pdf(lambda x: np.exp(-np.abs(x)), (-1e25, 1e10))
    np.testing.assert_allclose(law.icdf(0.25), -np.log(2), 1e-5)


def test_a_support_that_float32_destroys_is_refused():
    with pytest.raises(ValueError, match=r"must differ in float32.* x64"):
        ji.from_pdf(np.sqrt, (1.7e9, 1.7e9 + 60))
