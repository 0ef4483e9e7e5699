import numpy as np
import pytest
from scipy import integrate, stats

from examples import lifetime_model, matched_subset, own_density, three_ways


@pytest.fixture
def picture(tmp_path):
    yield tmp_path / "picture.png"
    assert (tmp_path / "picture.png").stat().st_size > 10_000


@pytest.mark.slow
def test_three_ways(picture):
    results = three_ways.main(picture, size=20_000)
    assert list(results) == ["inversion", "rejection", "composition"]
    np.testing.assert_allclose([result["mean"] for result in results.values()], 5 / 8, atol=0.008)


@pytest.mark.slow
def test_own_density(picture):
    exact = [1 / 4 + 1 / 5 + 3 / 14, 32 / 9, stats.truncnorm.mean(-1.5, 2), stats.truncnorm.mean(10, 11)]
    errors = np.subtract(list(own_density.main(picture, size=20_000).values()), exact)
    assert np.all(np.abs(errors) < 4 * np.array([0.3, 1.1, 0.82, 0.1]) / np.sqrt(20_000))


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


def test_matched_subset(picture):
    results = matched_subset.main(picture)
    assert len(set(results["chosen"])) == 200
    assert results["subset"] < 0.02 and results["pool"] > 0.4
