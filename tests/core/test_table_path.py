"""Draws from a table are the direct draws, and have their gradients."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.marks import slow, slow_in_float64

KEY = jax.random.key(1)
FEW = 512


def every_depth(key, shape, width):
    """FEW uniforms that reach each octave of both tails, over and over."""
    rng = np.random.default_rng(0)
    bits = (2.0 ** rng.uniform(0, width - 1, FEW)).astype(np.uint64)
    bits[:4] = 0, 0, 2 ** (width - 1) - 1, 2 ** (width - 1) - 1
    bits[::2] = ~bits[::2]
    words = [bits >> np.uint64(32), bits] if width == 64 else [bits]
    repeated = (jnp.tile(word.astype(np.uint32), shape[0] // FEW) for word in words)
    return ji.sources.Uniforms(*(jnp.broadcast_to(word, shape[::-1]).T for word in repeated))


@functools.partial(jax.jit, static_argnums=(0, 1))
def draws_and_slopes(build, n, parameter):
    def draws(parameter):
        return build(parameter).sample(KEY, n, source=every_depth)[:FEW]

    return jax.jvp(draws, (parameter,), (jnp.ones_like(parameter),))


def assert_same(build, n, parameter):
    x, slope = np.array(draws_and_slopes(build, n, parameter), float)
    wanted, wanted_slope = np.array(draws_and_slopes(getattr(build, "direct", build), FEW, parameter), float)
    p = np.asarray(every_depth(KEY, (FEW,), 8 * parameter.itemsize).tail(parameter.dtype).p, float)
    p = p.reshape(-1, *(1,) * parameter.ndim)
    with np.errstate(all="ignore"):
        unit = np.abs(wanted) + np.maximum(1, -np.log(p)) * p / np.asarray(
            getattr(build, "direct", build)(parameter).prob(wanted)
        )
    allowed = 16 * np.finfo(parameter.dtype).eps * np.where(np.isfinite(unit), unit, 0)
    assert np.all(np.abs(x - wanted) <= allowed)
    wanted_slope = np.where((wanted == 0) & (slope == 0), 0, wanted_slope)  # It may underflow with its draw.
    assert np.all(
        np.abs(slope - wanted_slope)
        <= 64 * allowed * (1 / parameter + np.abs(wanted_slope) / (unit + 1e-300))
    )
    return not np.array_equal(x, wanted)


@slow_in_float64
def test_gamma_in_both_far_tails(dtype):
    n = 2**15 if dtype == np.float32 else 2**17
    assert all(assert_same(ji.Gamma, n, np.array(a, dtype)) for a in (0.5, 2.5, 1e4, 0.05, 1e-3))


@pytest.mark.slow
def test_a_batch_gets_a_table_for_each_law():
    assert assert_same(ji.StudentT, 2**15, np.array([1.5, 40], np.float32))


def tabulated_gamma(a):
    return ji.tabulate(ji.Gamma(a))


tabulated_gamma.direct = ji.Gamma


def test_tabulate_under_jit_serves_a_few_draws():
    assert assert_same(tabulated_gamma, FEW, np.array(2.5, np.float32))


def test_tabulate_eagerly():
    law = ji.Gamma(2.5)
    table = ji.tabulate(law)
    solves = [" log " in str(jax.make_jaxpr(each.sample)(KEY)) for each in (table, law)]
    assert solves == [False, True]
    for u in [1e-9, 0.3, 0.5, 0.9], [0, 1e-30, 1, 2]:  # Within the table, and beyond it.
        np.testing.assert_allclose(table.icdf(u), law.icdf(u), rtol=4e-6)


def test_reverse_mode_reaches_every_parameter():
    def mean(a, rate):
        return ji.Gamma(a, rate).sample(KEY, 2**15, source=ji.sources.stratified).mean()

    np.testing.assert_allclose(jax.jit(jax.grad(mean, (0, 1)))(3.0, 2.0), [1 / 2, -3 / 4], rtol=1e-4)


class Jumping(ji.Logistic):
    def _quantile(self, tail):
        return super()._quantile(tail) + jnp.where(tail.cdf > 0.3, self.loc, 0)


def test_a_jump_fails_the_check():
    smooth, jumping = Jumping(0.0), Jumping(1e-3)
    assert ji.tabulate(smooth) is not smooth
    assert ji.tabulate(jumping) is jumping


@pytest.mark.parametrize(
    ("law", "oracle"),
    [
        (ji.Beta(0.2, 0.2), stats.beta(0.2, 0.2)),
        slow(ji.Beta(0.1, 1e6), stats.beta(0.1, 1e6)),
        slow(ji.InverseGamma(0.25, 3.0), stats.invgamma(0.25, scale=3)),
        slow(ji.Chi(0.2), stats.chi(0.2)),
        (ji.Maxwell(3.0), stats.maxwell(scale=3)),
    ],
    ids=["beta", "lopsided beta", "inverse gamma", "chi", "Maxwell"],
)
def test_tables_of_a_variate_or_its_logarithm(law, oracle):
    table, u = ji.tabulate(law), np.float32([0.01, 0.1, 0.3, 0.5, 0.7, 0.999])
    assert table is not law
    np.testing.assert_allclose(table.icdf(u), oracle.ppf(u.astype(float)), rtol=2e-5)
