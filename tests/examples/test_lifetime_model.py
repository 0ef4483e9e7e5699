import numpy as np
import pytest
from scipy import integrate

from examples import lifetime_model


@pytest.mark.slow
def test_lifetime_model(picture):
    def mean(theta):
        def sf(x):
            share = np.expm1(theta * (1 - np.exp(-((0.5 * x) ** 1.5)))) / np.expm1(theta)
            return 1 - share * (1.4 - 0.4 * share)

        return integrate.quad(sf, 0, 50)[0]

    results = lifetime_model.main(picture, size=20_000)
    assert results["mean"] == pytest.approx(mean(2), abs=0.035)
    assert results["slope of the mean"] == pytest.approx((mean(2.01) - mean(1.99)) / 0.02, abs=0.003)
    assert results["u-error"] < 1e-6
