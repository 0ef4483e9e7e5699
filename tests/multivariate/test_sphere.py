import jax
import mpmath
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv.sources import sobol
from tests.interpreter import compiled
from tests.marks import slow, slow_in_float64

KEY = jax.random.key(0)
CONCENTRATIONS = np.array([0, 2**-10, 1, 8, 40, 700, 1e5])


def by_bessel(size, kappa):
    """The log density at the mode, and the mean cosine."""
    with mpmath.workdps(40):
        order, kappa = mpmath.mpf(size) / 2 - 1, mpmath.mpf(max(kappa, 1e-30))
        bessel, following = (mpmath.besseli(order + k, kappa, maxterms=10**6) for k in (0, 1))
        peak = (
            kappa + order * mpmath.log(kappa) - (order + 1) * mpmath.log(2 * mpmath.pi) - mpmath.log(bessel)
        )
        return float(peak), float(following / bessel)


@slow_in_float64
@pytest.mark.parametrize("size", [slow(2), slow(3), 8, slow(1024)])
def test_the_density_and_the_mean_are_bessels(size, dtype):
    pole, eps = np.eye(size)[0], np.finfo(dtype).eps

    def results(kappa):
        law = ji.VonMisesFisher(3 * pole, kappa)
        return law.log_prob(np.array([pole, -pole, 2 * pole])[:, None]), law.mean[:, 0]

    (peak, opposite, off), cosine = compiled(results, CONCENTRATIONS.astype(dtype))
    exact_peak, exact_cosine = np.transpose([by_bessel(size, kappa) for kappa in CONCENTRATIONS])
    np.testing.assert_allclose(peak, exact_peak, rtol=16 * eps, atol=16 * size * eps)
    np.testing.assert_allclose(opposite, exact_peak - 2 * CONCENTRATIONS, rtol=16 * eps, atol=16 * size * eps)
    np.testing.assert_allclose(cosine, exact_cosine, rtol=16 * eps, atol=1e-29)
    assert np.all(off == -np.inf)


@pytest.mark.slow
@pytest.mark.parametrize("size", [2, 3, 8, 1024])
def test_the_angle_is_a_quantile_in_both_tails(size, dtype):
    levels = np.array([2.0**-33, 2**-10, 0.25, 0.625, 1 - 2**-10, 1 - 2**-33])
    u = np.full((len(levels), 1, size), 0.75)
    u[..., 0] = levels[:, None]
    x = np.asarray(ji.VonMisesFisher(np.eye(size)[0], CONCENTRATIONS).from_uniform(u), float)
    np.testing.assert_allclose(np.linalg.norm(x, axis=-1), 1, rtol=8 * np.finfo(dtype).eps)
    angles = np.arctan2(np.linalg.norm(x[..., 1:], axis=-1), x[..., 0])
    nodes, weights = np.polynomial.legendre.leggauss(32)
    for kappa, column in zip(CONCENTRATIONS, angles.T):

        def log_height(angle, kappa=kappa):
            return (size - 2) * np.log(np.sin(angle)) - 2 * kappa * np.sin(angle / 2) ** 2

        def area(start, end, origin):
            edges = np.linspace(start, end, 400)
            half = np.diff(edges)[:, None] / 2
            return (half * weights * np.exp(log_height(edges[:-1, None] + half * (1 + nodes)) - origin)).sum()

        for level, angle in zip(levels, column):
            below, above = area(0, angle, log_height(angle)), area(angle, np.pi, log_height(angle))
            p = min(level, 1 - level)
            error = abs(min(below, above) - p * (below + above))  # As an angle, since the density here is 1.
            assert error <= 16 * np.finfo(dtype).eps * (angle - np.log(p) * min(below, above)), (kappa, level)


@pytest.mark.slow
def test_the_slopes_are_right_at_each_pole_and_between():
    def means(direction, kappa):
        law = ji.VonMisesFisher(direction, kappa)
        return law.sample(KEY, 2**14, source=sobol).mean(0), law.mean

    slopes, cosine = jax.jit(jax.jacrev(means, (0, 1))), by_bessel(5, 2)[1]
    for pole in [np.eye(5)[0], -np.eye(5)[0], np.eye(5)[1], -np.eye(5)[4], np.full(5, 5**-0.5)]:
        for by_direction, by_concentration in slopes(pole, 2.0):
            np.testing.assert_allclose(by_concentration, 0.1474 * pole, atol=5e-4)
            np.testing.assert_allclose(by_direction, cosine * (np.eye(5) - np.outer(pole, pole)), atol=3e-3)
    for _, by_concentration in slopes(pole, 0.0):
        np.testing.assert_allclose(by_concentration, pole / 5, atol=5e-4)


@pytest.mark.slow
def test_many_draws_on_the_circle_are_von_mises_and_the_entropy_is_scipys():
    law = ji.VonMisesFisher([0.0, -2.0], 3.0)
    x, y = np.asarray(law.sample(KEY, 2**17)).T
    assert stats.kstest(np.arctan2(x, -y), stats.vonmises(3).cdf).pvalue > 1e-3
    np.testing.assert_allclose(law.entropy(), stats.vonmises_fisher([0, 1], 3).entropy(), rtol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0, 0], 1), "direction must have an entry that is not 0"),
        (([1], 1), "direction must have 2 or more entries"),
        (([1, np.inf], 1), "direction must be finite"),
        (([1, 0], -1), r"concentration must be in \[0, 1e12\]"),
    ],
)
def test_a_bad_parameter_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ji.VonMisesFisher(*arguments)
