"""Properties of every continuous family, over the domains that it declares."""

import functools
import inspect

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jaxinv as ji
from tests.conformance.laws_continuous import CLOSED_FORMS
from tests.conformance.probing import (
    BITS,
    EPS,
    EXTREMES,
    KEY,
    LIMITS,
    QUICK_COMPILE,
    SEEDED,
    TINY,
    UPPER,
    P,
    draw_parameters,
    ladder,
)
from tests.interpreter import interpret
from tests.marks import slow_if

FAMILIES = [getattr(ji, name) for name in ji.continuous.__all__]
QUICK = {ji.Gamma, *(case.build for case in CLOSED_FORMS)}
each_family = pytest.mark.parametrize("family", [slow_if(family not in QUICK, family) for family in FAMILIES])


@functools.partial(jax.jit, static_argnums=0, compiler_options=QUICK_COMPILE)
def observe(family, parameters):
    def total(parameters):
        x = family(*parameters).sample(KEY, source=ladder)
        return x.sum(), x

    slopes, x = jax.grad(total, has_aux=True)(parameters)
    law = family(*parameters)
    return x, slopes, law.support, jnp.where(UPPER, law.logsf(x), law.logcdf(x)), law.log_prob(x)


@each_family
@SEEDED
@given(data=st.data())
def test_draws_rise_stay_in_the_support_come_back_and_have_gradients(family, data):
    values = draw_parameters(family, data)
    results = observe(family, values)
    x, slopes, (low, high), log_p, log_prob = jax.tree.map(lambda a: np.asarray(a, float), results)
    assert np.all((low <= x) & (x <= high))
    with np.errstate(all="ignore"):
        spread = np.exp(np.log(P) - log_prob)  # p / f(x)
        rounding = 64 * EPS * (np.abs(x) + np.abs(values).max() * ("loc" in family._declared))
        allowed = rounding + 64 * EPS * -np.log(P) * spread + TINY
        assert not np.any(x[:-1] - x[1:] > allowed[:-1] + allowed[1:])
        ordinary = (np.abs(x) < 1e25) & (np.minimum(x - low, high - x) > np.maximum(rounding, 1e-25))
        resolved = ordinary & (rounding < spread / 4)
        assert np.all((np.abs(log_p - np.log(P)) * spread <= 2 * allowed)[resolved])
    assert np.isfinite(np.array(slopes)[:, np.abs(x) < 1e25]).all()


@each_family
def test_extreme_parameters_give_the_right_draw_or_nan(family):
    """The limits of float32 are ordinary numbers to float64, which serves as the oracle."""
    plain = {"loc": 0, "scale": 1, "rate": 1}  # These are applied last, and overflow as any product does.
    same_level = P.astype(np.float32) < 0.5  # The middle two round to the median in float32.
    rng, names = np.random.default_rng(0), inspect.signature(family).parameters
    for _ in range(2):
        columns = [rng.choice([*LIMITS, *EXTREMES], len(BITS)) for _ in names]
        columns = [np.full(len(BITS), plain.get(n, c), np.float32) for n, c in zip(names, columns)]
        got = np.asarray(observe(family, columns)[0], float)
        with jax.enable_x64(True):
            law = jax.vmap(family)(*np.array(columns, float))  # Traced, so that a bad one is not refused.
            wanted = np.asarray(interpret(lambda law: law.sample(KEY, source=ladder), law))
        got, wanted = (np.clip(x, -1e38, 1e38)[~np.isnan(got) & same_level] for x in (got, wanted))
        np.testing.assert_allclose(got, wanted, rtol=1e-3, atol=1e-6 * ("loc" in names) + 4 * TINY)
