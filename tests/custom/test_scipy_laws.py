import numpy as np
import pytest
from scipy import stats

import jaxinv as ji

U = np.linspace(0.003, 0.997, 64)


@pytest.mark.parametrize(
    "frozen", [stats.gamma(0.5, 3, 1e-3), stats.norm(1e6, 2), stats.Normal(mu=2.0, sigma=3.0)]
)
def test_continuous_scipy_laws(frozen, x64):
    np.testing.assert_allclose(frozen.cdf(np.asarray(ji.from_scipy(frozen).icdf(U))), U, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "frozen", [stats.skellam(3, 5), stats.rv_discrete(values=([1, 7], [0.25, 0.75]))(loc=2)]
)
def test_discrete_scipy_laws(frozen):
    np.testing.assert_array_equal(ji.from_scipy(frozen).icdf(U), frozen.ppf(U))


def test_what_is_not_one_sound_scipy_law_is_refused():
    class Doubled(stats.rv_continuous):
        def _pdf(self, x):
            return np.full_like(x, 2)

        def _ppf(self, u):
            return u

    for frozen, message in (
        (stats.gamma(-1), "valid"),
        (stats.norm([0, 1]), "single"),
        (Doubled(a=0, b=1)(), "off 1"),
    ):
        with pytest.raises(ValueError, match=message):
            ji.from_scipy(frozen)
    with pytest.raises(TypeError, match="frozen"):
        ji.from_scipy("norm")


class TwoPoissons(stats.rv_discrete):
    def _pmf(self, k, shift):
        return 0.6 * stats.poisson.pmf(k, 3) + 0.4 * stats.poisson.pmf(k - shift, 3)


@pytest.mark.slow
def test_far_off_mass_of_a_count_law_is_found_or_named():
    assert ji.from_scipy(TwoPoissons()(77777)).icdf(0.9) == 77777 + stats.poisson.ppf(0.75, 3)
    with pytest.raises(ValueError, match=r"0\.4 of the mass is missing"):
        ji.from_scipy(TwoPoissons()(7777777))
