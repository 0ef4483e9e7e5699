"""Divergences between laws of different families."""

import math

import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import compiled
from tests.marks import slow_in_float64


@slow_in_float64
def test_quadrature_cuts_at_the_other_laws_kink(dtype):
    loc = np.array([0, 0.3, 4], dtype)
    wanted = stats.foldnorm(loc.astype(float)).mean() + math.log(2) - stats.norm.entropy()
    got = compiled(ji.kl_divergence, ji.Normal(), ji.Laplace(loc))
    np.testing.assert_allclose(got, wanted, rtol=1e-5 if dtype == np.float32 else 1e-9)


@pytest.mark.parametrize(
    ("p", "q"),
    [
        (lambda: ji.Uniform(0.0, 1.0001), ji.Uniform),
        (lambda: ji.Poisson(2.0), ji.Normal),
        (ji.Normal, lambda: ji.Poisson(2.0)),
        (ji.Cauchy, ji.Normal),
        (lambda: ji.Categorical([1.0, 1e-30, 1.0]), lambda: ji.Categorical([1.0, 0.0, 1.0])),
        pytest.param(ji.Uniform, lambda: ji.Histogram([1, 0, 1], [0, 0.5, 0.501, 1]), marks=pytest.mark.slow),
    ],
    ids=["ends", "atoms", "density", "tails", "class", "gap"],
)
def test_is_infinite_where_p_has_mass_that_q_lacks(p, q):
    assert compiled(ji.kl_divergence, p(), q()) == np.inf


@pytest.mark.slow
def test_binomials_with_unequal_trials():
    k, q = np.arange(11)[:, None], stats.binom([10, 12], 0.4)
    wanted = (stats.binom.pmf(k, 10, 0.3) * (stats.binom.logpmf(k, 10, 0.3) - q.logpmf(k))).sum(0)
    got = compiled(ji.kl_divergence, ji.Binomial(10, 0.3), ji.Binomial([10, 12], 0.4))
    np.testing.assert_allclose(got, wanted, rtol=1e-5)


def test_refuses_what_is_not_a_law():
    with pytest.raises(TypeError, match="q must be a univariate jaxinv law"):
        ji.kl_divergence(ji.Normal(), stats.norm())
