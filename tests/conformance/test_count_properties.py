"""Properties of the count laws over the domains that they declare, with SciPy for an oracle."""

import functools

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import jaxinv as ji
from tests.conformance.probing import (
    BITS,
    EXTREMES,
    HUGE,
    KEY,
    QUICK_COMPILE,
    SEEDED,
    UPPER,
    P,
    columns,
    draw_parameters,
    extreme_parameters,
    ladder,
)
from tests.marks import slow_if

ORACLES = {
    ji.Geometric: stats.geom,
    ji.Poisson: stats.poisson,
    ji.Binomial: stats.binom,
    ji.NegativeBinomial: stats.nbinom,
}
each_family = pytest.mark.parametrize(
    "family", [slow_if(family is ji.NegativeBinomial, family) for family in ORACLES]
)


@functools.partial(jax.jit, static_argnums=0, compiler_options=QUICK_COMPILE)
def draws(family, parameters):
    return family(*parameters).sample(KEY, source=ladder, dtype=np.float32)


@np.errstate(divide="ignore")
def brackets_its_level(oracle, k, slack):
    """Whether the step of the CDF at `k` holds the uniform."""
    reaches = np.where(UPPER, oracle.sf(k) <= P * (1 + slack), oracle.cdf(k) >= P * (1 - slack))
    return reaches & np.where(UPPER, oracle.sf(k - 1) > P * (1 - slack), oracle.cdf(k - 1) < P * (1 + slack))


@each_family
@SEEDED
@given(data=st.data())
def test_counts_rise_and_are_the_quantiles_of_their_uniforms(family, data):
    parameters = draw_parameters(family, data)
    k = np.asarray(draws(family, parameters), float)
    assert np.all(np.diff(k) >= 0) and np.all(k == np.floor(k))
    assert brackets_its_level(ORACLES[family](*np.array(parameters, float)), k, 1e-4).all()


def mean_and_variance(family, *parameters):
    if family is ji.Poisson:
        return parameters * 2
    n, p = parameters if len(parameters) == 2 else (1, *parameters)
    if family is ji.Binomial:
        return n * p, n * p * (1 - p)
    return n * (1 - p) / p + (family is ji.Geometric), n * (1 - p) / p**2


# Valid parameters that give NaN. These are faults: a test fails when one is mended, so that its entry goes.
FAULTS = {
    ji.Binomial: lambda n, p: n == HUGE,
}


@each_family
def test_extreme_parameters_give_the_right_count_and_bad_ones_nan(family):
    rows, bad_rows = extreme_parameters(family, [[*EXTREMES, 0.5, 1, 3]] * len(family._declared))
    assert np.isnan([draws(family, columns(row)) for row in bad_rows]).all()
    compared = 0
    for values in rows.tolist():
        k = np.asarray(draws(family, columns(values)), float)
        assert np.isnan(k).any() == (family in FAULTS and FAULTS[family](*values)), values
        assert np.all(np.isnan(k) | are_right(family, values, k)), (values, k)
        compared += np.sum(~np.isnan(k))
    assert compared > 0.75 * len(rows) * len(BITS)


def are_right(family, values, k):
    """SciPy fails at these sizes too, so the oracle is the limit that each law is at."""
    mean, variance = mean_and_variance(family, *values)
    if mean < 1e3 and variance < 1e3:
        if max(values) > 1e10:
            oracle = stats.poisson(mean)
        else:
            oracle = ORACLES[family](*values) if mean > 1e-15 else stats.poisson(0)
        return brackets_its_level(oracle, k, 1e-4)
    if variance < 1e-14 * mean**2:
        wanted = mean
    else:
        limit = stats.gamma(mean**2 / variance, scale=variance / mean)
        wanted = np.where(UPPER, limit.isf(P), limit.ppf(P))
    return np.isclose(np.minimum(k, 3e38), np.minimum(wanted, 3e38), rtol=1e-4, atol=1)
