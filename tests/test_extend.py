"""A family that gives no inverse gets everything else."""

import jax
import jax.numpy as jnp
import mpmath
import numpy as np
import pytest

import jaxinv as ji
from jaxinv.extend import POSITIVE, REAL, Distribution, Parameter, Tail, exp, log, log1p, softplus
from tests.draws import KEY, uniforms
from tests.marks import slow, slow_in_float64


class Lomax(Distribution):
    alpha = Parameter(POSITIVE)

    def _support(self):
        return 0.0, np.inf

    def _log_prob(self, x):
        return log(self.alpha) - (self.alpha + 1) * log1p(x)

    def _tail(self, x):
        return Tail.of_log(-self.alpha * log1p(x), upper=True)


class SkewLogistic(Distribution):
    power = Parameter(POSITIVE)
    loc = Parameter(REAL, default=0.0)

    def _log_prob(self, x):
        return log(self.power) - self.power * softplus(self.loc - x) - softplus(x - self.loc)

    def _tail(self, x):
        log_cdf = -self.power * softplus(self.loc - x)
        far = Tail(self.power * exp(self.loc - x), x > self.loc, log(self.power) + self.loc - x)
        return Tail.where(x > self.loc + 50, far, Tail.of_log(log_cdf, upper=False))


def lomax(log_cdf, log_sf, alpha):
    """The quantile and the log density there."""
    return mpmath.expm1(-log_sf / alpha), mpmath.log(alpha) + (1 + 1 / alpha) * log_sf


def skew_logistic(log_cdf, log_sf, power):
    below = log_cdf / power
    above = mpmath.log(-mpmath.expm1(below))
    return below - above, mpmath.log(power) + log_cdf + above


@slow_in_float64
@pytest.mark.parametrize(
    ("family", "oracle", "deepest"), [slow(Lomax, lomax, -20), (SkewLogistic, skew_logistic, -1e4)]
)
@mpmath.workdps(50)
def test_the_four_inverses_are_within_budget(family, oracle, deepest, dtype):
    shapes = np.array([[0.25], [3], [200]], dtype)
    law, eps = family(shapes), np.finfo(dtype).eps
    logs = -np.geomspace(1e-6, -deepest, 24).astype(dtype)
    for method, upper, is_log in ("icdf", 0, 0), ("isf", 1, 0), ("ilogcdf", 0, 1), ("ilogsf", 1, 1):
        levels = logs if is_log else np.exp(np.maximum(logs, -80))
        for (i, j), x in np.ndenumerate(getattr(law, method)(levels)):
            near = mpmath.mpf(float(levels[j])) if is_log else mpmath.log(float(levels[j]))
            far = mpmath.log(-mpmath.expm1(near)) if near > -1 else mpmath.log1p(-mpmath.exp(near))
            wanted, log_density = oracle(
                *((far, near) if upper else (near, far)), mpmath.mpf(float(shapes[i, 0]))
            )
            log_p = min(near, far)
            unit = abs(wanted) + max(1, -log_p) * mpmath.exp(log_p - log_density)
            assert abs(float(x) - wanted) <= 8 * eps * unit, (method, levels[j], shapes[i])
    np.testing.assert_array_equal(
        law.icdf(np.array([0, 1, 2], dtype))[0], [law.support[0][0, 0], np.inf, np.nan]
    )


def test_gradients_are_those_of_the_closed_form(x64):
    def derivatives(quantile):
        return jax.jit(jax.jacfwd(jax.value_and_grad(lambda v: quantile(*v))))(jnp.array([3.0, 1e-9]))

    got = derivatives(lambda alpha, q: Lomax(alpha).isf(q))
    for ours, wanted in zip(got, derivatives(lambda alpha, q: jnp.expm1(-jnp.log(q) / alpha))):
        np.testing.assert_allclose(ours, wanted, rtol=1e-10)


def test_many_draws_come_from_a_table():
    shape = (2**15,)
    program = jax.jit(lambda alpha: Lomax(alpha).sample(KEY, shape)).trace(3.0)
    assert "gather" in str(program.jaxpr)
    wanted = np.expm1(-np.log1p(-uniforms(shape, "f")) / 3)
    np.testing.assert_allclose(program.lower().compile()(3.0), wanted, rtol=4e-6)


@pytest.mark.slow
def test_it_truncates_and_mixes():
    assert ji.Truncated(Lomax(2.0), 1.0).isf(0.25) == pytest.approx(3, rel=1e-6)
    mixture = ji.Mixture([1, 1], [Lomax(1.0), Lomax(2.0)])
    assert mixture.isf(0.375) == pytest.approx(1, rel=1e-6)


def test_the_constructor_follows_the_declarations():
    assert repr(SkewLogistic(loc=1, power=2)) == "SkewLogistic(power=2.0, loc=1.0)"
    for call in lambda: SkewLogistic(), lambda: SkewLogistic(1, 2, 3), lambda: SkewLogistic(1, 2, scale=3):
        with pytest.raises(TypeError):
            call()


def test_a_subclass_keeps_its_parents_constructor_for_super():
    class Tilted(ji.Normal):
        tilt = Parameter(REAL)

        def __init__(self, loc, scale, tilt):
            vars(self).update(tilt=tilt)
            super().__init__(loc, scale)

    class Wide(ji.Normal):
        scale = Parameter(ji.extend.Domain("above 1", low=1))

    assert (Tilted(1.0, 2.0, 3.0).scale, Wide(0.0, 2.0).scale) == (2, 2)
