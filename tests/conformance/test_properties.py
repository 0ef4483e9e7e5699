"""Properties of every continuous family, over the domains that it declares."""

import functools
import inspect
import math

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
    QUICK_COMPILE,
    SEEDED,
    TINY,
    UPPER,
    P,
    columns,
    draw_parameters,
    extreme_parameters,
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
def test_draws_rise_stay_in_the_support_come_back_and_have_gradients(family):
    came_back = []

    @SEEDED
    @given(data=st.data())
    def check(data):
        came_back.append(check_draws(family, draw_parameters(family, data)))

    check()
    assert np.sum(came_back) >= 1500  # Of 60 laws with 64 draws each.


def check_draws(family, values):
    """Returns which draws were far enough from an end for their tails to be compared."""
    results = observe(family, values)
    x, slopes, (low, high), log_p, log_prob = jax.tree.map(lambda a: np.asarray(a, float), results)
    assert np.all((low <= x) & (x <= high))
    assert not np.isnan([log_p, log_prob]).any()
    with np.errstate(all="ignore"):
        spread = np.exp(np.log(P) - log_prob)  # p / f(x)
        rounding = 64 * EPS * (np.abs(x) + np.abs(values).max() * ("loc" in family._declared))
        allowed = rounding + 64 * EPS * -np.log(P) * spread + TINY
        assert not np.any(x[:-1] - x[1:] > allowed[:-1] + allowed[1:])
        ordinary = (np.abs(x) < 1e25) & (np.minimum(x - low, high - x) > np.maximum(rounding, 1e-25))
        resolved = ordinary & (rounding < spread / 4)
        assert np.all((np.abs(log_p - np.log(P)) * spread <= 2 * allowed)[resolved])
    assert np.isfinite(np.array(slopes)[:, np.abs(x) < 1e25]).all()
    return resolved


def extremes(family):
    plain = {
        "loc": [0],
        "scale": [1],
        "rate": [1],
    }  # These are applied last, and overflow as any product does.
    return extreme_parameters(family, [plain.get(n, EXTREMES) for n in inspect.signature(family).parameters])


def outside_the_beta_limits(a, b):
    return max(a, b) > 1e24 or max(a / b, b / a) > 1e37


# The valid parameters that may give NaN. These limits are stated in docs/method-beta.md.
LIMITS = {
    ji.Beta: outside_the_beta_limits,
    ji.BetaPrime: outside_the_beta_limits,
    ji.F: lambda dfnum, dfden: outside_the_beta_limits(dfnum / 2, dfden / 2),
    ji.HalfStudentT: lambda df, scale: outside_the_beta_limits(0.5, df / 2),
}


def listed(table, family, rows):
    return np.array([family in table and table[family](*row) for row in rows.tolist()], bool)


def float32_draws(family, rows):
    return np.array([observe(family, columns(row))[0] for row in rows], float)


def float64_draws(family, rows):
    """Padded to one shape for all families, so that they share their compiled operations."""
    padded = np.resize(rows, (128 * math.ceil(len(rows) / 128), rows.shape[1])).astype(float)
    with jax.enable_x64(True):
        grids = padded.T[..., None].repeat(len(BITS), -1)
        return np.asarray(interpret(lambda *p: family(*p).sample(KEY, source=ladder), *grids))[: len(rows)]


@each_family
def test_extreme_parameters_give_the_right_draw_and_bad_ones_nan(family):
    """The limits of float32 are ordinary numbers to float64, which serves as the oracle."""
    rows, bad_rows = extremes(family)
    assert np.isnan(float32_draws(family, bad_rows)).all()

    got, wanted = (np.clip(draws(family, rows), -1e38, 1e38) for draws in (float32_draws, float64_draws))
    assert rows[np.isnan(got).any(1) & ~listed(LIMITS, family, rows)].tolist() == []

    same_level = P.astype(np.float32) < 0.5  # The middle two round to the median in float32.
    compared = ~np.isnan(got) & same_level
    assert compared.mean() > 0.35  # The beta laws come closest: 15 of their 25 rows are outside their limits.
    atol = 1e-6 * ("loc" in inspect.signature(family).parameters) + 4 * TINY
    np.testing.assert_allclose(got[compared], wanted[compared], rtol=1e-3, atol=atol)
