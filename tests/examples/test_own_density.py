import numpy as np
import pytest
from scipy import stats

from examples import own_density


@pytest.mark.slow
def test_own_density(picture):
    exact = [1 / 4 + 1 / 5 + 3 / 14, 32 / 9, stats.truncnorm.mean(-1.5, 2), stats.truncnorm.mean(10, 11)]
    errors = np.subtract(list(own_density.main(picture, size=20_000).values()), exact)
    assert np.all(np.abs(errors) < 4 * np.array([0.3, 1.1, 0.82, 0.1]) / np.sqrt(20_000))
